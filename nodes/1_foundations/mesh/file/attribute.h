#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "facetflow/framework/buffer.h"
#include "facetflow/nodes/numerics/index.h"

namespace facetflow::internal {

enum class ScalarType : std::uint8_t {
  int8,
  uint8,
  int16,
  uint16,
  int32,
  uint32,
  float32,
  float64,
  int64,
  uint64
};

/// Calls `visitor` with a zero of the C++ type that `type` stands for.
template <class Visitor>
decltype(auto) visit_scalar(ScalarType type, const Visitor& visitor) {
  switch (type) {
      // clang-format off
    case ScalarType::int8: return visitor(std::int8_t{});
    case ScalarType::uint8: return visitor(std::uint8_t{});
    case ScalarType::int16: return visitor(std::int16_t{});
    case ScalarType::uint16: return visitor(std::uint16_t{});
    case ScalarType::int32: return visitor(std::int32_t{});
    case ScalarType::uint32: return visitor(std::uint32_t{});
    case ScalarType::float32: return visitor(float{});
    case ScalarType::int64: return visitor(std::int64_t{});
    case ScalarType::uint64: return visitor(std::uint64_t{});
    default: return visitor(double{});
      // clang-format on
  }
}

inline std::size_t size_of(ScalarType type) {
  return visit_scalar(type, [](auto zero) { return sizeof zero; });
}

inline bool is_integer(ScalarType type) {
  return type != ScalarType::float32 && type != ScalarType::float64;
}

/// The number that `bytes` hold, in the machine's byte order.
inline double load_scalar(ScalarType type, const char* bytes) {
  return visit_scalar(type, [bytes](auto value) {
    std::memcpy(&value, bytes, sizeof value);
    return static_cast<double>(value);
  });
}

/// Whether `value` is in the type's range but for rounding, and whole if the type is an integer.
bool fits(ScalarType type, double value);

/// The nearest value that the type holds. What is not finite stays as it is.
double nearest_of(ScalarType type, double value);

/// What a property's values mean, and so what lies between two of them.
enum class PropertyKind : std::uint8_t {
  label,      ///< Nothing does, so a new element takes one of them whole.
  color,      ///< A channel of the colour: their mean, at one of the channel's levels.
  direction,  ///< A component of the normal: their mean, at unit length.
  quantity    ///< Their mean.
};

/// A named column of values that a file gave to its vertices, faces or other elements, kept in the
/// file's own type so that it can be written back bit for bit.
struct Attribute {
  std::string name;
  ScalarType type = ScalarType::float64;
  /// It comes from a format whose numbers have no types. NaN then marks a row that had no value.
  bool untyped = false;
  /// These rows are some of many, and among those is a colour that is too large for a fraction.
  bool reaches_255 = false;
  /// For a column of lists: where each row's values start, and one past the last.
  Buffer<std::uint32_t> starts;
  ScalarType count_type = ScalarType::uint8;
  Buffer<char> bytes;
  std::optional<PropertyKind> kind;  ///< If that is settled. Ask kind_of.

  [[nodiscard]] bool is_list() const { return !starts.empty(); }
  [[nodiscard]] std::size_t size() const { return bytes.size() / size_of(type); }
  double operator[](std::size_t index) const {
    return load_scalar(type, &bytes[index * size_of(type)]);
  }

  /// `value` must fit the type.
  void push_back(double value);
  /// Overwrites a value with the nearest that the type has.
  void set(std::size_t index, double value);
  /// Adds the values of a column of the same type, bit for bit. It is not for lists.
  void append(const Attribute& other, std::size_t first, std::size_t count);

  static void members(auto& self, auto& archive) {
    archive(self.name, self.type, self.untyped, self.reaches_255, self.starts, self.count_type,
            self.bytes, self.kind);
  }
};

/// The column in another type, if that holds all its values exactly.
std::optional<Attribute> converted(const Attribute& column, ScalarType type);

/// A column with these rows of another, bit for bit. For `no_index` it has a zero or an empty list.
Attribute gathered(const Attribute& column, std::span<const Index> rows);

/// Adds the rows of `more`. Both must hold lists, or neither. If their types differ, the column
/// becomes one of doubles.
void append_rows(Attribute& column, const Attribute& more);

const Attribute* find_attribute(const std::vector<Attribute>& attributes, std::string_view name);

/// The columns with these names if all exist and none holds lists; otherwise nothing.
std::vector<const Attribute*> find_attributes(const std::vector<Attribute>& attributes,
                                              std::initializer_list<std::string_view> names);

}  // namespace facetflow::internal
