#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "facetflow/nodes/mesh/mesh.h"

/// Fields whose type is known only once a graph has been checked.
namespace facetflow::internal {

/// What a field holds for each element. Directions are floats, and never missing.
enum class Item : std::uint8_t { flag, number, direction, point };

struct FieldKind {
  On on = On::nothing;
  Item item = Item::number;

  [[nodiscard]] std::size_t width() const { return item >= Item::direction ? 3 : 1; }
  /// Null if there is no such wire. On nothing, these are a switch, a number, and a list of three.
  [[nodiscard]] const ValueType* type() const;
  bool operator==(const FieldKind&) const = default;
};

/// Nothing unless it is a type of field.
std::optional<FieldKind> field_kind(const ValueType* type);
/// The same, but a number on nothing for any other type.
inline FieldKind kind_of_field(const ValueType* type) {
  return field_kind(type).value_or(FieldKind());
}

/// Those types that there are.
std::vector<const ValueType*> field_types(const std::vector<On>& domains,
                                          const std::vector<Item>& items);
/// On vertices, edges and faces.
std::vector<const ValueType*> all_field_types();

/// "vertices", "edges", "faces".
std::string_view to_text(On on);

/// The values of any field, without a copy. The field must outlive it.
class FieldView {
 public:
  explicit FieldView(const Value& field);

  [[nodiscard]] FieldKind kind() const { return kind_; }
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] const std::shared_ptr<const Numbering>& numbering() const { return *numbering_; }
  [[nodiscard]] Digest owner() const { return numbering()->id; }

  /// Calls `use` with a span of the values.
  void visit(const auto& use) const { std::visit(use, values_); }
  /// It must hold such.
  [[nodiscard]] std::span<const double> numbers() const { return std::get<1>(values_); }
  /// Copies one component of the elements from `first` on.
  void read(std::size_t component, std::size_t first, std::span<double> values) const;

 private:
  FieldKind kind_;
  const std::shared_ptr<const Numbering>* numbering_ = nullptr;
  std::variant<std::span<const std::uint8_t>, std::span<const double>, std::span<const Vector>,
               std::span<const Point>>
      values_;
};

/// A field in the making. Different elements may be written at once.
class FieldBuilder {
 public:
  FieldBuilder(FieldKind kind, std::size_t size);

  void write(std::size_t component, std::size_t first, std::span<const double> values);
  Value finish(const std::shared_ptr<const Numbering>& numbering);

 private:
  FieldKind kind_;
  std::variant<Buffer<std::uint8_t>, Buffer<double>, Buffer<Vector>, Buffer<Point>> values_;
};

/// A field as one or three columns of doubles, for code that treats all types alike.
struct Columns {
  FieldKind kind;
  std::shared_ptr<const Numbering> numbering;
  std::vector<Buffer<double>> parts;
  bool adds_up = false;  ///< See Field::adds_up. A field that is made of these does not.

  static Columns of(const Value& field);
  [[nodiscard]] Value field() const;

  [[nodiscard]] std::size_t size() const { return parts.front().size(); }
  [[nodiscard]] Digest owner() const { return numbering->id; }
  /// With zeros for the components that there are not.
  [[nodiscard]] Point at(std::size_t i) const {
    return parts.size() == 1 ? Point{parts[0][i], 0, 0}
                             : Point{parts[0][i], parts[1][i], parts[2][i]};
  }
};

}  // namespace facetflow::internal
