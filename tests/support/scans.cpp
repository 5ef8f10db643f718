#include "tests/support/scans.h"

#include "facetflow/nodes/laplacian/averaging.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/random.h"
#include "tools/train/isosurface.h"

namespace facetflow::test {
namespace {

/// `wave(random)` gives each one's frequency and height.
Heights sum_of_waves(const std::function<std::pair<double, double>(internal::Random&)>& wave) {
  internal::Random random(7, 0);
  std::vector<std::array<double, 4>> waves;
  for (int i = 0; i < 200; ++i) {
    const auto [frequency, height] = wave(random);
    const double angle = random.uniform(0, 2 * std::numbers::pi);
    waves.push_back({frequency * std::cos(angle), frequency * std::sin(angle),
                     random.uniform(0, 2 * std::numbers::pi), height / 10});
  }
  return [waves](double x, double y) {
    double sum = 0;
    for (const auto& [u, v, phase, height] : waves) sum += height * std::sin(u * x + v * y + phase);
    return sum;
  };
}

}  // namespace

Mesh height_field(int side, const Heights& heights, double jitter) {
  internal::Random random(3, 0);
  Soup soup;
  const auto row = static_cast<Index>(side);
  for (Index i = 0; i < row * row; ++i) {
    const Point cell = Vec3<Index>{i % row, i / row, 0}.as<double>();
    const double x = cell.x + jitter * random.uniform(-1, 1);
    const double y = cell.y + jitter * random.uniform(-1, 1);
    soup.points.push_back({x, y, heights(x, y)});
    if (i % row + 1 == row || i / row + 1 == row) continue;
    soup.triangles.insert(soup.triangles.end(),
                          {{i, i + 1, i + row + 1}, {i, i + row + 1, i + row}});
  }
  return soup.mesh();
}

double hills(double x, double y) {
  return 3 * std::cos(x / 21 + 1) * std::sin(y / 17);
}

double knurl(double x, double y) {
  const auto groove = [](double place) { return std::abs(std::remainder(place, 6.7)); };
  return 0.25 * std::min(groove(0.8 * x + 0.6 * y), groove(0.8 * x - 0.6 * y));
}

Heights terrain() {
  return sum_of_waves([](internal::Random& random) {
    const double frequency = 0.05 * std::pow(50, random.uniform());
    return std::pair(frequency, 0.35 / frequency * std::exp(-frequency * frequency / 2));
  });
}

Heights lumps(double width, double height) {
  return sum_of_waves([=](internal::Random& random) {
    return std::pair(std::numbers::pi / width * random.uniform(1.6, 3), height);
  });
}

Mesh with_height_noise(const Mesh& mesh, double sigma) {
  Buffer<Point> points(mesh.points().begin(), mesh.points().end());
  for (std::size_t i = 0; i < points.size(); ++i)
    points[i].z += sigma * internal::Random(5, mesh.source_vertex(i)).gaussian();
  return mesh.with_points(std::move(points));
}

Mesh with_height_lumps(const Mesh& mesh, double sigma) {
  internal::Random random(6, 0);
  std::vector<internal::Float4> noise(mesh.vertex_count());
  for (auto& value : noise) value[0] = static_cast<float>(random.gaussian());
  const auto lumps = internal::blurred(mesh.connectivity(), noise, std::array{3.5}).front();
  double squares = 0;
  for (const auto& lump : lumps) squares += lump[0] * lump[0] / static_cast<double>(lumps.size());
  Buffer<Point> points(mesh.points().begin(), mesh.points().end());
  for (std::size_t i = 0; i < points.size(); ++i)
    points[i].z += sigma * lumps[i][0] / std::sqrt(squares);
  return mesh.with_points(std::move(points));
}

Mesh seen_by_camera(const Mesh& field) {
  return moved(field,
               [](const Point& p) { return (500 - p.z) / 500 * Point{p.x - 10, p.y - 60, -500}; });
}

Distance ball(double radius) {
  return [=](const Point& p) { return norm(p) - radius; };
}

Distance capsule(const Point& from, const Point& to, double radius) {
  return [=](const Point& p) {
    const double share = std::clamp(dot(p - from, to - from) / squared_norm(to - from), 0.0, 1.0);
    return norm(p - from - share * (to - from)) - radius;
  };
}

Mesh marched_mask(const Distance& solid, double reach, const Point& voxel, int upsampled) {
  const Point cell = voxel / upsampled;
  const int cells = static_cast<int>(2 * reach / std::min({cell.x, cell.y, cell.z})) + 2;
  const auto in_space = [&](const Point& p) {
    return cells / 3.0 * Point{p.x * cell.x, p.y * cell.y, p.z * cell.z} + Point{0.11, 0.23, 0.37};
  };
  const auto snapped = [&](double coordinate) {
    const double index = std::floor(std::round((coordinate + 1.5) * cells / 3) / upsampled);
    return (index * upsampled + (upsampled - 1) / 2.0) * 3 / cells - 1.5;
  };
  const auto mask = [&](const Point& p) {
    return solid(in_space({snapped(p.x), snapped(p.y), snapped(p.z)}));
  };
  return moved(train::isosurface(mask, cells, 1), in_space);
}

Mesh block_mask(const Distance& solid, int reach) {
  const std::array<Point, 3> axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  const Point offset{0.11, 0.23, 0.37};
  const int side = 2 * reach + 1;
  Soup soup;
  for (int i = 0; i < side * side * side; ++i) {
    const Point center =
        Vec3<int>{i % side - reach, i / side % side - reach, i / side / side - reach}.as<double>();
    for (std::size_t k = 0; k < 6 && solid(center + offset) < 0; ++k) {
      const Point out = (k < 3 ? 0.5 : -0.5) * axes[k % 3];
      if (solid(center + offset + 2 * out) < 0) continue;
      const Point u = axes[(k + 1) % 3] / 2;
      const Point v = 2 * cross(out, u);
      const auto first = static_cast<Index>(soup.points.size());
      for (const Point& corner : {-u - v, u - v, u + v, v - u})
        soup.points.push_back(center + out + corner + offset);
      soup.triangles.insert(soup.triangles.end(),
                            {{first, first + 1, first + 2}, {first, first + 2, first + 3}});
    }
  }
  return soup.mesh();
}

Soup loose_faces(const Mesh& mesh, double error) {
  internal::Random random(9, 0);
  Soup soup;
  for (const Triangle& triangle : mesh.triangles()) {
    const auto first = static_cast<Index>(soup.points.size());
    for (const Index vertex : triangle)
      soup.points.push_back(mesh.points()[vertex] + error * random.direction());
    soup.triangles.push_back({first, first + 1, first + 2});
  }
  return soup;
}

Mesh joined(const Mesh& first, const Mesh& second) {
  Soup both(first);
  const auto count = static_cast<Index>(first.vertex_count());
  both.points.insert(both.points.end(), second.points().begin(), second.points().end());
  for (const auto& [a, b, c] : second.triangles())
    both.triangles.push_back({a + count, b + count, c + count});
  return both.mesh();
}

double depth_error(const Mesh& mesh, const Mesh& truth) {
  const VertexVectors normals = vertex_normals(truth, face_normals(truth));
  const Buffer<Point> points = mesh.source_points();
  double squares = 0;
  for (std::size_t i = 0; i < truth.vertex_count(); ++i) {
    const Point miss = points[truth.source_vertex(i)] - truth.points()[i];
    squares += std::pow(dot(miss, normals[i].as<double>()), 2);
  }
  return std::sqrt(squares / static_cast<double>(truth.vertex_count()));
}

std::size_t count_folds(const Mesh& mesh) {
  const FaceVectors normals = face_normals(mesh);
  std::size_t sides = 0;
  for (Index halfedge = 0; halfedge < 3 * mesh.face_count(); ++halfedge) {
    const double angle = dihedral_angle(mesh.connectivity(), normals.values(), halfedge);
    sides += angle > std::numbers::pi * 5 / 6 ? 1U : 0U;
  }
  return sides / 2;
}

}  // namespace facetflow::test
