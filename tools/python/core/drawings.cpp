// Pictures of a graph's DOT text. Graphviz may take long, so it is waited for as other work is.
#include <memory>

#include "facetflow/framework/draw/render.h"
#include "tools/python/core/bindings.h"
#include "tools/python/core/text.h"
#include "tools/python/core/worker.h"

namespace facetflow::python {

void bind_drawings(nb::module_& module) {
  module.def("is_drawing_format",
             [](nb::handle path) { return internal::is_drawing_format(text_of(path)); });
  module.def("write_drawing", [](nb::handle text, nb::handle file) {
    work_aside(nb::none(), [dot = text_of(text), path = text_of(file)](Line&) {
      internal::write_drawing(dot, path);
    });
  });
  module.def("svg_of", [](nb::handle text) {
    const auto svg = std::make_shared<std::string>();
    work_aside(nb::none(),
               [svg, dot = text_of(text)](Line&) { *svg = internal::lay_out(dot, "svg"); });
    return str_of(*svg);
  });
}

}  // namespace facetflow::python
