#include "facetflow/nodes/remesh/split.h"

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/mesh/parts.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/remesh/carry/draft.h"

namespace facetflow::internal {
namespace {

/// Halves the faces again and again. A draft for each part would cost the whole mesh for each
/// speck.
std::vector<Mesh> halved(const Mesh& mesh) {
  const auto& parts = mesh.connectivity().derived<PartLabels>();
  if (parts.sizes.size() == 1) return {mesh};
  Index middle = 1;
  for (std::size_t faces = parts.sizes[0];
       middle + 1 < parts.sizes.size() && 2 * faces + parts.sizes[middle] < mesh.face_count();)
    faces += parts.sizes[middle++];
  std::vector<std::vector<Mesh>> halves(2);
  const auto take = [&](std::size_t half) {
    const auto stays = [&](std::size_t face) -> std::uint8_t {
      return (parts.by_face[face] >= middle) == (half == 1);
    };
    // What one half loses, the other has.
    halves[half] = halved(assemble(
        mesh, {.stays = tabulate(mesh.face_count(), stays), .drops_loose = half == 1}, {}));
  };
  parallel_for(2, take, 1);
  return joined(halves);
}

std::size_t element_rows(const MeshFile& file, const std::string& name) {
  const auto element = std::ranges::find(file.elements, name, &Element::name);
  return element != file.elements.end() ? element->rows : 0;
}

}  // namespace

std::vector<Mesh> split_parts(const Mesh& mesh, const Warn& warn) {
  std::vector<Mesh> parts = halved(mesh);
  std::vector<std::string> lost;
  const auto lacking = [&](const auto& count) {
    std::size_t kept = 0;
    for (const Mesh& part : parts) kept += count(part.file());
    return count(mesh.file()) - std::min(kept, count(mesh.file()));
  };
  if (const std::size_t faces = lacking([](const MeshFile& file) { return file.face_count(); }))
    lost.push_back(count_of(faces, "degenerate face"));
  for (const Element& element : mesh.file().elements) {
    if (const std::size_t rows =
            lacking([&](const MeshFile& file) { return element_rows(file, element.name); }))
      lost.push_back(count_of(rows, "row") + " of the element " + in_quotes(element.name));
  }
  if (!lost.empty() && warn) warn("it drops what lies in several parts: " + join(lost, ", "));
  return parts;
}

Mesh extract_faces(const Mesh& mesh, const FaceSelection& faces, const Warn& warn) {
  if (std::ranges::count(faces, 0) == std::ssize(faces))
    throw Error("no face is selected; a selection of vertices must hold all corners of one");
  return assemble(mesh, {.stays = {faces.begin(), faces.end()}, .drops_loose = true}, warn);
}

}  // namespace facetflow::internal
