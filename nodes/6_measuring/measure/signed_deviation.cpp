#include "facetflow/nodes/measure/signed_deviation.h"

#include <numeric>
#include <queue>

#include <fmt/format.h>

#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/mesh/spread.h"
#include "facetflow/nodes/mesh/surface_index.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// A point, with its signed distance from a surface and the nearest face of that.
struct Sounding {
  Point point;
  double distance;
  Index face;
};

class SignedDistance {
 public:
  explicit SignedDistance(const Mesh& mesh)
      : mesh_(mesh),
        index_(mesh),
        normals_(face_normals(mesh)),
        at_vertices_(vertex_normals(mesh, normals_, VertexWeighting::angle)),
        side_(total_of(measure_solids(mesh)).volume < 0 ? -1 : 1) {}

  [[nodiscard]] Sounding at(const Point& point, Index near) const {
    const Spot spot = near != no_index ? index_.nearest(point, near) : index_.nearest(point);
    const bool is_behind = side_ * dot(point - spot.point, normal_at(spot).as<double>()) < 0;
    const double distance = std::sqrt(spot.squared_distance);
    return {point, is_behind ? -distance : distance, spot.face};
  }

  [[nodiscard]] Buffer<Sounding> at_all(std::size_t count, const auto& point) const {
    Buffer<Sounding> all(count);
    parallel_chunks(count, 512, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i)
        all[i] = at(point(i), i > begin ? all[i - 1].face : no_index);
    });
    return all;
  }

  /// No point of a triangle is further off than this. The distance from one face is convex, so it
  /// is largest at a corner.
  [[nodiscard]] double bound_within(const std::array<Sounding, 3>& corners) const {
    double least = INFINITY;
    for (const Sounding& own : corners) {
      const auto [a, b, c] = corners_of(mesh_.triangles()[own.face], mesh_.points().values());
      double most = 0;
      for (const Sounding& corner : corners) {
        most = std::max(most, corner.face == own.face
                                  ? corner.distance * corner.distance
                                  : nearest_in_triangle(corner.point, a, b, c).squared_distance);
      }
      least = std::min(least, most);
    }
    return std::sqrt(least);
  }

 private:
  /// At an edge or vertex, one face's normal can give the wrong side. This mean cannot.
  [[nodiscard]] Vector normal_at(const Spot& spot) const {
    const auto place = [&](auto found) { return static_cast<Index>(found - spot.weights.begin()); };
    const Index most = place(std::ranges::max_element(spot.weights));
    const Index least = place(std::ranges::min_element(spot.weights));
    if (spot.weights[most] > 1 - 1e-9 || normals_[spot.face] == Vector{})
      return at_vertices_[mesh_.triangles()[spot.face][most]];
    const Index other = mesh_.connectivity().opposite[3 * spot.face + (least + 1) % 3];
    return spot.weights[least] > 1e-9 || other == no_index
               ? normals_[spot.face]
               : normals_[spot.face] + normals_[face_of(other)];
  }

  Mesh mesh_;
  SurfaceIndex index_;
  FaceVectors normals_;
  VertexVectors at_vertices_;
  double side_;  ///< -1 if the mesh is inside out.
};

/// All that is measured from one mesh to another.
class OneWay {
 public:
  OneWay(const Mesh& from, const Mesh& to, std::size_t samples) : surface_(to) {
    const Buffer<PointOnFace> spread = spread_over(from, face_areas(from).values(), samples);
    even = surface_.at_all(samples, [&](std::size_t i) { return spread[i].point; });
    vertices =
        surface_.at_all(from.vertex_count(), [&](std::size_t i) { return from.points()[i]; });
    for (const Sounding& sounding : vertices) note(sounding);
    for (const Sounding& sounding : even) note(sounding);
    search_faces(from);
  }

  [[nodiscard]] double share_within(double distance) const {
    const auto is_near = [&](const Sounding& own) { return std::abs(own.distance) <= distance; };
    return static_cast<double>(std::ranges::count_if(even, is_near)) /
           static_cast<double>(even.size());
  }
  [[nodiscard]] SignedDeviation::Extreme furthest() const {
    return greatest.value >= -least.value ? greatest
                                          : SignedDeviation::Extreme{-least.value, least.place};
  }

  Buffer<Sounding> even;
  Buffer<Sounding> vertices;
  SignedDeviation::Extreme least{INFINITY, {}};
  SignedDeviation::Extreme greatest{-HUGE_VAL, {}};

 private:
  void note(const Sounding& sounding) {
    if (sounding.distance < least.value) least = {sounding.distance, sounding.point};
    if (sounding.distance > greatest.value) greatest = {sounding.distance, sounding.point};
  }

