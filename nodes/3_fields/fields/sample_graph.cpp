#include "facetflow/nodes/fields/sample_graph.h"

#include <cmath>
#include <numeric>

#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"

namespace facetflow::internal {
namespace {

/// By face: the number of its polygon, in the order in which they occur. Empty if the triangles of
/// some polygon have different values.
Buffer<Index> polygons_of(const Mesh& mesh, std::span<const double> values) {
  Buffer<Index> firsts(mesh.file().face_count(), no_index);
  Buffer<Index> polygons(values.size());
  for (Index face = 0, count = 0; face < values.size(); ++face) {
    Index& first = firsts[mesh.source_face(face)];
    if (first == no_index) first = face;
    if (values[face] != values[first] && !(std::isnan(values[face]) && std::isnan(values[first])))
      return {};
    polygons[face] = first == face ? count++ : polygons[first];
  }
  return polygons;
}

}  // namespace

SampleGraph::SampleGraph(const Mesh& mesh, On on, std::span<const double> values)
    : samples_(on == On::faces ? polygons_of(mesh, values) : Buffer<Index>()) {
  if (samples_.empty()) {
    samples_.resize(values.size());
    std::iota(samples_.begin(), samples_.end(), 0);
  }
  const FacePoints centroids = on == On::faces ? face_centroids(mesh) : FacePoints();
  const std::span<const Point> points =
      on == On::faces ? centroids.values() : mesh.points().values();
  std::vector<double> counts;
  for (std::size_t element = 0; element < points.size(); ++element) {
    const Index sample = samples_[element];
    if (sample == places_.size()) {
      places_.push_back(points[element]);
      counts.push_back(0);
    }
    places_[sample] += (points[element] - places_[sample]) / ++counts[sample];
  }

  const Connectivity& connectivity = mesh.connectivity();
  std::vector<std::pair<Index, Index>> pairs;
  for (const Index halfedge : connectivity.derived<Edges>().halfedges) {
    const Index other = connectivity.opposite[halfedge];
    if (on == On::vertices) {
      pairs.emplace_back(connectivity.tail(halfedge), connectivity.head(halfedge));
    } else if (other != no_index && samples_[face_of(other)] != samples_[face_of(halfedge)]) {
      pairs.emplace_back(samples_[face_of(halfedge)], samples_[face_of(other)]);
    }
  }
  link(pairs);
}

void SampleGraph::link(std::span<const std::pair<Index, Index>> pairs) {
  starts_.assign(size() + 1, 0);
  for (const auto& [a, b] : pairs) {
    ++starts_[a];
    ++starts_[b];
  }
  std::inclusive_scan(starts_.begin(), starts_.end(), starts_.begin());
  neighbors_.resize(2 * pairs.size());
  for (const auto& [a, b] : pairs) {
    neighbors_[--starts_[a]] = b;
    neighbors_[--starts_[b]] = a;
  }
}

int SampleGraph::rings_like(int rings) const {
  // The nth ring holds about n times as many samples as the first.
  const double valence = static_cast<double>(neighbors_.size()) / static_cast<double>(size());
  return valence < 5 ? (3 * rings + 1) / 2 : rings;
}

void SampleGraph::search(std::size_t sample, int rings, std::vector<std::uint8_t>& marks,
                         std::vector<Reached>& found) const {
  constexpr std::size_t most_neighbors = 32;
  found.assign(1, {static_cast<Index>(sample), 0});
  marks[sample] = 1;
  for (std::size_t next = 0; next < found.size() && found[next].ring < rings; ++next) {
    const auto [from, ring] = found[next];
    if (ring > 0 && neighbors(from).size() > most_neighbors) continue;
    for (const Index other : neighbors(from)) {
      if (std::exchange(marks[other], 1) == 0) found.push_back({other, ring + 1});
    }
  }
  for (const Reached& reached : found) marks[reached.sample] = 0;
}

}  // namespace facetflow::internal
