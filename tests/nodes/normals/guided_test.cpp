#include "facetflow/nodes/normals/joint_bilateral.h"
#include "facetflow/nodes/normals/patch_guidance.h"
#include "facetflow/nodes/vertices/vertex_update.h"
#include "tests/support/meshes.h"
#include "tests/support/oracles.h"

namespace facetflow::test {
namespace {

/// Zhang 2015, Algorithm 2.
std::vector<Point> plain_guidance(const oracle::Faces& faces) {
  std::vector<double> best(faces.areas.size(), INFINITY);
  std::vector<Point> guidance(faces.areas.size());
  for (const std::set<Index>& patch : faces.touching) {
    double spread = 0;
    Point mean{};
    for (const Index j : patch) {
      mean += faces.areas[j] * faces.normals[j];
      for (const Index k : patch) spread = worse(spread, norm(faces.normals[j] - faces.normals[k]));
    }
    double largest = 0;
    double sum = 0;
    for (const auto& [j, k] : faces.edges) {
      if (j < *patch.begin() || k > *patch.rbegin() || !patch.contains(j) || !patch.contains(k))
        continue;
      largest = worse(largest, norm(faces.normals[j] - faces.normals[k]));
      sum += norm(faces.normals[j] - faces.normals[k]);
    }
    for (const Index j : patch) {
      if (spread * largest / (1e-9 + sum) >= best[j]) continue;
      best[j] = spread * largest / (1e-9 + sum);
      guidance[j] = normalized(mean);
    }
  }
  return guidance;
}

/// Zhang 2015, Eq. 4.
std::vector<Point> plain_filter(const oracle::Faces& faces, const oracle::FaceSets& near,
                                const std::vector<Point>& guidance,
                                const JointBilateralOptions& options) {
  std::vector<Point> result;
  for (std::size_t i = 0; i < near.size(); ++i) {
    Point sum{};
    double total = 0;
    for (const Index j : near[i]) {
      const double weight = faces.areas[j] *
                            oracle::gaussian(norm(faces.centroids[i] - faces.centroids[j]),
                                             options.sigma_s * faces.spacing) *
                            oracle::gaussian(norm(guidance[i] - guidance[j]), options.sigma_r);
      sum += weight * faces.normals[j];
      total += weight;
    }
    result.push_back(options.normalize ? normalized(sum) : sum / total);
  }
  return result;
}

/// Every fourth face is split in three, which gives patches edges far from their centres.
Mesh with_valence_three() {
  Soup soup(make_torus(8));
  for (std::size_t face = soup.triangles.size(); (face -= 4) > 4;) {
    const auto [a, b, c] = soup.triangles[face];
    const auto middle = static_cast<Index>(soup.points.size());
    soup.points.push_back((soup.points[a] + soup.points[b] + soup.points[c]) / 3);
    soup.triangles[face] = {a, b, middle};
    soup.triangles.insert(soup.triangles.end(), {{b, c, middle}, {c, a, middle}});
  }
  return add_noise(soup.mesh(), {.sigma = 0.1});
}

}  // namespace

TEST_CASE("patch guidance agrees with Algorithm 2 on every SIMD target") {
  for (const Mesh& mesh : {noisy_part(), wheel(37), with_valence_three(), wheel(3)}) {
    const std::vector<Point> expected = plain_guidance(oracle::Faces(mesh));
    for_each_simd_target([&] {
      CHECK(largest_difference(patch_guidance(mesh, face_normals(mesh)), expected) < 1e-5);
    });
  }
}

TEST_CASE("the joint bilateral filter agrees with Eq. 4 on every SIMD target") {
  const Mesh mesh = noisy_part();
  const oracle::Faces faces(mesh);
  const oracle::FaceSets near = oracle::within(faces, 2.7);
  const FaceVectors guidance = patch_guidance(mesh, face_normals(mesh));
  for (const JointBilateralOptions options :
       {JointBilateralOptions{}, {.sigma_s = 2, .sigma_r = 0.1, .normalize = false}}) {
    const std::vector<Point> expected =
        plain_filter(faces, near, oracle::as_points(guidance), options);
    for_each_simd_target([&] {
      const Neighborhood neighborhood = geometric_neighborhood(mesh, {.radius = 2.7});
      CHECK(largest_difference(
                joint_bilateral_filter(mesh, neighborhood, face_normals(mesh), guidance, options),
                expected) < 2e-5);
    });
  }
}

TEST_CASE("extreme widths give the signal back or a plain mean, never a NaN") {
  const Mesh mesh = noisy_part();
  const FaceVectors normals = face_normals(mesh);
  const Neighborhood near = topological_neighborhood(mesh);
  const auto change = [&](double sigma) {
    return largest_difference(joint_bilateral_filter(mesh, near, normals, normals, {sigma, sigma}),
                              oracle::as_points(normals));
  };
  CHECK(change(1e-300) < 1e-6);
  CHECK(change(1e300) > 0.1);
  CHECK(change(1e300) < 2);
  CHECK(error_of([&] { change(0); }) == "sigma_s must be above 0");
}

TEST_CASE("the guidance of a clean cube is its own normals, right up to its edges") {
  const Mesh cube = make_cube(6);
  const FaceVectors guidance = patch_guidance(cube, face_normals(cube));
  const FacePoints centroids = face_centroids(cube);
  for (Index face = 0; face < cube.face_count(); ++face) {
    // No flat patch holds a triangle whose corners all lie on the cube's edges.
    if (norm(centroids[face]) < 1.55) CHECK(norm(guidance[face] - face_normals(cube)[face]) < 1e-6);
  }
}

TEST_CASE("denoise_guided follows Algorithm 1 with either neighbourhood") {
  const Mesh noisy = Soup(noisy_part()).mesh();
  const oracle::Faces start(noisy);
  for (const std::string kind : {"geometric", "topological"}) {
    const oracle::FaceSets near = kind == "geometric" ? oracle::within(start, 2) : start.touching;
    Mesh expected = noisy;
    for (int round = 0; round < 2; ++round) {
      const oracle::Faces faces(expected);
      Buffer<Vector> normals;
      for (const Point& normal :
           plain_filter(faces, near, plain_guidance(faces), {.sigma_r = 0.35}))
        normals.push_back(normal.as<float>());
      expected = update_vertices(expected, expected.field<Face>(std::move(normals)));
    }
    CHECK(largest_shift(
              run_graph("denoise_guided", noisy, {{"neighborhood", kind}, {"iterations", "2"}}),
              expected) < 1e-5);
  }
}

}  // namespace facetflow::test
