#pragma once

#include <functional>
#include <memory>

#include "facetflow/framework/support/files.h"
#include "facetflow/nodes/io/formats.h"

namespace facetflow::internal {

/// Some whole rows of a file.
struct Window {
  const FileReader* file;
  std::size_t offset;
  std::shared_ptr<const FileContent> content;

  [[nodiscard]] std::string_view view() const { return content->view(); }
  [[nodiscard]] bool ends_file() const { return offset + view().size() == file->size(); }

  /// Returns what `read` does. The place of a ParseError then counts from the file's start.
  auto locating(const auto& read) const {
    try {
      return read();
    } catch (const ParseError& error) {
      throw error.after([this] { return lines_before(); }, offset);
    }
  }

  [[nodiscard]] std::size_t lines_before() const;

  /// The bytes up to the last line that `can_end` a window, which gets it trimmed; or all of them
  /// at the file's end.
  [[nodiscard]] std::size_t through_last(bool (*can_end)(std::string_view line)) const;
};

/// Goes through a file in windows of about one size.
class Windows {
 public:
  /// How many of these bytes make whole rows. With none, it is asked again with more.
  using Measure = std::function<std::size_t(const Window& ahead)>;

  /// Text gets plain line ends, and loses its byte order mark.
  /// @throws ParseError for text in UTF-16.
  Windows(const FileReader& file, std::size_t size, bool is_text, Progress progress = {});

  [[nodiscard]] std::size_t left() const { return file_->size() - offset_; }

  /// It is empty if the rest of the file has no whole row. Text is measured in whole lines.
  Window next(const Measure& measure);

 private:
  const FileReader* file_;
  std::size_t size_;
  bool is_text_;
  Progress progress_;
  std::size_t offset_ = 0;
  bool ends_lines_with_cr_ = false;
};

}  // namespace facetflow::internal
