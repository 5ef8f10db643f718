#include "facetflow/nodes/limits/crossings.h"

#include <algorithm>
#include <limits>

#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/slender_tree.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

namespace {

/// Whether, seen along their normal, the faces at a vertex clearly go around it once and side by
/// side. Then none of them cuts another.
bool has_plain_fan(const Connectivity& connectivity, std::span<const Point> points,
                   std::size_t vertex) {
  if (connectivity.on_border(vertex)) return false;
  const std::span<const Index> fan = connectivity.fan(vertex);
  const auto spoke = [&](Index halfedge) {
    return points[connectivity.head(halfedge)] - points[vertex];
  };
  Point normal{};
  Point last = spoke(fan.back());
  for (const Index halfedge : fan) {
    const Point next = spoke(halfedge);
    normal += cross(std::exchange(last, next), next);
  }
  normal = normalized(normal);
  const Point across = cross(normal, last);
  int faults = 0;
  int rounds = 0;
  for (const Index halfedge : fan) {
    const Point next = spoke(halfedge);
    faults +=
        int{dot(cross(last, next), normal) <= 1e-9 * (squared_norm(last) + squared_norm(next))};
    rounds += int{dot(last, across) > 0} & int{dot(next, across) <= 0};
    last = next;
  }
  return faults == 0 && rounds == 1;
}

}  // namespace

bool are_parted(const TriangleCorners& first, const TriangleCorners& second, double slack) {
  const auto is_in = [](const TriangleCorners& triangle, const Point& p) {
    return p == triangle[0] || p == triangle[1] || p == triangle[2];
  };
  const std::array shared{is_in(second, first[0]), is_in(second, first[1]),
                          is_in(second, first[2])};
  const auto count = std::ranges::count(shared, true);
  if (count > 2) return false;
  if (count == 2) {  // Only a fold can lay them on each other.
    const auto lone = static_cast<std::size_t>(std::ranges::find(shared, false) - shared.begin());
    const Point& from = first[(lone + 1) % 3];
    const Point side = first[(lone + 2) % 3] - from;
    const Point other = (second[0] - from) + (second[1] - from) + (second[2] - from);
    return dot(cross(side, first[lone] - from), cross(side, other)) <= 0;
  }
  const Point& pivot =
      first[static_cast<std::size_t>(std::ranges::max_element(shared) - shared.begin())];
  const Point across = (second[0] - first[0]) + (second[1] - first[1]) + (second[2] - first[2]);
  double top = -std::numeric_limits<double>::infinity();
  double bottom = -top;
  double size = 0;
  for (std::size_t k = 0; k < 3; ++k) {
    if (!shared[k]) top = std::max(top, dot(across, first[k] - pivot));
    if (count == 0 || second[k] != pivot) bottom = std::min(bottom, dot(across, second[k] - pivot));
    size += squared_norm(first[k] - pivot) + squared_norm(second[k] - pivot);
  }
  const double gap = count == 0 ? bottom - top : std::min(bottom, -top);
  return gap > 0 && gap * gap > squared_norm(across) * (8 * slack * slack + 1e-24 * size);
}

Buffer<Index> all_faces(std::size_t count) {
  return tabulate(count, [](std::size_t face) { return static_cast<Index>(face); });
}

// A branch could not be predicted.
std::span<const Index> CrossingSearch::suspects_among(std::span<const Index> near, Index face,
                                                      std::span<const std::uint8_t> is_plain,
                                                      std::vector<Index>& room) const {
  Triangle plain = triangles_[face];
  for (Index& vertex : plain) {
    if (is_plain.empty() || is_plain[vertex] == 0) vertex = no_index;
  }
  if (room.size() <= near.size()) room.resize(near.size() + 1);
  std::size_t count = 0;
  for (const Index other : near) {
    room[count] = other;
    count += tree_.of_face(face).meets(tree_.of_face(other)) ? 1U : 0U;
  }
  const std::span<const Index> meeting = std::span(room).first(std::exchange(count, 0));
  for (const Index other : meeting) {
    unsigned shared = 0;
    for (const Index vertex : triangles_[other])
      shared += unsigned{vertex == plain[0]} + unsigned{vertex == plain[1]} +
                unsigned{vertex == plain[2]};
    room[count] = other;
    count += shared == 0 ? 1U : 0U;
  }
  return meeting.first(count);
}

