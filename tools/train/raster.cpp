#include "tools/train/raster.h"

#include <algorithm>
#include <numeric>

namespace facetflow::train {

double Raster::between(const Point& place) const {
  const int x = static_cast<int>(std::floor(place.x));
  const int y = static_cast<int>(std::floor(place.y));
  const auto in_row = [&](int row) {
    return (*this)(x, row) + (place.x - x) * ((*this)(x + 1, row) - (*this)(x, row));
  };
  return in_row(y) + (place.y - y) * (in_row(y + 1) - in_row(y));
}

Raster heights_of(const Mesh& mesh, int side, bool fronts_only) {
  Raster highest(side);
  Raster seen(side);
  for (const Triangle& triangle : mesh.triangles()) {
    const Point a = mesh.points()[triangle[0]];
    const Point b = mesh.points()[triangle[1]];
    const Point c = mesh.points()[triangle[2]];
    const double area = cross(b - a, c - a).z;
    if (area == 0) continue;
    const auto pixels = [&](double Point::* axis) {
      const auto [low, high] = std::minmax({a.*axis, b.*axis, c.*axis});
      return std::pair(std::max(static_cast<int>(low), 0),
                       std::min(static_cast<int>(high), side - 1));
    };
    for (int y = pixels(&Point::y).first; y <= pixels(&Point::y).second; ++y) {
      for (int x = pixels(&Point::x).first; x <= pixels(&Point::x).second; ++x) {
        const Point p = Vec3<int>{x, y, 0}.as<double>();
        const Point weights =
            Point{cross(b - p, c - p).z, cross(c - p, a - p).z, cross(a - p, b - p).z} / area;
        const double height = dot(weights, Point{a.z, b.z, c.z});
        if (std::min({weights.x, weights.y, weights.z}) < 0 || height < highest(x, y)) continue;
        highest.values[highest.index(x, y)] = height;
        seen.values[seen.index(x, y)] = fronts_only && area < 0 ? nothing : height;
      }
    }
  }
  return seen;
}

Raster blurred(const Raster& image, double sigma_x, double sigma_y, double jump) {
  Raster result = image;
  for (const bool across : {true, false}) {
    const Raster before = result;
    const double sigma = across ? sigma_x : sigma_y;
    const int reach = static_cast<int>(3 * sigma) + 1;
    std::vector<double> weights;
    for (int step = 0; step <= reach; ++step)
      weights.push_back(std::exp(-step * step / (2 * sigma * sigma)));
    result.fill([&](int x, int y) {
      const double own = before(x, y);
      if (std::isnan(own)) return nothing;
      double sum = 0;
      double total = 0;
      for (int step = -reach; step <= reach; ++step) {
        const double value = across ? before(x + step, y) : before(x, y + step);
        if (!(std::abs(value - own) <= jump * std::abs(step))) continue;
        const double weight = weights[static_cast<std::size_t>(std::abs(step))];
        sum += weight * value;
        total += weight;
      }
      return sum / total;
    });
  }
  return result;
}

Raster grain(int side, double size, Random& random) {
  Raster noise(side);
  noise.fill([&](int, int) { return random.gaussian(); });
  const double stretch = spread(random, 0.67, 1.5);
  noise = blurred(noise, size * stretch, size / stretch, 1e9);
  const double squares =
      std::inner_product(noise.values.begin(), noise.values.end(), noise.values.begin(), 0.0);
  for (double& value : noise.values) value *= side / std::sqrt(squares);
  return noise;
}

}  // namespace facetflow::train
