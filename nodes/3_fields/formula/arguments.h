#pragma once

#include "facetflow/nodes/fields/any_field.h"

namespace facetflow::internal {

/// The values that a formula reads, as plain numbers or as fields in one numbering.
class Arguments {
 public:
  /// Takes those of `given` that are `used`. The fields get the `numbering` of what `owner` names,
  /// or else that of the first.
  /// @throws Error if they belong to meshes with different faces, or a list is no vector.
  Arguments(const NamedValues& given, std::span<const std::size_t> used,
            std::shared_ptr<const Numbering> numbering = {}, std::string owner = {});

  /// That of the fields, or 1.
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] const std::shared_ptr<const Numbering>& numbering() const { return numbering_; }
  /// Null for a number, or for what is not used.
  [[nodiscard]] const FieldView* field(std::size_t variable) const {
    const std::optional<FieldView>& view = views_[variable];
    return view ? &*view : nullptr;
  }

  void read(std::size_t variable, std::size_t component, std::size_t first,
            std::span<double> values) const;

 private:
  void take(std::size_t index, const std::string& name, const Value& value);

  std::vector<Value> values_;
  std::vector<std::optional<FieldView>> views_;
  std::vector<std::vector<double>> numbers_;
  std::optional<Mesh> mesh_;
  std::shared_ptr<const Numbering> numbering_;
  std::string first_name_;
  std::size_t size_ = 1;
};

}  // namespace facetflow::internal
