#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <ranges>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "facetflow/framework/error.h"

/// The binary form of values in the disk cache. It uses the machine's own layout and may change in
/// any release, so nothing that users keep is written this way.
///
/// `archive(a, b, c)` writes or reads each argument: plain data, a string, vector, map or optional,
/// a `shared_ptr` (stored once however often it occurs), or a struct with the member `static void
/// members(auto& self, auto& archive)`, which serves both directions.
namespace facetflow::internal {

template <class T>
concept Resizable = requires(T& container) { container.resize(0); };

template <class T>
concept Shared = std::is_same_v<T, std::shared_ptr<typename T::element_type>>;

template <class T>
concept Optional = std::is_same_v<T, std::optional<typename T::value_type>>;

template <class T>
concept Ordered = std::is_same_v<T, std::map<typename T::key_type, typename T::mapped_type>>;

template <class T, class Archive>
concept HasMembers = requires(T& value, Archive& archive) { T::members(value, archive); };

class ArchiveWriter {
 public:
  template <class... Ts>
  void operator()(const Ts&... values) {
    (write(values), ...);
  }

  /// What was written, in order. Large arrays are not copied, so they must still exist.
  [[nodiscard]] std::vector<std::string_view> pieces() const;
  [[nodiscard]] std::size_t size() const { return size_; }

 private:
  struct Piece {
    std::string copied;
    std::string_view borrowed;
  };

  void copy(const void* data, std::size_t size);
  void borrow(const void* data, std::size_t size);

  template <class T>
  void write(const T& value) {
    if constexpr (HasMembers<T, ArchiveWriter>) {
      T::members(value, *this);
    } else if constexpr (Shared<T>) {
      const auto [entry, first] = shared_.try_emplace(value.get(), shared_.size());
      write(entry->second);
      if (first) write(*value);
    } else if constexpr (Optional<T>) {
      write(std::size_t{value ? 1U : 0U});
      if (value) write(*value);
    } else if constexpr (Ordered<T>) {
      write(value.size());
      for (const auto& [key, item] : value) (*this)(key, item);
    } else if constexpr (Resizable<T>) {
      write(value.size());
      if constexpr (std::is_trivially_copyable_v<typename T::value_type>) {
        borrow(value.data(), value.size() * sizeof(typename T::value_type));
      } else {
        for (const auto& item : value) write(item);
      }
    } else {
      static_assert(std::is_trivially_copyable_v<T>, "give this type a `members` function");
      copy(&value, sizeof value);
    }
  }

  std::deque<Piece> pieces_;
  std::map<const void*, std::size_t> shared_;
  std::size_t size_ = 0;
};

/// Reads what an ArchiveWriter wrote. Throws Error rather than read past the end.
class ArchiveReader {
 public:
  explicit ArchiveReader(std::string_view bytes) : rest_(bytes) {}

  template <class... Ts>
  void operator()(Ts&... values) {
    (read(values), ...);
  }

  /// Reads the length of a sequence whose items take at least `item_size` bytes each.
  std::size_t length(std::size_t item_size = 1);
  [[nodiscard]] bool finished() const { return rest_.empty(); }

 private:
  void copy(void* data, std::size_t size);

  template <class T>
  void read(T& value) {
    if constexpr (HasMembers<T, ArchiveReader>) {
      T::members(value, *this);
    } else if constexpr (Shared<T>) {
      read_shared(value);
    } else if constexpr (Optional<T>) {
      value.reset();
      if (length() > 0) read(value.emplace());
    } else if constexpr (Ordered<T>) {
      value.clear();
      for (std::size_t count = length(); count > 0; --count) {
        typename T::key_type key{};
        read(key);
        read(value[key]);
      }
    } else if constexpr (Resizable<T>) {
      using Item = typename T::value_type;
      if constexpr (std::is_trivially_copyable_v<Item>) {
        value.resize(length(sizeof(Item)));
        copy(value.data(), value.size() * sizeof(Item));
      } else {
        value.resize(length());
        for (auto& item : value) read(item);
      }
    } else {
      copy(&value, sizeof value);
    }
  }

  template <class T>
  void read_shared(std::shared_ptr<T>& value) {
    std::size_t index = 0;
    read(index);
    if (index > shared_.size()) throw Error("the archive refers to a missing object");
    if (index == shared_.size()) {
      const auto object = std::make_shared<std::remove_const_t<T>>();
      shared_.push_back(object);
      read(*object);
    }
    value = std::static_pointer_cast<T>(shared_[index]);
  }

  std::string_view rest_;
  std::vector<std::shared_ptr<void>> shared_;
};

}  // namespace facetflow::internal
