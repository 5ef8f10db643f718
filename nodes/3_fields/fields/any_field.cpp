#include "facetflow/nodes/fields/any_field.h"

#include <algorithm>

#include "facetflow/framework/parallel.h"

namespace facetflow::internal {
namespace {

/// Calls `visit(std::type_identity<F>(), kind)` for each type F of field.
void for_each_field_type(const auto& visit) {
  using std::type_identity;
  visit(type_identity<VertexScalars>(), FieldKind{On::vertices, Item::number});
  visit(type_identity<VertexPoints>(), FieldKind{On::vertices, Item::point});
  visit(type_identity<VertexVectors>(), FieldKind{On::vertices, Item::direction});
  visit(type_identity<Selection>(), FieldKind{On::vertices, Item::flag});
  visit(type_identity<FaceScalars>(), FieldKind{On::faces, Item::number});
  visit(type_identity<FacePoints>(), FieldKind{On::faces, Item::point});
  visit(type_identity<FaceVectors>(), FieldKind{On::faces, Item::direction});
  visit(type_identity<FaceSelection>(), FieldKind{On::faces, Item::flag});
  visit(type_identity<EdgeScalars>(), FieldKind{On::edges, Item::number});
  visit(type_identity<EdgeSelection>(), FieldKind{On::edges, Item::flag});
}

template <class T>
constexpr std::array axes{&Vec3<T>::x, &Vec3<T>::y, &Vec3<T>::z};

}  // namespace

const ValueType* FieldKind::type() const {
  if (on == On::nothing && width() == 3) return &type_of<std::vector<double>>();
  if (on == On::nothing) return item == Item::flag ? &type_of<bool>() : &type_of<double>();
  const ValueType* found = nullptr;
  for_each_field_type([&]<class F>(std::type_identity<F>, FieldKind kind) {
    if (kind == *this) found = &type_of<F>();
  });
  return found;
}

std::optional<FieldKind> field_kind(const ValueType* type) {
  std::optional<FieldKind> found;
  for_each_field_type([&]<class F>(std::type_identity<F>, FieldKind kind) {
    if (type == &type_of<F>()) found = kind;
  });
  return found;
}

std::vector<const ValueType*> field_types(const std::vector<On>& domains,
                                          const std::vector<Item>& items) {
  std::vector<const ValueType*> types;
  for (const On on : domains) {
    for (const Item item : items) {
      if (const ValueType* type = FieldKind{on, item}.type()) types.push_back(type);
    }
  }
  return types;
}

std::vector<const ValueType*> all_field_types() {
  return field_types({On::vertices, On::faces, On::edges},
                     {Item::number, Item::point, Item::direction, Item::flag});
}

std::string_view to_text(On on) {
  constexpr std::array names{"nothing", "vertices", "edges", "faces"};
  return names[static_cast<std::size_t>(on)];
}

FieldView::FieldView(const Value& field) {
  for_each_field_type([&]<class F>(std::type_identity<F>, FieldKind kind) {
    if (!field.is<F>()) return;
    kind_ = kind;
    numbering_ = &field.as<F>().numbering();
    values_ = field.as<F>().values();
  });
  if (numbering_ == nullptr || !*numbering_) throw Error("expected a field");
}

std::size_t FieldView::size() const {
  return std::visit([](const auto& values) { return values.size(); }, values_);
}

void FieldView::read(std::size_t component, std::size_t first, std::span<double> values) const {
  std::visit(
      [&]<class T>(std::span<const T> own) {
        const T* from = own.data() + first;
        if constexpr (std::is_arithmetic_v<T>) {
          std::copy_n(from, values.size(), values.begin());
        } else {
          const auto axis = axes<decltype(T::x)>[component];
          for (double& value : values) value = static_cast<double>(from++->*axis);
        }
      },
      values_);
}

FieldBuilder::FieldBuilder(FieldKind kind, std::size_t size) : kind_(kind) {
  for_each_field_type([&]<class F>(std::type_identity<F>, FieldKind own) {
    if (own == kind) values_ = Buffer<typename F::value_type>(size);
  });
}

void FieldBuilder::write(std::size_t component, std::size_t first, std::span<const double> values) {
  std::visit(
      [&]<class T>(Buffer<T>& own) {
        T* to = own.data() + first;
        if constexpr (std::is_same_v<T, double>) {
          std::ranges::copy(values, to);
        } else if constexpr (std::is_same_v<T, std::uint8_t>) {
          for (const double value : values) *to++ = value != 0 ? 1 : 0;
        } else {
          const auto axis = axes<decltype(T::x)>[component];
          for (const double value : values) to++->*axis = static_cast<decltype(T::x)>(value);
        }
      },
      values_);
}

Value FieldBuilder::finish(const std::shared_ptr<const Numbering>& numbering) {
  Value field;
  for_each_field_type([&]<class F>(std::type_identity<F>, FieldKind own) {
    if (own != kind_) return;
    field = Value::of(F(numbering, std::move(std::get<Buffer<typename F::value_type>>(values_))));
  });
  return field;
}

Columns Columns::of(const Value& field) {
  const FieldView view(field);
  Columns columns{view.kind(), view.numbering()};
  columns.adds_up = field.is<FaceScalars>() && field.as<FaceScalars>().adds_up();
  for (std::size_t k = 0; k < view.kind().width(); ++k) {
    Buffer<double>& part = columns.parts.emplace_back(view.size());
    parallel_chunks(part.size(), default_grain, [&](std::size_t begin, std::size_t end) {
      view.read(k, begin, std::span(part).subspan(begin, end - begin));
    });
  }
  return columns;
}

Value Columns::field() const {
  FieldBuilder builder(kind, size());
  parallel_chunks(size(), default_grain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = 0; k < parts.size(); ++k)
      builder.write(k, begin, std::span(parts[k]).subspan(begin, end - begin));
  });
  return builder.finish(numbering);
}

}  // namespace facetflow::internal
