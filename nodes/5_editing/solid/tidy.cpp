#include "facetflow/nodes/solid/tidy.h"

#include <map>

#include <boost/pending/disjoint_sets.hpp>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/file/coincident.h"
#include "facetflow/nodes/mesh/file/triangulate.h"
#include "facetflow/nodes/numerics/marks.h"
#include "facetflow/nodes/remesh/carry/draft.h"
#include "facetflow/nodes/remesh/carry/polygons.h"

namespace facetflow::internal {
namespace {

/// Negates the normals in the rows of a table for which `area(row)` points the other way.
void turn_normal_columns(std::vector<Attribute>& attributes, const auto& area) {
  change_normals(attributes, [&](std::size_t row, const Point& normal) {
    return dot(normal, area(row)) < 0 ? -normal : normal;
  });
}

/// The polygons that have a twin wound the other way, in pairs.
std::vector<std::pair<Index, Index>> opposed_twins(const Mesh& mesh) {
  const MeshFile& file = mesh.file();
  std::vector<bool> is_suspect(file.points.size());
  for (const Index polygon : marked_in(surplus_polygons(mesh))) {
    for (const Index row : file.face(polygon)) is_suspect[row] = true;
  }
  const auto from_lowest = [](std::vector<Index> rows) {
    std::ranges::rotate(rows, std::ranges::min_element(rows));
    return rows;
  };
  std::multimap<std::vector<Index>, Index> single;
  std::vector<std::pair<Index, Index>> twins;
  for (Index polygon = 0; polygon < file.face_count(); ++polygon) {
    const std::span<const Index> rows = file.face(polygon);
    if (rows.size() < 3 || !std::ranges::all_of(rows, [&](Index row) { return is_suspect[row]; }))
      continue;
    if (const auto twin = single.find(from_lowest({rows.rbegin(), rows.rend()}));
        twin != single.end()) {
      twins.emplace_back(single.extract(twin).mapped(), polygon);
    } else {
      single.emplace(from_lowest({rows.begin(), rows.end()}), polygon);
    }
  }
  return twins;
}

/// The polygons of walls and fins that have two sides. Those are twins that hang on a surface which
/// is whole without them. Twins that are part of a surface, or are all of it, leave one behind.
std::vector<Index> two_sided_walls(const Mesh& mesh) {
  const MeshFile& file = mesh.file();
  const std::vector<std::pair<Index, Index>> twins = opposed_twins(mesh);
  const auto for_each_edge = [&](Index polygon, const auto& visit) {
    const std::span<const Index> rows = file.face(polygon);
    for (std::size_t k = 0; k < rows.size(); ++k)
      visit(std::pair<Index, Index>(std::minmax(rows[k], rows[(k + 1) % rows.size()])));
  };
  struct Use {
    std::size_t twin;
    int others = 0;
  };
  std::map<std::pair<Index, Index>, Use> edges;
  boost::disjoint_sets_with_storage<> groups(twins.size());
  for (std::size_t twin = 0; twin < twins.size(); ++twin) {
    for_each_edge(twins[twin].first, [&](const auto& edge) {
      Use& use = edges.emplace(edge, Use{twin}).first->second;
      use.others -= 2;
      groups.union_set(twin, use.twin);
    });
  }
  for (Index polygon = 0; polygon < file.face_count() && !twins.empty(); ++polygon) {
    for_each_edge(polygon, [&](const auto& edge) {
      if (const auto use = edges.find(edge); use != edges.end()) ++use->second.others;
    });
  }
  std::vector<bool> hangs(twins.size());
  std::vector<bool> is_needed(twins.size());
  for (const auto& [edge, use] : edges) {
    if (use.others > 0) (use.others == 1 ? is_needed : hangs)[groups.find_set(use.twin)] = true;
  }
  std::vector<Index> walls;
  for (std::size_t twin = 0; twin < twins.size(); ++twin) {
    if (hangs[groups.find_set(twin)] && !is_needed[groups.find_set(twin)])
      walls.insert(walls.end(), {twins[twin].first, twins[twin].second});
  }
  return walls;
}

/// By vertex of the file: the first one that is in its place, or that the surface joins it to.
Buffer<Index> first_rows(const Mesh& mesh) {
  const Buffer<Index> first = first_coincident(mesh.points().values());
  const Buffer<Index>& vertices = mesh.connectivity().numbering->vertices;
  Buffer<Index> lowest = filled(first.size(), no_index);
  Buffer<Index> rows(vertices.size());
  for (Index row = 0; row < rows.size(); ++row) {
    const Index vertex = vertices[row];
    if (vertex != no_index && lowest[first[vertex]] == no_index)
      lowest[first[vertex]] = mesh.source_vertex(vertex);
    rows[row] = vertex != no_index ? lowest[first[vertex]] : row;
  }
  return rows;
}

}  // namespace

Buffer<std::uint8_t> reversed_polygons(const Mesh& mesh) {
  Buffer<std::uint8_t> reversed(mesh.file().face_count(), 0);
  for (Index face = 0; face < mesh.face_count(); ++face) {
    const auto rises = [&](Index k) {
      return int{file_corner(mesh, 3 * face + k) < file_corner(mesh, next_of(3 * face + k))};
    };
    if (rises(0) + rises(1) + rises(2) < 2) reversed[mesh.source_face(face)] = 1;
  }
  return reversed;
}

void turn_polygons(MeshFile& file, std::span<const std::uint8_t> turned) {
  if (uv_list(file) != nullptr) move_uvs_to_corners(file);
  std::vector<Point> at_vertices(file.points.size(), Point{});
  std::vector<Point> at_polygons(file.face_count(), Point{});
  std::map<Index, Index> negated;
  for (const Index polygon : marked_in(turned)) {
    const Index first = file.face_starts[polygon];
    const std::size_t count = file.face(polygon).size();
    for (Buffer<Index>* column : {&file.corners, &file.uvs.indices, &file.normals.indices}) {
      if (!column->empty()) std::ranges::reverse(std::span(*column).subspan(first + 1, count - 1));
    }
    at_polygons[polygon] = area_vector(file.face(polygon), file.points);
    for (const Index row : file.face(polygon)) at_vertices[row] += at_polygons[polygon];
    if (file.normals.empty()) continue;
    Buffer<Point>& normals = file.normals.values;
    for (Index& row : std::span(file.normals.indices).subspan(first, count)) {
      if (row == no_index || !(dot(normals[row], at_polygons[polygon]) < 0)) continue;
      const auto [known, is_new] = negated.emplace(row, static_cast<Index>(normals.size()));
      if (is_new) normals.push_back(-normals[row]);
      row = known->second;
    }
  }
  turn_normal_columns(file.vertex_attributes, [&](std::size_t row) { return at_vertices[row]; });
  turn_normal_columns(file.face_attributes, [&](std::size_t row) { return at_polygons[row]; });
  file.payload = file.payload.for_other_faces(file.payload.riders());
}

Mesh Tidying::with_joined(const Mesh& mesh, std::span<const Index> replacements) {
  MeshFile file = mesh.file();
  std::vector<Index> joined;
  for (Index row = 0; row < replacements.size(); ++row) {
    if (replacements[row] == row) continue;
    joined.push_back(row);
    moved = std::max(moved, norm(file.points[row] - file.points[replacements[row]]));
  }
  joined_vertices += joined.size();
  const auto differs = [&](const Attribute& column) {
    return !column.is_list() && std::ranges::any_of(joined, [&](Index row) {
      return column[row] < column[replacements[row]] || column[row] > column[replacements[row]];
    });
  };
  if (std::ranges::any_of(normal_columns(file.vertex_attributes),
                          [&](const Attribute* column) { return differs(*column); })) {
    file.normals = corner_normals(file, file.points);
    std::erase_if(file.vertex_attributes, [](const Attribute& column) {
      return column.name == "nx" || column.name == "ny" || column.name == "nz";
    });
  }
  for (const Attribute& column : file.vertex_attributes) {
    if (differs(column)) blurred.insert(column.name);
  }
  for (const Rider& rider : file.payload.riders()) {
    if (rider.kind != Rider::Kind::place && std::ranges::any_of(joined, [&](Index row) {
          return !std::ranges::equal(rider[row], rider[replacements[row]]);
        }))
      blurred.insert(rider.name);
  }
  for (Index& row : file.corners) row = replacements[row];
  file.payload = file.payload.for_other_faces(file.payload.riders());
  return welded(Mesh(std::move(file), Weld::rounded));
}

Mesh Tidying::welded(const Mesh& mesh) {
  const Buffer<Index> rows = first_rows(mesh);
  if (std::ranges::any_of(mesh.file().corners, [&](Index row) { return rows[row] != row; }))
    return with_joined(mesh, rows);
  return mesh;
}

Mesh Tidying::tidied(Mesh mesh) {
  mesh = welded(mesh);
  if (mesh.connectivity().repairs.duplicate_faces > 0) {
    if (const std::vector<Index> walls = two_sided_walls(mesh); !walls.empty()) {
      MeshFile file = mesh.file();
      for (const Index polygon : walls) {  // With a single vertex, it is dropped below.
        std::fill_n(&file.corners[file.face_starts[polygon]], file.face(polygon).size(),
                    Index{file.face(polygon).front()});
      }
      mesh = Mesh(std::move(file), Weld::rounded);
    }
  }
  const Repairs repairs = mesh.connectivity().repairs;
  if (repairs.reoriented_faces > 0) {
    MeshFile file = mesh.file();
    turn_polygons(file, reversed_polygons(mesh));
    turned_faces += repairs.reoriented_faces;
    mesh = Mesh(std::move(file), Weld::rounded);
  }
  if (repairs.duplicate_faces + repairs.degenerate_faces == 0) return mesh;
  removed_faces += repairs.duplicate_faces + repairs.degenerate_faces;
  return assemble(
      mesh, {.stays = filled(mesh.face_count(), std::uint8_t{1}), .drops_surplus = true}, warn);
}

}  // namespace facetflow::internal
