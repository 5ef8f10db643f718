#include "tools/train/isosurface.h"

#include <algorithm>
#include <map>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::train {
namespace {

/// A cube of nodes, numbered with x running fastest.
struct Lattice {
  std::size_t side;
  double spacing = 1;
  Point first{};

  Point operator[](std::size_t node) const {
    const Vec3<std::size_t> steps{node % side, node / side % side, node / side / side};
    return spacing * steps.as<double>() + first;
  }
};

class Marcher {
 public:
  Marcher(std::span<const double> values, Lattice lattice, int levels)
      : values_(values), lattice_(lattice), side_(lattice.side), levels_(levels) {}

  std::optional<Mesh> march() {
    for (std::size_t node = 0; node < values_.size() - side_ * side_; ++node) {
      if (!std::isnan(values_[node]) && is_cut(node)) add_cell(node);
    }
    return triangles_.empty() ? std::nullopt : std::optional(Mesh(points_, triangles_));
  }

 private:
  /// Whether a cell starts here, with known values of both signs.
  [[nodiscard]] bool is_cut(std::size_t node) const {
    if (node % side_ + 1 == side_ || node / side_ % side_ + 1 == side_) return false;
    int inside = 0;
    for (std::size_t k = 0; k < 8; ++k) {
      const double value = values_[node + k % 2 + side_ * (k / 2 % 2 + side_ * (k / 4))];
      if (std::isnan(value)) return false;
      inside += value < 0 ? 1 : 0;
    }
    return inside % 8 != 0;
  }

  Index crossing(std::size_t a, std::size_t b) {
    const auto [entry, added] =
        crossings_.emplace(std::minmax(a, b), static_cast<Index>(points_.size()));
    double share = std::clamp(values_[a] / (values_[a] - values_[b]), 0.02, 0.98);
    if (levels_ > 0) share = (std::floor(share * levels_) + 0.5) / levels_;
    if (added) points_.push_back(lattice_[a] + share * (lattice_[b] - lattice_[a]));
    return entry->second;
  }

  /// Joins the crossings around each side of the cell, which needs no table of cases.
  void add_cell(std::size_t node) {
    const std::array<std::size_t, 3> strides{1, side_, side_ * side_};
    std::map<Index, Index> next;
    for (std::size_t side = 0; side < 6; ++side) {
      const std::size_t first = node + side % 2 * strides[side / 2];
      const std::size_t u = strides[(side / 2 + 2 - side % 2) % 3];
      const std::size_t v = strides[(side / 2 + 1 + side % 2) % 3];
      const std::array corners{first, first + u, first + u + v, first + v};
      const auto inside = [&](std::size_t k) { return values_[corners[k % 4]] < 0; };
      for (std::size_t k = 0; k < 4; ++k) {
        if (inside(k) || !inside(k + 1)) continue;
        std::size_t last = k + 1;
        while (inside(last + 1)) ++last;
        const Index from = crossing(corners[k], corners[(k + 1) % 4]);
        next[from] = crossing(corners[last % 4], corners[(last + 1) % 4]);
      }
    }
    while (!next.empty()) {
      const Index first = next.begin()->first;
      Index corner = next.extract(first).mapped();
      while (next[corner] != first) {
        triangles_.push_back({first, corner, next[corner]});
        corner = next.extract(corner).mapped();
      }
      next.erase(corner);
    }
  }

  std::span<const double> values_;
  Lattice lattice_;
  std::size_t side_;
  int levels_;
  std::map<std::pair<std::size_t, std::size_t>, Index> crossings_;
  std::vector<Point> points_;
  std::vector<Triangle> triangles_;
};

}  // namespace

Mesh isosurface(const Solid& solid, int cells, int levels) {
  const std::size_t side = static_cast<std::size_t>(cells) + 1;
  const Lattice lattice{side, 3.0 / cells, {-1.5, -1.5, -1.5}};
  const auto values =
      internal::tabulate(side * side * side, [&](std::size_t i) { return solid(lattice[i]); });
  if (const auto mesh = Marcher(values, lattice, levels).march()) return *mesh;
  throw Error("the solid has no surface");
}

std::optional<Mesh> isosurface(std::span<const double> values, std::size_t side) {
  return Marcher(values, {side}, 0).march();
}

Mesh projected(const Mesh& mesh, const Solid& solid) {
  return mapped(mesh, [&](Point point) {
    constexpr double h = 1e-6;
    for (int step = 0; step < 4; ++step) {
      const double value = solid(point);
      const Point slope{solid(point + Point{h, 0, 0}) - value,
                        solid(point + Point{0, h, 0}) - value,
                        solid(point + Point{0, 0, h}) - value};
      point -= value * h / std::max(squared_norm(slope), 0.25 * h * h) * slope;
    }
    return point;
  });
}

}  // namespace facetflow::train
