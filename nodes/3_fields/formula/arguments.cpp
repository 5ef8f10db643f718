#include "facetflow/nodes/formula/arguments.h"

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/fields/convert.h"
#include "facetflow/nodes/mesh/correspondence.h"

namespace facetflow::internal {

Arguments::Arguments(const NamedValues& given, std::span<const std::size_t> used,
                     std::shared_ptr<const Numbering> numbering, std::string owner)
    : values_(given.entries.size()),
      views_(values_.size()),
      numbers_(values_.size()),
      numbering_(std::move(numbering)),
      first_name_(std::move(owner)) {
  // Meshes go first, since another mesh can be matched to them even if its vertices differ.
  for (const bool meshes : {true, false}) {
    for (const std::size_t index : used) {
      const auto& [name, value] = given.entries[index];
      if (value.is<Mesh>() == meshes && !values_[index]) take(index, name, value);
    }
  }
}

void Arguments::read(std::size_t variable, std::size_t component, std::size_t first,
                     std::span<double> values) const {
  if (const FieldView* view = field(variable)) {
    view->read(component, first, values);
  } else {
    std::ranges::fill(values, numbers_[variable][component]);
  }
}

void Arguments::take(std::size_t index, const std::string& name, const Value& value) {
  if (value.is<bool>()) numbers_[index] = {value.as<bool>() ? 1.0 : 0.0};
  if (value.is<double>()) numbers_[index] = {value.as<double>()};
  if (value.is<std::vector<double>>()) {
    numbers_[index] = value.as<std::vector<double>>();
    if (numbers_[index].size() != 3) {
      throw Error(fmt::format("{} must have 3 numbers to be a vector, but has {}", in_quotes(name),
                              numbers_[index].size()));
    }
  }
  if (!numbers_[index].empty()) return;
  if (value.is<Mesh>() && !mesh_) mesh_ = value.as<Mesh>();
  const Value field = mesh_ && value.is<Mesh>()
                          ? Value::of(as_version_of(*mesh_, value.as<Mesh>(), name).points())
                          : value;
  if (!numbering_) {
    numbering_ = FieldView(field).numbering();
    first_name_ = name;
  }
  const std::optional<Value> matched = renumbered(field, numbering_);
  if (!matched) {
    throw Error(fmt::format("{} and {} belong to different meshes", in_quotes(first_name_),
                            in_quotes(name)));
  }
  values_[index] = *matched;
  size_ = views_[index].emplace(values_[index]).size();
}

}  // namespace facetflow::internal
