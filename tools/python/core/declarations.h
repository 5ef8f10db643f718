#pragma once

#include <functional>

#include <nanobind/nanobind.h>

#include "facetflow/framework/graph/plan/plan.h"
#include "tools/python/core/worker.h"

/// What nodes and graphs declare, to and from the `Declaration` of _declarations.py.
namespace facetflow::python {

nb::dict declaration_of(const internal::NodeType& type);
nb::dict declaration_of(const internal::Plan& plan);

/// Adds a node whose work is done by the `call` of the host at the other end of `line()`, and whose
/// keys follow its `revision`. @throws Error
void add_python_node(Registry& registry, nb::handle declaration,
                     const std::function<Line&()>& line);

}  // namespace facetflow::python
