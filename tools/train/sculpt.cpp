#include "tools/train/sculpt.h"

#include <algorithm>
#include <map>

#include "facetflow/nodes/laplacian/laplacian.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/rotation.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/shapes/subdivide.h"

namespace facetflow::train {
namespace {

/// The same surface, with edges added along the curve where `solid` is zero.
Mesh cut_along(const Mesh& mesh, const Solid& solid) {
  std::vector<Point> points(mesh.points().begin(), mesh.points().end());
  const auto values =
      internal::tabulate(points.size(), [&](std::size_t i) { return solid(points[i]); });
  std::map<std::pair<Index, Index>, Index> crossings;
  const auto crossing = [&](Index a, Index b) {
    const auto [entry, added] =
        crossings.emplace(std::minmax(a, b), static_cast<Index>(points.size()));
    const double share = std::clamp(values[a] / (values[a] - values[b]), 0.002, 0.998);
    if (added) points.push_back(points[a] + share * (points[b] - points[a]));
    return entry->second;
  };
  std::vector<Triangle> triangles;
  for (Triangle triangle : mesh.triangles()) {
    const auto inside = [&](std::size_t corner) { return values[triangle[corner]] < 0; };
    while (inside(1) != inside(2)) std::ranges::rotate(triangle, triangle.begin() + 1);
    if (inside(0) == inside(1)) {
      triangles.push_back(triangle);
      continue;
    }
    const auto [alone, b, c] = triangle;
    const Index left = crossing(alone, b);
    const Index right = crossing(alone, c);
    triangles.insert(triangles.end(), {{alone, left, right}, {left, b, c}, {left, c, right}});
  }
  return {points, triangles};
}

}  // namespace

bool chance(Random& random, double probability) {
  return random.uniform() < probability;
}

int whole(Random& random, int low, int high) {
  return low + static_cast<int>(random.uniform() * (high - low + 1));
}

double spread(Random& random, double low, double high) {
  return low * std::pow(high / low, random.uniform());
}

Solid random_field(Random& random, double size) {
  struct Wave {
    Point frequency;
    double phase;
  };
  std::array<Wave, 16> waves{};
  for (Wave& wave : waves) {
    const double frequency = std::numbers::pi / size * random.uniform(0.6, 1.4);
    wave = {frequency * random.direction(), random.uniform(0, 2 * std::numbers::pi)};
  }
  return [waves](const Point& point) {
    double sum = 0;
    for (const Wave& wave : waves) sum += std::sin(dot(wave.frequency, point) + wave.phase);
    return sum / std::sqrt(waves.size() / 2.0);
  };
}

Solid random_primitive(Random& random, const Point& center, double size) {
  const Point z = chance(random, 0.5) ? Point{0, 0, 1} : random.direction();
  const Point x = internal::perpendicular(z);
  const Point y = cross(z, x);
  const Point half{size * spread(random, 0.3, 1.6), size * spread(random, 0.3, 1.6),
                   size * spread(random, 0.3, 3)};
  const int kind = whole(random, 0, 3);
  return [=](const Point& point) {
    const Point p{dot(point - center, x), dot(point - center, y), dot(point - center, z)};
    const double caps = std::abs(p.z) - half.z;
    if (kind == 0) return norm(p) - size;
    if (kind == 1) return std::max(std::hypot(p.x, p.y) - half.x, caps);
    if (kind == 2) return std::max({0.8 * std::abs(p.x) + 0.6 * p.y - half.x, -p.y - half.y, caps});
    return std::max({std::abs(p.x) - half.x, std::abs(p.y) - half.y, caps});
  };
}

Mesh mapped(const Mesh& mesh, const std::function<Point(const Point&)>& map) {
  return mesh.with_points(internal::tabulate(mesh.vertex_count(),
                                             [&](std::size_t i) { return map(mesh.points()[i]); }));
}

Mesh with_source_points(const Mesh& mesh, std::span<const Point> points) {
  return mesh.with_points(internal::tabulate(
      mesh.vertex_count(), [&](std::size_t i) { return points[mesh.source_vertex(i)]; }));
}

Mesh standardized(const Mesh& mesh) {
  const FaceScalars areas = face_areas(mesh);
  const double scale = std::sqrt(4 * std::numbers::pi / std::reduce(areas.begin(), areas.end()));
  const auto box = bounding_box(mesh);
  return mapped(mesh, [&](const Point& p) { return scale * (p - (box.first + box.second) / 2); });
}

Mesh stretched(const Mesh& mesh, Random& random, double most) {
  const Point axis = random.direction();
  const double gain = spread(random, 1 / most, most) - 1;
  return mapped(mesh, [&](const Point& p) { return p + gain * dot(p, axis) * axis; });
}

Mesh bent(const Mesh& mesh, Random& random) {
  const double size = spread(random, 0.6, 2.5);
  const double amount = size * random.uniform(0.02, 0.11);
  const std::array fields{random_field(random, size), random_field(random, size),
                          random_field(random, size)};
  return mapped(mesh, [&](const Point& p) {
    return p + amount * Point{fields[0](p), fields[1](p), fields[2](p)};
  });
}

Mesh embossed(const Mesh& mesh, Random& random) {
  const auto face =
      static_cast<std::size_t>(random.uniform() * static_cast<double>(mesh.face_count()));
  const Point center = face_centroids(mesh)[face];
  const Point normal = face_normals(mesh)[face].as<double>();
  const double size = spread(random, 0.15, 0.6);
  const double height = size * spread(random, 0.12, 0.8) * (chance(random, 0.5) ? 1 : -1);
  const double wall = std::abs(height) * spread(random, 0.2, 2.5);
  const Solid outline = random_primitive(random, center, size);
  const Mesh cut =
      cut_along(cut_along(mesh, outline), [&](const Point& p) { return outline(p) + wall; });
  return mapped(cut, [&](const Point& p) {
    return p + height * std::clamp(-outline(p) / wall, 0.0, 1.0) * normal;
  });
}

Mesh weathered(const Mesh& mesh, Random& random) {
  const double edge = mean_edge_length(mesh);
  const double steepness = spread(random, 0.025, 0.12);
  const double falloff = random.uniform(0.65, 1.02);
  const bool even = chance(random, 0.45);  // The same all over, and without folds.
  Mesh result = mesh;
  double slope = steepness;
  const double finest = edge * spread(random, 0.6, even ? 1.5 : 3);
  double size = edge * random.uniform(10, 20);
  while (size > finest) {
    const Solid field = random_field(random, size * 1.3);
    const Solid patches = random_field(random, edge * spread(random, 10, 40));
    const double patchiness = random.uniform(0, even ? 0.25 : 1);
    const double fold = !even && chance(random, 0.6) ? spread(random, 0.05, 0.6) : 0;
    const double height = size * slope * spread(random, 0.6, 1.6) * (chance(random, 0.7) ? 1 : -1);
    const Mesh smooth = softened(result, 3);
    const VertexVectors normals = vertex_normals(smooth, face_normals(smooth));
    result = result.with_points(internal::tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
      const Point& point = result.points()[vertex];
      const double value =
          fold > 0 ? std::tanh(std::hypot(field(point), fold)) * 2 - 1.3 : field(point);
      const double local = std::exp(patchiness * std::clamp(patches(point), -3.0, 1.0));
      return point + height * local * value * normals[vertex].as<double>();
    }));
    size /= 1.7;
    slope *= falloff;
  }
  return result;
}

