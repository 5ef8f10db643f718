#pragma once

#include "facetflow/nodes/render/up_axis.h"
#include "tools/command/display/subject.h"

/// Some nodes inspect a mesh, and get a section of the report to themselves.
namespace facetflow::report {

bool has_sheet(const internal::Step& step);

/// `outputs` are the step's, and `mesh` is its first input.
std::string sheet_of(const internal::Step& step, std::span<const internal::Value> outputs,
                     const Mesh& mesh, const internal::UpAxis& up);

}  // namespace facetflow::report
