#pragma once

#include <algorithm>
#include <charconv>
#include <cstring>
#include <functional>
#include <string_view>

#include "facetflow/nodes/io/formats.h"

namespace facetflow::internal {

/// A growing piece of a file.
class Bytes {
 public:
  Bytes& text(std::string_view text) {
    std::ranges::copy(text, reserve(text.size()));
    size_ += text.size();
    return *this;
  }

  /// The shortest text that reads back as exactly this number.
  template <class T>
  Bytes& number(T value) {
    constexpr std::size_t longest = 32;
    char* place = reserve(longest);
    size_ += static_cast<std::size_t>(std::to_chars(place, place + longest, value).ptr - place);
    return *this;
  }

  /// A space and then the number.
  template <class T>
  Bytes& spaced(T value) {
    return text(" ").number(value);
  }

  Bytes& spaced(const Point& point) { return spaced(point.x).spaced(point.y).spaced(point.z); }

  /// A value of a column, exactly.
  Bytes& number(ScalarType type, const char* place) {
    visit_scalar(type, [this, place](auto value) {
      std::memcpy(&value, place, sizeof value);
      number(+value);
    });
    return *this;
  }

  /// In the machine's byte order.
  template <class T>
  Bytes& binary(const T& value) {
    std::memcpy(reserve(sizeof value), &value, sizeof value);
    size_ += sizeof value;
    return *this;
  }

  [[nodiscard]] std::string_view view() const { return {bytes_.data(), size_}; }
  void clear() { size_ = 0; }

 private:
  char* reserve(std::size_t more) {
    if (size_ + more > bytes_.size()) bytes_.resize(2 * (size_ + more));
    return bytes_.data() + size_;
  }

  Buffer<char> bytes_;
  std::size_t size_ = 0;
};

/// Formats rows in parallel and writes them in order, holding only some at a time.
void write_rows(const Export& job, std::size_t count,
                const std::function<void(std::size_t row, Bytes& bytes)>& format);

/// The file's comments as lines of UTF-8 without control characters.
std::vector<std::string> comment_lines(const MeshFile& file);

/// Writes each of those on a line after `prefix`.
void write_comments(const Export& job, std::string_view prefix);

}  // namespace facetflow::internal