Mesh cropped(const Mesh& mesh, Random& random) {
  const Solid ragged = random_field(random, spread(random, 0.3, 2));
  const double level = random.uniform(-0.6, 1);
  std::vector<Triangle> triangles;
  std::ranges::copy_if(
      mesh.triangles(), std::back_inserter(triangles),
      [&](const Triangle& triangle) { return ragged(mesh.points()[triangle[0]]) < level; });
  return triangles.size() < mesh.face_count() / 8 + 1 ? mesh
                                                      : Mesh(mesh.points().values(), triangles);
}

Mesh excerpt(const Mesh& mesh, int faces, Random& random) {
  const auto count = static_cast<int>(mesh.face_count());
  if (2 * count < 3 * faces) return mesh;
  const Point center = face_centroids(mesh)[static_cast<std::size_t>(whole(random, 0, count - 1))];
  std::vector<Triangle> triangles(mesh.triangles().begin(), mesh.triangles().end());
  std::ranges::nth_element(triangles, triangles.begin() + faces, {}, [&](const Triangle& corners) {
    const VertexPoints& at = mesh.points();
    return squared_norm(at[corners[0]] + at[corners[1]] + at[corners[2]] - 3 * center);
  });
  triangles.resize(static_cast<std::size_t>(faces));
  return {mesh.points().values(), triangles};
}

Mesh softened(const Mesh& mesh, int steps) {
  return apply_filter(mesh, Laplacian::isotropic(mesh), TransferFunction::of_factors({0.5}, steps));
}

Mesh calmed(const Mesh& mesh) {
  return apply_filter(mesh, Laplacian::isotropic(mesh),
                      TransferFunction::of_factors({0.6, -0.62}, 3));
}

Mesh refined(Mesh mesh, double faces, bool smooth) {
  while (static_cast<double>(mesh.face_count()) < faces) {
    mesh = subdivide_at_midpoints(mesh);
    if (smooth) mesh = softened(mesh, 3);
  }
  return mesh;
}

}  // namespace facetflow::train
