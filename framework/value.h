#pragma once

#include <algorithm>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "facetflow/framework/archive.h"
#include "facetflow/framework/digest.h"
#include "facetflow/framework/footprint.h"
#include "facetflow/framework/reach.h"

namespace facetflow {

/// Specialise this for each C++ type that travels on wires:
///
///     template <> struct WireTraits<Histogram> {
///       static constexpr std::string_view name = "histogram";
///     };
///
/// Values are shared between threads, so a type must be safe to read concurrently.
/// A `std::vector` of such a type is a list.
template <class T>
struct WireTraits;

/// A parameter that names a file to read. Cache keys cover the file's content, not its name.
struct InputFile {
  std::filesystem::path path;
};

/// A parameter that names a file to write. A node that has one runs every time.
struct OutputFile {
  std::filesystem::path path;
};

/// A parameter that counts things, as 500, or gives a share of those that there are, as 10%.
struct Amount {
  double number;
  bool is_percent;

  /// A share is rounded down, but not to none.
  [[nodiscard]] std::size_t of(std::size_t all) const {
    if (!is_percent) return static_cast<std::size_t>(number);
    return std::max<std::size_t>(static_cast<std::size_t>(number * static_cast<double>(all) / 100),
                                 1);
  }
  static void members(auto& self, auto& archive) { archive(self.number, self.is_percent); }
};

/// The base of the traits of those types whose values the disk cache can hold (see archive.h).
struct Storable {};

// clang-format off
template <> struct WireTraits<bool> : Storable { static constexpr std::string_view name = "boolean"; };
template <> struct WireTraits<int> : Storable { static constexpr std::string_view name = "integer"; };
template <> struct WireTraits<double> : Storable { static constexpr std::string_view name = "number"; };
template <> struct WireTraits<Amount> : Storable { static constexpr std::string_view name = "amount"; };
template <> struct WireTraits<std::string> : Storable { static constexpr std::string_view name = "text"; };
template <> struct WireTraits<InputFile> { static constexpr std::string_view name = "input_file"; };
template <> struct WireTraits<OutputFile> { static constexpr std::string_view name = "output_file"; };
// clang-format on

namespace internal {

class Value;

/// What the engine knows of a wire's type. There is one instance per type.
struct ValueType {
  std::string name;
  const ValueType* element = nullptr;  ///< Set for lists.
  /// Null if the values cannot be stored.
  void (*save)(const Value&, ArchiveWriter&) = nullptr;
  Value (*load)(const ValueType&, ArchiveReader&) = nullptr;
  void (*measure)(const Value&, Footprint&) = nullptr;
  /// For a type with an `owner()`: the identity of what a value was made for, and only goes with.
  Digest (*owner)(const Value&) = nullptr;
};

const ValueType& list_of(const ValueType& element);

template <class T>
inline constexpr bool is_list = false;
template <class T>
inline constexpr bool is_list<std::vector<T>> = true;

template <class T>
const ValueType& type_of();

/// An immutable, shared value of any wire type; or nothing.
class Value {
 public:
  using List = std::vector<Value>;

  Value() = default;

  template <class T>
  static Value of(T value) {  // NOLINT(performance-unnecessary-value-param): it is moved.
    if constexpr (std::is_same_v<T, Value>) {
      return value;
    } else if constexpr (is_list<T>) {
      List items;
      for (auto&& item : value) items.push_back(of<typename T::value_type>(std::move(item)));
      return list(type_of<typename T::value_type>(), std::move(items));
    } else {
      return {type_of<T>(), std::make_shared<const T>(std::move(value))};
    }
  }

  static Value list(const ValueType& element, List items) {
    return {list_of(element), std::make_shared<const List>(std::move(items))};
  }

  explicit operator bool() const { return type_ != nullptr; }
  [[nodiscard]] const ValueType& type() const { return *type_; }

  template <class T>
  [[nodiscard]] bool is() const {
    return type_ == &type_of<T>();
  }

  /// A reference to the value, or for a list a new vector of its items.
  /// @throws Error if the value has another type.
  template <class T>
  [[nodiscard]] decltype(auto) as() const {
    if (!is<T>()) refuse(type_of<T>());
    if constexpr (is_list<T>) {
      T result;
      for (const Value& item : items()) result.push_back(item.as<typename T::value_type>());
      return result;
    } else {
      return *static_cast<const T*>(data_.get());
    }
  }

  /// The items of a list.
  [[nodiscard]] const List& items() const { return *static_cast<const List*>(data_.get()); }

  /// The cache key of what made it, or zero. A loop finds its rounds in the cache by these.
  [[nodiscard]] const Digest& key() const { return key_; }
  [[nodiscard]] Value with_key(const Digest& key) const;
  /// For a value that follows from this one alone: `other`, with a key for the `part` that it is.
  [[nodiscard]] Value lending_key(const Value& other, std::uint64_t part) const;

  /// It is traced in a rehearsal only. A list's is at least that of its items.
  [[nodiscard]] Dependence dependence() const;
  [[nodiscard]] Value depending(const Dependence& dependence) const;

  static void members(const Value& self, Footprint& footprint) {
    if (footprint.is_new(self.data_.get())) self.type_->measure(self, footprint);
  }

 private:
  Value(const ValueType& type, std::shared_ptr<const void> data)
      : type_(&type), data_(std::move(data)) {}
  [[noreturn]] void refuse(const ValueType& wanted) const;

  const ValueType* type_ = nullptr;
  std::shared_ptr<const void> data_;
  Digest key_;
  Dependence dependence_;
};

/// What a port that takes a map gives to its node, in the graph's order.
struct NamedValues {
  std::vector<std::pair<std::string, Value>> entries;
};

/// What a list is a list of, if its items differ in type. Each item then tells its own.
struct AnyItem {};

/// Makes a value of one type fit a port for another. @throws Error if this value cannot.
using Conversion = Value (*)(const Value&);

template <class T>
ValueType make_value_type() {
  ValueType type{.name = std::string(WireTraits<T>::name)};
  type.measure = [](const Value& value, Footprint& footprint) { footprint(value.as<T>()); };
  if constexpr (requires(const T& value, Digest owner) { owner = value.owner(); })
    type.owner = [](const Value& value) -> Digest { return value.as<T>().owner(); };
  if constexpr (std::is_base_of_v<Storable, WireTraits<T>>) {
    type.save = [](const Value& value, ArchiveWriter& archive) { archive(value.as<T>()); };
    type.load = [](const ValueType&, ArchiveReader& archive) {
      T value{};
      archive(value);
      return Value::of(std::move(value));
    };
  }
  return type;
}

template <class T>
const ValueType& type_of() {
  if constexpr (is_list<T>) {
    static const ValueType& type = list_of(type_of<typename T::value_type>());
    return type;
  } else {
    static const ValueType type = make_value_type<T>();
    return type;
  }
}

/// The type of a list's innermost items; any other type itself.
const ValueType& innermost(const ValueType& type);

/// Whether values of this type can be written in YAML: numbers, text, files and lists of them.
bool is_literal(const ValueType& type);

/// A value as a user would type it, with every digit; its type's name if it is not a literal.
std::string to_text(const Value& value);
/// The same with six digits, which are enough to read.
std::string to_short_text(const Value& value);

}  // namespace internal

template <>
struct WireTraits<internal::NamedValues> {
  static constexpr std::string_view name = "map";
};

template <>
struct WireTraits<internal::AnyItem> {
  static constexpr std::string_view name = "any";
};

}  // namespace facetflow