  /// Halves the triangles that may hold a point further off than any so far, the likeliest first.
  /// Where two surfaces all but coincide that would never end, so it has a budget.
  void search_faces(const Mesh& from) {
    constexpr int most_soundings = 100'000;
    struct Piece {
      double bound;
      std::array<Sounding, 3> corners;
      bool operator<(const Piece& other) const { return bound < other.bound; }
    };
    const auto corners = [&](std::size_t face) {
      const auto [a, b, c] = from.triangles()[face];
      return std::array{vertices[a], vertices[b], vertices[c]};
    };
    const auto may_beat = [&](double bound) { return bound > (1 + 1e-4) * furthest().value; };
    const Buffer<double> bounds = tabulate(
        from.face_count(), [&](std::size_t face) { return surface_.bound_within(corners(face)); });
    std::vector<std::size_t> faces;
    for (std::size_t face = 0; face < bounds.size(); ++face) {
      if (may_beat(bounds[face])) faces.push_back(face);
    }
    if (faces.size() > most_soundings) {
      std::ranges::nth_element(faces, faces.begin() + most_soundings, std::greater(),
                               [&](std::size_t face) { return bounds[face]; });
      faces.resize(most_soundings);
    }
    std::priority_queue<Piece> open;
    for (const std::size_t face : faces) open.push({bounds[face], corners(face)});
    for (int step = 0; step < most_soundings && !open.empty() && may_beat(open.top().bound);
         ++step) {
      check_cancelled();
      std::array<Sounding, 3> own = open.top().corners;
      open.pop();
      const auto length = [&](std::size_t k) {
        return squared_norm(own[(k + 1) % 3].point - own[k].point);
      };
      std::ranges::rotate(own, own.begin() + std::ranges::max({0U, 1U, 2U}, {}, length));
      const Sounding middle = surface_.at(0.5 * (own[0].point + own[1].point), own[0].face);
      note(middle);
      for (const auto& half :
           {std::array{own[0], middle, own[2]}, std::array{middle, own[1], own[2]}})
        open.push({surface_.bound_within(half), half});
    }
  }

  SignedDistance surface_;
};

}  // namespace

SignedDeviation::SignedDeviation(const Mesh& mesh, const Mesh& reference,
                                 std::optional<double> given_tolerance, const Warn& warn) {
  constexpr std::size_t samples = 100'000;
  constexpr std::size_t classes = 40;
  const double area = total_of(measure_solids(mesh)).area;
  const double reference_area = total_of(measure_solids(reference)).area;
  if (!(area > 0)) throw Error("the mesh has no area");
  if (!(reference_area > 0)) throw Error("the reference has no area");
  tolerance = given_tolerance.value_or(1e-3 * std::sqrt(reference_area));
  const OneWay forth(mesh, reference, samples);
  const OneWay back(reference, mesh, samples / 10);
  distances = mesh.field<Vertex>(
      tabulate(mesh.vertex_count(), [&](std::size_t i) { return forth.vertices[i].distance; }));
  least = forth.least;
  greatest = forth.greatest;
  missed = back.furthest();
  within = forth.share_within(tolerance);

  std::vector<double> sizes;
  for (const Sounding& sounding : forth.even) {
    mean += sounding.distance / samples;
    rms += sounding.distance * sounding.distance / samples;
    sizes.push_back(std::abs(sounding.distance));
  }
  rms = std::sqrt(rms);
  std::ranges::nth_element(sizes, sizes.end() - samples / 100);
  // The tolerance falls between two classes, if it is as wide as one.
  const double wanted = std::max(*(sizes.end() - samples / 100), 2 * tolerance);
  const double in_tolerance = std::floor(tolerance / wanted * (classes / 2.0));
  range = in_tolerance >= 1 ? tolerance / in_tolerance * (classes / 2.0) : wanted;
  shares.assign(classes, 0);
  for (const Sounding& sounding : forth.even) {
    const double place = (sounding.distance / range + 1) * (classes / 2.0);
    shares[static_cast<std::size_t>(std::clamp(place, 0.0, classes - 1.0))] += 1.0 / samples;
  }

  // A scan of one side is near the reference, and a scan with its table has the reference near.
  const double near = std::max(0.02 * std::sqrt(std::min(area, reference_area)), tolerance);
  if (warn && forth.share_within(near) < 0.6 && back.share_within(near) < 0.6) {
    warn(
        fmt::format("the two meshes do not lie on each other: {:.0f}% of one is over {:.3g} from "
                    "the other. If they should, run `align` first",
                    100 * (1 - forth.share_within(near)), near));
  }
}

}  // namespace facetflow::internal
