// A libFuzzer target for the parser that the build names in FACETFLOW_FUZZ_EXTENSION.
// An Error is a correct answer to bad input. Anything else, or a sanitizer's report, is a fault.

#include <cstdint>

#include "facetflow/nodes/formula/formula.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/io/mtl.h"
#include "facetflow/nodes/io/three_mf/package.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/curvature.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/scales/scale_stack.h"
#include "facetflow/nodes/select/edges.h"
#include "facetflow/nodes/select/select.h"
#include "facetflow/nodes/shapes/shapes.h"

namespace facetflow::internal {
namespace {

/// Whatever is read must be usable, and must be written in every format so that it reads again.
void exercise_mesh(const Format& format, std::string_view bytes) {
  MeshFile file = format.parse(bytes, {});
  const Mesh mesh(std::move(file), Weld::rounded);
  face_normals(mesh);
  Buffer<Point> points = mesh.source_points();
  for (Point& point : points) point = 0.5 * point;
  for (const std::string& extension : mesh_extensions()) {
    const Format& other = format_of("mesh" + extension);
    std::string written;
    other.write({.file = mesh.file(),
                 .points = points,
                 .encoding = bytes.size() % 2 == 0 ? Encoding::automatic : Encoding::ascii,
                 .write = [&](std::string_view part) { written += part; },
                 .warn = [](const std::string&) {}});
    losses(mesh.file(), other);
    try {
      other.parse(written, {});
    } catch (const Error& error) {
      throw std::logic_error("what was written as " + extension + " does not read" + error.what());
    }
  }
}

void exercise_library(std::string_view bytes) {
  MeshFile file;
  Companion& library = file.material_libraries.emplace_back();
  library.set_content(bytes);
  for (const TextureMap& map : texture_maps(library.view()))
    library.images.push_back({.reference = std::string(map.file)});
  library_of(Materials(file).list);
}

/// What parses must run, and give the type that was inferred.
void exercise_formula(std::string_view text) {
  static const Mesh mesh = make_cube(6);
  static const NamedValues values{{{"p", Value::of(mesh)},
                                   {"k", Value::of(gaussian_curvature(mesh))},
                                   {"s", Value::of(select_boundary(mesh))},
                                   {"n", Value::of(face_normals(mesh))},
                                   {"e", Value::of(select_sharp_edges(mesh, 40))},
                                   {"c", Value::of(std::vector{1.0, 2.0, 3.0})},
                                   {"t", Value::of(0.5)},
                                   {"on", Value::of(true)}}};
  std::vector<Variable> variables;
  for (const auto& [name, value] : values.entries)
    variables.push_back({name, kind_in_formula(value.type())});
  try {
    const Formula formula = parse_formula(text, variables);
    if (&evaluate(formula, values).type() == formula.kind.type()) return;
  } catch (const FormulaError& error) {
    if (error.offset <= text.size()) return;
  } catch (const Error& error) {
    throw std::logic_error(error.what());
  }
  throw std::logic_error("the result has another type, or the mistake lies outside the text");
}

void exercise(std::string_view extension, std::string_view bytes) {
  if (extension == ".mtl") {
    exercise_library(bytes);
  } else if (extension == ".model") {
    // Changes to a 3MF file itself rarely get past the checksums of its archive.
    three_mf::Package package;
    package.set("3D/3dmodel.model", std::string(bytes));
    package.set("a.png", "\x89PNG");
    exercise_mesh(format_of("mesh.3mf"), package.zipped());
  } else if (extension == ".tif") {
    encode_png(decode_image(bytes));
  } else if (extension == ".formula") {
    exercise_formula(bytes);
  } else if (extension == ".scales") {
    parse_scales(bytes, false);
  } else if (extension == ".txt") {
    static const Mesh mesh = make_cube(2);
    parse_selection(mesh, bytes);
  } else if (extension == ".edges") {
    static const Mesh mesh = make_cube(2);
    parse_edges(mesh, bytes);
  } else {
    exercise_mesh(format_of("mesh" + std::string(extension)), bytes);
  }
}

}  // namespace
}  // namespace facetflow::internal

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer calls it by this name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    facetflow::internal::exercise(FACETFLOW_FUZZ_EXTENSION,
                                  {reinterpret_cast<const char*>(data), size});
  } catch (const facetflow::Error&) {
    return 0;
  }
  return 0;
}
