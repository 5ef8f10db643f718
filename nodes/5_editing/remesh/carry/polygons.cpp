#include "facetflow/nodes/remesh/carry/polygons.h"

#include <numeric>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// Items, sorted by the polygons that they belong to.
class ByPolygon {
 public:
  ByPolygon(std::size_t polygons, std::size_t items, const auto& polygon_of)
      : starts_(polygons + 2, 0), items_(items) {
    for (Index item = 0; item < items; ++item) ++starts_[polygon_of(item) + 2];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (Index item = 0; item < items; ++item) items_[starts_[polygon_of(item) + 1]++] = item;
  }

  std::span<const Index> operator[](std::size_t polygon) const {
    return std::span(items_).subspan(starts_[polygon], starts_[polygon + 1] - starts_[polygon]);
  }

 private:
  Buffer<Index> starts_;
  Buffer<Index> items_;
};

/// What has become of each polygon's triangles.
enum Fate : std::uint8_t { some_stay = 1, some_go = 2 };

/// A polygon of which the surface has only some triangles gives way to those.
void split_surplus(const Mesh& mesh, std::span<std::uint8_t> fates) {
  const Buffer<std::uint8_t> surplus = surplus_polygons(mesh);
  for (Index polygon = 0; polygon < fates.size(); ++polygon) {
    if (surplus[polygon] != 0 && fates[polygon] != 0) fates[polygon] |= some_go;
  }
}

/// Whether a polygon that the surface has no part of stays. `disturbed` is by vertex.
bool keeps_stray(const Connectivity& mesh, std::span<const Index> rows,
                 const std::vector<bool>& disturbed, bool drops_loose) {
  bool is_loose = true;
  for (const Index row : rows) {
    const Index vertex = mesh.numbering->vertices[row];
    if (vertex == no_index) continue;
    if (disturbed[vertex]) return false;
    is_loose = false;
  }
  return !(is_loose && drops_loose);
}

}  // namespace

Buffer<std::uint8_t> surplus_polygons(const Mesh& mesh) {
  std::vector<Index> triangles(mesh.file().face_count());
  for (const Index polygon : mesh.connectivity().file_faces) ++triangles[polygon];
  return tabulate(triangles.size(), [&](std::size_t polygon) -> std::uint8_t {
    return triangles[polygon] == 0 || triangles[polygon] + 2 != mesh.file().face(polygon).size();
  });
}

Polygons::Polygons(const Mesh& mesh, const Draft& draft) {
  const MeshFile& file = mesh.file();
  const Connectivity& connectivity = mesh.connectivity();
  const Buffer<Index>& polygon_of = connectivity.file_faces;
  Buffer<std::uint8_t> fates(file.face_count(), 0);
  std::vector<bool> disturbed(mesh.vertex_count());
  for (Index face = 0; face < mesh.face_count(); ++face) {
    fates[polygon_of[face]] |= draft.stays[face] != 0 ? some_stay : some_go;
    if (draft.stays[face] != 0) continue;
    for (const Index vertex : connectivity.triangles[face])
      disturbed[followed_by(connectivity, vertex)] = true;
  }
  if (draft.drops_surplus) split_surplus(mesh, fates);
  const bool has_remnants = std::ranges::count(fates, some_stay | some_go) > 0;
  const ByPolygon old_faces(file.face_count(), has_remnants ? mesh.face_count() : 0,
                            [&](Index face) { return polygon_of[face]; });
  const ByPolygon successors(file.face_count(), draft.appends ? 0 : draft.models.size(),
                             [&](Index face) { return polygon_of[draft.models[face]]; });

  const std::size_t most = file.face_count() + draft.models.size();
  for (Buffer<Index>* column : {&starts, &models, &new_faces}) column->reserve(most + 1);
  old_corners.reserve(file.corners.size() + 3 * draft.models.size());
  const auto close = [&](Index model, Index new_face) {
    starts.push_back(static_cast<Index>(old_corners.size()));
    models.push_back(model);
    new_faces.push_back(new_face);
  };
  const auto add_new = [&](Index face) {
    old_corners.resize(old_corners.size() + 3, no_index);
    close(polygon_of[draft.models[face]], face);
  };
  const auto add_remnant = [&](Index face) {
    if (draft.stays[face] == 0) return;
    for (Index k = 0; k < 3; ++k) old_corners.push_back(file_corner(mesh, 3 * face + k));
    close(polygon_of[face], no_index);
  };
  for (Index polygon = 0; polygon < file.face_count(); ++polygon) {
    const bool is_stray = fates[polygon] == 0;  // The surface has no part of it.
    if (is_stray ? !draft.drops_surplus &&
                       keeps_stray(connectivity, file.face(polygon), disturbed, draft.drops_loose)
                 : fates[polygon] == some_stay) {
      for (Index corner = file.face_starts[polygon]; corner < file.face_starts[polygon + 1];
           ++corner)
        old_corners.push_back(corner);
      close(polygon, no_index);
    } else if (is_stray) {
      ++dropped;
    } else {
      std::ranges::for_each(old_faces[polygon], add_remnant);
      const bool is_replaced = fates[polygon] != some_go || !draft.models.empty();
      split += static_cast<std::size_t>(is_replaced && file.face(polygon).size() > 3);
    }
    std::ranges::for_each(successors[polygon], add_new);
  }
  in_order = models.size();
  for (Index face = 0; draft.appends && face < draft.models.size(); ++face) add_new(face);
}

}  // namespace facetflow::internal
