#pragma once

#include <memory>
#include <string_view>

#include <nanobind/nanobind.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/registry.h"

namespace facetflow::python {

/// A wire's value, as Python holds it.
class Held {
 public:
  explicit Held(internal::Value value) : value_(std::move(value)) {}

  [[nodiscard]] const internal::Value& value() const { return value_; }
  /// With a cache key: that of the step that made it, or else a hash of its content.
  [[nodiscard]] const internal::Value& keyed() const;

 private:
  internal::Value value_;
  std::shared_ptr<internal::Lazy<internal::Value>> keyed_ =
      std::make_shared<internal::Lazy<internal::Value>>();
};

/// The standard nodes and graphs.
const Registry& standard();

/// @throws Error unless a standard node has such a wire, or it is a list of those.
const internal::ValueType& type_named(std::string_view name);

/// Numbers, text and lists as Python's own; a Held for any other value, and None for none.
nanobind::object object_of(const internal::Value& value);

/// The reverse. @throws If the object is not of that type.
internal::Value value_of(nanobind::handle object, const internal::ValueType& type);

}  // namespace facetflow::python
