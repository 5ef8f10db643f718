#include "facetflow/nodes/io/three_mf/objects.h"

#include <algorithm>
#include <map>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/file/triangulate.h"

namespace facetflow::internal::three_mf {
namespace {

std::vector<Facet> facets_of(const Export& job) {
  const MeshFile& file = job.file;
  std::vector<Facet> facets;
  std::vector<Triangle> triangles;
  std::size_t dropped = 0;
  for (Index face = 0; face < file.face_count(); ++face) {
    const std::span<const Index> polygon = file.face(face);
    triangulate(polygon, file.points, triangles);
    for (const auto& [a, b, c] : triangles) {
      const Index first = file.face_starts[face];
      if (polygon[a] == polygon[b] || polygon[b] == polygon[c] || polygon[c] == polygon[a]) {
        ++dropped;
      } else {
        facets.push_back({face, {first + a, first + b, first + c}});
      }
    }
  }
  if (facets.empty()) throw ParseError("a 3MF file needs a face with three different corners");
  if (dropped > 0)
    job.warn("3MF forbids repeated corners, so it leaves out " + count_of(dropped, "triangle"));
  return facets;
}

/// By vertex: the group of its faces, or `no_index`. Empty if one has faces of two.
std::vector<Index> owners_of(const MeshFile& file, std::span<const Facet> facets,
                             std::span<const Index> groups) {
  std::vector<Index> owners(file.points.size(), no_index);
  for (const Facet& facet : facets) {
    for (const Index corner : facet.corners) {
      Index& owner = owners[file.corners[corner]];
      if (owner != no_index && owner != groups[facet.face]) return {};
      owner = groups[facet.face];
    }
  }
  return owners;
}

}  // namespace

Objects::Objects(const Export& job) {
  const MeshFile& file = job.file;
  const std::vector<Facet> facets = facets_of(job);
  const Buffer<Index> in_force = statements_in_force(file, "o");
  std::map<Index, Index> by_statement;
  std::vector<Index> groups(file.face_count());
  for (const Facet& facet : facets) {
    const Index statement = in_force[facet.face];
    const auto [group, is_new] = by_statement.emplace(statement, static_cast<Index>(list.size()));
    if (is_new) list.push_back({statement != no_index ? file.statements[statement].arguments : ""});
    groups[facet.face] = group->second;
  }
  std::vector<Index> owners = owners_of(file, facets, groups);
  if (owners.empty()) {
    job.warn("its groups share vertices, so they become one object");
    list = {Object()};
    owners.assign(file.points.size(), 0);
  }
  Index owner = 0;  // An unused vertex goes with the one before it.
  for (Index vertex = 0; vertex < owners.size(); ++vertex) {
    if (owners[vertex] != no_index) owner = owners[vertex];
    numbers.push_back(static_cast<Index>(list[owner].vertices.size()));
    list[owner].vertices.push_back(vertex);
  }
  for (const Facet& facet : facets)
    list[owners[file.corners[facet.corners[0]]]].facets.push_back(facet);
}

}  // namespace facetflow::internal::three_mf