std::vector<FacePair> CrossingSearch::pairs_at(std::span<const Index> faces,
                                               const std::function<bool(FacePair)>& test,
                                               std::span<const std::uint8_t> is_plain) const {
  constexpr std::size_t grain = 8 * block_size;
  constexpr std::size_t most_near = 1024;
  std::vector<std::vector<FacePair>> by_chunk(faces.size() / grain + 1);
  std::vector<std::vector<Index>> crowded(by_chunk.size());
  parallel_chunks(faces.size(), grain, [&](std::size_t begin, std::size_t end) {
    std::vector<Index> near;
    std::vector<Index> suspects;
    bool is_crowded = false;
    for (std::size_t i = begin; i < end; ++i) {
      const Index face = faces[i];
      // The faces of a block share one walk down the tree.
      if (i == begin || face / block_size != faces[i - 1] / block_size) {
        near.clear();
        tree_.collect(tree_.of_block(face / block_size), near, most_near);
        is_crowded = near.size() > most_near;
        std::erase_if(near, [&](Index other) { return is_left_to(other, face, faces); });
      }
      if (is_crowded) {
        crowded[begin / grain].push_back(face);
        continue;
      }
      std::erase(near, face);
      const TriangleCorners own = corners_of(triangles_[face], points_);
      for (const Index other : suspects_among(near, face, is_plain, suspects)) {
        if (!are_parted(own, corners_of(triangles_[other], points_), slack_) && test({face, other}))
          by_chunk[begin / grain].emplace_back(face, other);
      }
    }
  });
  std::vector<FacePair> pairs = joined(by_chunk);
  add_crowded_pairs(joined(crowded), faces, test, pairs);
  return pairs;
}

void CrossingSearch::add_crowded_pairs(std::span<const Index> crowded, std::span<const Index> faces,
                                       const std::function<bool(FacePair)>& test,
                                       std::vector<FacePair>& pairs) const {
  // Building that tree costs as much as going over all of its faces some hundred times.
  constexpr std::size_t least_for_tree = 512;
  constexpr std::size_t grain = 32;
  std::optional<SlenderTree> slender;
  if (crowded.size() >= least_for_tree) {
    BoxTree::Box all = tree_.of_face(crowded.front());
    for (const Index face : crowded) all = all | tree_.of_face(face);
    std::vector<Index> near;
    tree_.collect(all, near);
    if (64 * crowded.size() >= near.size()) slender.emplace(triangles_, points_, near, slack_);
  }
  std::vector<std::vector<FacePair>> by_chunk(crowded.size() / grain + 1);
  parallel_chunks(crowded.size(), grain, [&](std::size_t begin, std::size_t end) {
    std::vector<Index> near;
    for (const Index face : crowded.subspan(begin, end - begin)) {
      near.clear();
      if (slender) {
        slender->collect(face, near);
      } else {
        tree_.collect(tree_.of_face(face), near);
      }
      const TriangleCorners own = corners_of(triangles_[face], points_);
      for (const Index other : near) {
        if (other != face && !is_left_to(other, face, faces) &&
            !are_parted(own, corners_of(triangles_[other], points_), slack_) && test({face, other}))
          by_chunk[begin / grain].emplace_back(face, other);
      }
    }
  });
  std::ranges::copy(joined(by_chunk), std::back_inserter(pairs));
}

namespace {

FaceSelection faces_in_pairs(const Mesh& mesh,
                             bool (*test)(const TriangleCorners&, const TriangleCorners&)) {
  const Mesh written = as_written(mesh);
  const std::span<const Triangle> triangles = mesh.triangles();
  const std::span<const Point> points = written.points().values();
  const auto cuts = [&](FacePair pair) {
    return test(corners_of(triangles[pair.first], points),
                corners_of(triangles[pair.second], points));
  };
  const auto is_plain = tabulate(points.size(), [&](std::size_t vertex) -> std::uint8_t {
    return has_plain_fan(mesh.connectivity(), points, vertex);
  });
  Buffer<std::uint8_t> flags(triangles.size(), 0);
  for (const auto& [face, other] :
       CrossingSearch(triangles, points).pairs_at(all_faces(flags.size()), cuts, is_plain))
    flags[face] = flags[other] = 1;
  return mesh.field<Face>(std::move(flags));
}

}  // namespace

FaceSelection crossing_faces(const Mesh& mesh) {
  return faces_in_pairs(mesh, cut_each_other);
}

FaceSelection meeting_faces(const Mesh& mesh) {
  return faces_in_pairs(mesh, meet_each_other);
}

}  // namespace facetflow::internal
