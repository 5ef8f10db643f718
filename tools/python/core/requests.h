#pragma once

#include <nanobind/nanobind.h>

#include "facetflow/framework/graph/compile.h"

namespace facetflow::python {

/// `document` is None, or the graph itself. It and the `settings` consist of text, lists and dicts;
/// `files` are the names of the files for outputs.
internal::Request request_of(nanobind::handle graph, nanobind::handle document,
                             const nanobind::dict& settings, const nanobind::dict& files);

}  // namespace facetflow::python
