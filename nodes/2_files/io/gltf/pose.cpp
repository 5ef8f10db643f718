#include <fmt/format.h>

#include "facetflow/nodes/io/gltf/scene.h"

namespace facetflow::internal::gltf {
namespace {

/// The weighted sum of an attribute's morph targets; empty if none counts.
std::vector<Point> morph_offsets(const Asset& asset, const Instance& instance, const char* name) {
  const Json& node = asset.json["nodes"][instance.node];
  const Json& weights =
      member(node.contains("weights") ? node : asset.json["meshes"][instance.mesh], "weights");
  const Json& targets = member(instance.json(asset), "targets");
  std::vector<Point> sums;
  for (std::size_t i = 0; i < std::min(weights.size(), targets.size()); ++i) {
    const auto weight = weights.at(i).get<double>();
    if (weight == 0) continue;
    const std::vector<Point> offsets = instance.vectors(asset, targets.at(i), name);
    sums.resize(instance.vertex_count, Point{});
    for (std::size_t row = 0; row < offsets.size(); ++row) sums[row] += weight * offsets[row];
  }
  return sums;
}

/// From the pose in which the skin was bound to that of the scene.
std::vector<Placement> joint_placements(const Asset& asset, const Scene& scene, const Json& skin) {
  constexpr std::size_t matrix_size = 16;
  std::size_t width = matrix_size;
  const bool is_bound = skin.contains("inverseBindMatrices");
  const std::vector<double> binds =
      is_bound ? asset.read(skin["inverseBindMatrices"], width) : std::vector<double>();
  if (is_bound && binds.size() < matrix_size * skin.at("joints").size())
    throw ParseError("a skin has fewer bind matrices than joints");
  std::vector<Placement> joints;
  for (const Json& joint : skin.at("joints")) {
    Placement placement = own_placement(asset.entry("nodes", joint));
    if (const auto shown = scene.nodes.find(joint.get<std::size_t>()); shown != scene.nodes.end())
      placement = shown->second;
    if (is_bound)
      placement = placement * placement_of(std::span(binds).subspan(matrix_size * joints.size()));
    joints.push_back(placement);
  }
  return joints;
}

void add_scaled(Placement& sum, double weight, const Placement& other) {
  for (std::size_t k = 0; k < 3; ++k) sum.linear.columns[k] += weight * other.linear.columns[k];
  sum.translation += weight * other.translation;
}

/// Each vertex's blend of its joints. Weights are rounded, so they are made to sum to 1.
std::vector<Placement> skinned_placements(const Asset& asset, const Instance& instance,
                                          const std::vector<Placement>& joints) {
  const Placement zero{.linear = {.columns = {}}};
  std::vector<Placement> sums(instance.vertex_count, zero);
  std::vector<double> totals(sums.size());
  const Json& attributes = instance.json(asset)["attributes"];
  for (std::size_t set = 0; attributes.contains(fmt::format("JOINTS_{}", set)); ++set) {
    std::size_t width = 4;
    const auto numbers = instance.values(asset, attributes, fmt::format("JOINTS_{}", set), width);
    const auto weights = instance.values(asset, attributes, fmt::format("WEIGHTS_{}", set), width);
    for (std::size_t i = 0; i < weights.size(); ++i) {
      if (!(weights[i] > 0)) continue;
      if (!(numbers[i] >= 0 && numbers[i] < static_cast<double>(joints.size()))) {
        throw ParseError(fmt::format("mesh {}: joint {} does not exist; the skin has {}",
                                     instance.mesh, numbers[i], joints.size()));
      }
      add_scaled(sums[i / width], weights[i], joints[static_cast<std::size_t>(numbers[i])]);
      totals[i / width] += weights[i];
    }
  }
  for (std::size_t row = 0; row < sums.size(); ++row) {
    const Placement sum = std::exchange(sums[row], totals[row] > 0 ? zero : Placement());
    if (totals[row] > 0) add_scaled(sums[row], 1 / totals[row], sum);
  }
  return sums;
}

Point offset_at(const std::vector<Point>& offsets, std::size_t row) {
  return offsets.empty() ? Point{} : offsets[row];
}

}  // namespace

Pose::Pose(const Asset& asset, const Scene& scene, const Instance& instance)
    : placements_{instance.placement} {
  if (!scene.is_posed || instance.vertex_count == 0) return;
  point_offsets_ = morph_offsets(asset, instance, "POSITION");
  normal_offsets_ = morph_offsets(asset, instance, "NORMAL");
  if (const Json& node = asset.json["nodes"][instance.node]; node.contains("skin")) {
    placements_ = skinned_placements(
        asset, instance, joint_placements(asset, scene, asset.entry("skins", node["skin"])));
  }
}

Point Pose::shown_point(std::size_t row, const Point& stored) const {
  return placement(row) * (point_offsets_.empty() ? stored : stored + point_offsets_[row]);
}

Point Pose::shown_normal(std::size_t row, const Point& stored) const {
  const Point normal = normalized(placement(row).linear.inverse().transposed() *
                                  (stored + offset_at(normal_offsets_, row)));
  return is_finite(normal) ? normal : Point{};
}

Point Pose::stored_point(std::size_t row, const Point& wanted, const Point& old) const {
  if (placement(row).hides()) return old;
  return old + placement(row).linear.inverse() * (wanted - shown_point(row, old));
}

Point Pose::stored_normal(std::size_t row, const Point& wanted, const Point& old) const {
  const Point offset = offset_at(normal_offsets_, row);
  const Point direction = normalized(placement(row).linear.transposed() * wanted);
  // The unit vector that the offset carries onto that direction.
  const double along = dot(direction, offset);
  const double length = along + std::sqrt(std::max(0.0, 1 - dot(offset, offset) + along * along));
  return direction == Point{} ? old : normalized(length * direction - offset, {0, 0, 1});
}

}  // namespace facetflow::internal::gltf
