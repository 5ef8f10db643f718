#pragma once

#include <algorithm>
#include <map>
#include <vector>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/mesh.h"

/// The sizes of a mesh's parts, which are its connected components.
namespace facetflow::internal {

/// Get it with Connectivity::derived.
struct PartList {
  explicit PartList(const Connectivity& connectivity);

  /// The number of the part with this anchor.
  [[nodiscard]] std::size_t number_of(Index anchor) const {
    return static_cast<std::size_t>(std::ranges::lower_bound(anchors, anchor) - anchors.begin());
  }

  std::vector<Index> anchors;            ///< By part, in ascending order.
  std::vector<std::vector<Index>> rims;  ///< The halfedges around each open border.

  static void members(const auto& self, auto& footprint) { footprint(self.anchors, self.rims); }
};

/// The number of a face's part. A loop over all faces should get the PartList once instead.
inline std::size_t part_with(const Connectivity& connectivity, Index face) {
  return connectivity.derived<PartList>().number_of(connectivity.anchors[face]);
}

/// The sum of the lengths of halfedges, such as a rim's.
double length_along(const Mesh& mesh, std::span<const Index> halfedges);

/// The faces of one part in one block.
class Patch {
 public:
  /// `first` is the first of them.
  Patch(std::span<const Index> anchors, std::size_t first)
      : anchors_(anchors.first(std::min((first / block_size + 1) * block_size, anchors.size()))),
        first_(first) {}

  [[nodiscard]] Index anchor() const { return anchors_[first_]; }

  template <class Visit>
  void for_each_face(const Visit& visit) const {
    for (std::size_t face = first_; face < anchors_.size(); ++face) {
      if (anchors_[face] == anchor()) visit(face);
    }
  }

 private:
  std::span<const Index> anchors_;
  std::size_t first_;
};

/// By part: the sum of `term(patch)`, rounded alike on any number of threads.
template <class Term>
auto sum_patches_by_part(const Connectivity& connectivity, const Term& term) {
  using Sum = std::invoke_result_t<Term, Patch>;
  const std::span<const Index> anchors = connectivity.anchors;
  std::vector<std::map<Index, Sum>> by_chunk(anchors.size() / default_grain + 1);
  parallel_chunks(anchors.size(), default_grain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t face = begin; face < end; ++face) {
      const auto earlier = anchors.subspan(face - face % block_size, face % block_size);
      if (!earlier.empty() &&
          (earlier[0] == anchors[face] || std::ranges::count(earlier, anchors[face]) > 0))
        continue;
      by_chunk[begin / default_grain][anchors[face]] += term(Patch(anchors, face));
    }
  });
  const auto& parts = connectivity.derived<PartList>();
  std::vector<Sum> sums(parts.anchors.size());
  for (const auto& chunk : by_chunk) {
    for (const auto& [anchor, sum] : chunk) sums[parts.number_of(anchor)] += sum;
  }
  return sums;
}

/// The same for `term(face)`.
template <class Term>
auto sum_by_part(const Connectivity& connectivity, const Term& term) {
  return sum_patches_by_part(connectivity, [&](const Patch& patch) {
    decltype(term(std::size_t{})) sum{};
    patch.for_each_face([&](std::size_t face) { sum += term(face); });
    return sum;
  });
}

struct Solid {
  double area = 0;
  double volume = 0;     ///< With a cap on each hole. It is negative if the faces look inward.
  double hole_area = 0;  ///< Of those caps, each seen from where it is widest.

  /// Whether people would speak of its volume: as of a statue or a vessel, but not of a relief.
  [[nodiscard]] bool is_closed() const {
    return hole_area <= area / 4 && std::abs(volume) > 1e-7 * std::pow(area, 1.5);
  }

  /// Whether it is that, or holds more under its caps than a sheet does. A cube has 0.068.
  [[nodiscard]] bool has_volume() const {
    return is_closed() || std::abs(volume) > 1e-4 * std::pow(area, 1.5);
  }

  Solid& operator+=(const Solid& other) {
    area += other.area;
    volume += other.volume;
    hole_area += other.hole_area;
    return *this;
  }
};

/// By part.
std::vector<Solid> measure_solids(const Mesh& mesh);

/// Adds what the caps on its holes contribute to each part's sums. Volumes must be those of cones
/// to the part's anchor.
void add_caps(const Mesh& mesh, std::span<Solid> solids);

/// The whole mesh: the area of all parts, and the volume and holes of those that are closed.
Solid total_of(std::span<const Solid> solids);

/// As a fraction of the reference's volume, or 0 if that has none.
double volume_change(const Mesh& mesh, const Mesh& reference);

/// Where a part lies.
struct Spread {
  Point centroid;  ///< Of its surface.
  double radius;   ///< The root mean square of its surface's distance from there.
};

/// By part.
std::vector<Spread> measure_spreads(const Mesh& mesh);

/// The lowest and highest coordinates. Adding unites them.
struct Bounds {
  Point low{INFINITY, INFINITY, INFINITY};
  Point high = -low;

  Bounds& operator+=(const Bounds& other) {
    low = {std::min(low.x, other.low.x), std::min(low.y, other.low.y),
           std::min(low.z, other.low.z)};
    high = {std::max(high.x, other.high.x), std::max(high.y, other.high.y),
            std::max(high.z, other.high.z)};
    return *this;
  }
  [[nodiscard]] bool contains(Bounds other) const {
    other += *this;
    return other.low == low && other.high == high;
  }
};

/// By part.
std::vector<Bounds> measure_bounds(const Mesh& mesh);

}  // namespace facetflow::internal
