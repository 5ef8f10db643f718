#include <nanobind/nanobind.h>

#include "facetflow/framework/graph/document/diagnostics.h"
#include "facetflow/framework/support/text.h"
#include "tools/command/cli/common/tuning.h"
#include "tools/python/core/bindings.h"
#include "tools/python/core/text.h"

namespace facetflow::python {
namespace {

void raise_as(const char* type, const char* message) {
  const nanobind::object error = nanobind::module_::import_("facetflow._errors").attr(type);
  PyErr_SetString(error.ptr(), internal::printable(message).c_str());
}

void translate(const std::exception_ptr& failure, void* /*payload*/) {
  try {
    std::rethrow_exception(failure);
  } catch (const internal::GraphError& error) {
    raise_as("UsageError", error.what());
  } catch (const Error& error) {
    raise_as("Error", error.what());
  }
}

void bind_all(nanobind::module_& module) {
  // Whatever a program still holds when it exits would be reported as our leak.
  nanobind::set_leak_warnings(false);
  nanobind::register_exception_translator(translate);
  cli::choose_simd();
  module.attr("version") = FACETFLOW_VERSION;
  module.def("suggest", [](nanobind::handle word, nanobind::handle known, nanobind::handle plural) {
    return str_of(internal::suggest(text_of(word), texts_of(known), text_of(plural)));
  });
  bind_worker(module);
  bind_values(module);
  bind_fields(module);
  bind_matrices(module);
  bind_meshes(module);
  bind_draft(module);
  bind_images(module);
  bind_engine(module);
  bind_drawings(module);
  bind_command(module);
}

}  // namespace
}  // namespace facetflow::python

NB_MODULE(_core, module) {  // NOLINT: the macro's own names.
  facetflow::python::bind_all(module);
}
