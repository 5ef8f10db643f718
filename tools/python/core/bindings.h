#pragma once

#include <nanobind/nanobind.h>

/// The parts of facetflow._core. All of it is internal; _core.pyi lists what they add.
namespace facetflow::python {

void bind_command(nanobind::module_& module);
void bind_draft(nanobind::module_& module);
void bind_drawings(nanobind::module_& module);
void bind_engine(nanobind::module_& module);
void bind_fields(nanobind::module_& module);
void bind_images(nanobind::module_& module);
void bind_matrices(nanobind::module_& module);
void bind_meshes(nanobind::module_& module);
void bind_values(nanobind::module_& module);
void bind_worker(nanobind::module_& module);

}  // namespace facetflow::python
