#include <set>

#include <fmt/format.h>

#include "facetflow/nodes/io/gltf/scene.h"
#include "facetflow/nodes/io/gltf/surface.h"

namespace facetflow::internal::gltf {
namespace {

Point flattened(const Point& vector, const Point& normal) {
  return normalized(vector - dot(vector, normal) * normal);
}

/// The sums for one accessor of tangents. As in MikkTSpace, each face adds the direction in which u
/// grows, made perpendicular to the vertex's normal and weighted by the face's angle there.
class TangentSums {
 public:
  TangentSums(const Asset& asset, const Instance& instance, std::size_t uv_set)
      : points_(instance.vectors(asset, instance.json(asset)["attributes"], "POSITION")),
        normals_(instance.vectors(asset, instance.json(asset)["attributes"], "NORMAL")),
        sums_(points_.size(), Point{}) {
    const Json& attributes = instance.json(asset)["attributes"];
    std::size_t width = 2;
    uvs_ = instance.values(asset, attributes, fmt::format("TEXCOORD_{}", uv_set), width);
    width = 4;
    tangents_ = instance.values(asset, attributes, "TANGENT", width);
    for (Point& normal : normals_) normal = normalized(normal, {0, 0, 1});
  }

  void add_faces(std::span<const Index> corners) {
    for (std::size_t corner = 0; corner < corners.size() && !uvs_.empty(); ++corner) {
      const std::size_t a = corners[corner];
      const std::size_t b = corners[next_of(static_cast<Index>(corner))];
      const std::size_t c = corners[previous_of(static_cast<Index>(corner))];
      if (std::max({a, b, c}) >= points_.size()) continue;
      const Point ab = points_[b] - points_[a];
      const Point ac = points_[c] - points_[a];
      const Point to_b{uvs_[2 * b] - uvs_[2 * a], uvs_[2 * b + 1] - uvs_[2 * a + 1], 0};
      const Point to_c{uvs_[2 * c] - uvs_[2 * a], uvs_[2 * c + 1] - uvs_[2 * a + 1], 0};
      const Point along_u = cross(to_b, to_c).z * (to_c.y * ab - to_b.y * ac);
      sums_[a] += std::atan2(norm(cross(ab, ac)), dot(ab, ac)) * flattened(along_u, normals_[a]);
    }
  }

  /// The fourth number tells whether the chart is mirrored, which moving does not change.
  std::vector<double> finish() {
    for (std::size_t row = 0; row < sums_.size(); ++row) {
      double* own = &tangents_[4 * row];
      Point tangent = normalized(sums_[row], flattened({own[0], own[1], own[2]}, normals_[row]));
      if (!(norm(tangent) > 0.5)) tangent = perpendicular(normals_[row]);
      std::ranges::copy(std::array{tangent.x, tangent.y, tangent.z, own[3] < 0 ? -1.0 : 1.0}, own);
    }
    return std::move(tangents_);
  }

 private:
  std::vector<Point> points_;
  std::vector<Point> normals_;
  std::vector<Point> sums_;
  std::vector<double> uvs_;
  std::vector<double> tangents_;
};

}  // namespace

void recompute_tangents(const Scene& scene, Asset& asset) {
  std::map<std::size_t, TangentSums> accessors;
  std::set<std::pair<std::size_t, std::size_t>> done;
  for (const Instance& instance : scene.instances) {
    const Json& primitive = instance.json(asset);
    const Json& attributes = primitive["attributes"];
    if (!attributes.contains("TANGENT") || !attributes.contains("NORMAL") ||
        width_of(asset.entry("accessors", attributes["TANGENT"])) != 4 ||
        !done.emplace(instance.mesh, instance.primitive).second)
      continue;
    const std::size_t uv_set = uv_set_of(member(material_of(asset, primitive), "normalTexture"));
    accessors.try_emplace(size_member(attributes, "TANGENT"), asset, instance, uv_set)
        .first->second.add_faces(instance.corners(asset));
  }
  for (auto& [accessor, sums] : accessors) asset.write(accessor, sums.finish(), 4);
}

}  // namespace facetflow::internal::gltf
