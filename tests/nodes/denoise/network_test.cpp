#include "facetflow/nodes/denoise/learned/network.h"

#include "facetflow/nodes/denoise/learned/evidence.h"
#include "facetflow/nodes/laplacian/averaging.h"
#include "facetflow/nodes/numerics/conjugate_gradients.h"
#include "facetflow/nodes/numerics/product.h"
#include "facetflow/nodes/numerics/random.h"
#include "tests/support/scans.h"

namespace facetflow::test {
namespace {

using internal::Network;

/// One face's way through a network, in plain doubles: its direction and its lift.
std::pair<Point, double> plain_answer(const Network& network,
                                      const internal::TileFeatures& features, std::size_t face) {
  const auto vector = [&](std::size_t row) {
    return internal::vector_at(features.vectors[row], face).as<double>();
  };
  std::vector<double> values;
  for (std::size_t probe = 0; probe < Network::probes; ++probe) {
    Point sum{};
    for (std::size_t k = 0; k < Network::vectors; ++k)
      sum += network.mixing[probe * Network::vectors + k] * vector(k);
    values.push_back(0.2 * std::log(squared_norm(sum) + 1e-6) + 1.2);
  }
  for (std::size_t k = 0; k < Network::scalars; ++k) values.push_back(features.scalars[k][face]);
  const auto apply = [&](const auto& layer, double least) {
    std::vector<double> outputs(layer.biases.begin(), layer.biases.end());
    for (std::size_t i = 0; i < layer.weights.size(); ++i)
      outputs[i / values.size()] += layer.weights[i] * values[i % values.size()];
    for (double& output : outputs) output = std::max(output, least);
    values = outputs;
  };
  apply(network.first, 0);
  for (const auto& layer : network.hidden) apply(layer, 0);
  apply(network.last, -1e300);
  const double gain = 1 / (1 + std::exp(-values[Network::gain_row]));
  Point direction = vector(0);
  for (std::size_t k = 1; k < Network::vectors; ++k) direction += gain * values[k] * vector(k);
  double lift = 0;
  for (std::size_t k = 0; k < Network::heights; ++k)
    lift += gain * values[Network::height_row + k] * features.heights[k][face];
  return {direction, lift};
}

struct FirstStage {
  Mesh mesh = noisy_part();
  Neighborhood near = topological_neighborhood(mesh, denoising_rings);
  NormalEstimate estimate{mesh};
  std::unique_ptr<internal::Activations> tile = std::make_unique<internal::Activations>();
};

}  // namespace

TEST_CASE("the matrix product is the plain one on every SIMD target") {
  constexpr internal::ProductShape shape{.rows = 8, .depth = 5, .columns = 80};
  internal::Random random(1, 0);
  std::vector<float> numbers(shape.depth * shape.columns);
  for (float& number : numbers) number = static_cast<float>(random.gaussian());
  for_each_simd_target([&] {
    std::vector<float> result(shape.rows * shape.columns, 1);
    internal::add_product(result.data(), {numbers.data(), 1, shape.rows}, numbers.data(), shape);
    double worst = 0;
    for (std::size_t i = 0; i < result.size(); ++i) {
      double sum = 1;
      for (std::size_t k = 0; k < shape.depth; ++k) {
        sum += numbers[k * shape.rows + i / shape.columns] *
               numbers[k * shape.columns + i % shape.columns];
      }
      worst = worse(worst, std::abs(result[i] - sum));
    }
    CHECK(worst < 1e-5);
  });
}

TEST_CASE("the product can leave out rows of its right side, and start from given numbers") {
  const std::array<float, 12> left{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12};
  std::vector<float> right(48, NAN);
  std::fill_n(right.begin(), 16, 1.0F);
  std::fill_n(right.begin() + 32, 16, 100.0F);
  const std::array<std::uint16_t, 2> used{0, 2};
  for_each_simd_target([&] {
    std::vector<float> result(64);
    internal::add_product(result.data(), {left.data(), 3}, right.data(),
                          {.rows = 4, .depth = 2, .columns = 16, .used = used.data()});
    CHECK(result.front() == 301);
    CHECK(result.back() == 1210);
    internal::add_product(result.data(), {left.data(), 3}, right.data(),
                          {.rows = 4, .depth = 1, .columns = 16, .starts = left.data()});
    CHECK(result.front() == 2);
    CHECK(result.back() == 14);
  });
}

TEST_CASE_FIXTURE(FirstStage,
                  "a network gives what a plain evaluation does, on every SIMD target") {
  const auto network = std::make_unique<Network>();
  decode_network(internal::built_in_weights(), 0, *network);
  CHECK(encode_network(*network) ==
        internal::built_in_weights().substr(0, internal::encoded_network_size));
  CHECK(internal::built_in_weights().size() ==
        internal::denoising_stages * internal::encoded_network_size);
  for_each_simd_target([&] {
    internal::Evidence(mesh, mesh, near, estimate).describe_tile(128, tile->features);
    evaluate(*network, *tile);
    for (const std::size_t face : {0U, 17U, 63U}) {
      const Point direction = internal::vector_at(tile->direction[0], face).as<double>();
      const auto [plain_direction, plain_lift] = plain_answer(*network, tile->features, face);
      CHECK(norm(direction - plain_direction) < 1e-4);
      CHECK(std::abs(tile->lift[0][face] - plain_lift) < 1e-4);
    }
  });
}

TEST_CASE_FIXTURE(FirstStage, "every feature is set, also in a last tile that is not full") {
  tile->features.vectors.numbers.fill(NAN);
  tile->features.scalars.numbers.fill(NAN);
  tile->features.heights.numbers.fill(NAN);
  internal::Evidence(mesh, mesh, near, estimate)
      .describe_tile(mesh.face_count() / 64 * 64, tile->features);
  const auto finite = [](float number) { return std::isfinite(number); };
  CHECK(std::ranges::all_of(tile->features.vectors.numbers, finite));
  CHECK(std::ranges::all_of(tile->features.scalars.numbers, finite));
  CHECK(std::ranges::all_of(tile->features.heights.numbers, finite));
}

TEST_CASE_FIXTURE(FirstStage, "means over the surroundings are plain ones, on every SIMD target") {
  const FaceScalars areas = face_areas(mesh);
  const FacePoints centroids = face_centroids(mesh);
  const FaceVectors normals = face_normals(mesh);
  const auto plain_mean = [&](std::size_t face, double reach, double sigma) {
    Point sum = areas[face] * normals[face].as<double>();
    for (const Index other : near.neighbors_of(face)) {
      const double exponent = squared_norm(normals[other] - normals[face]) / (sigma * sigma) +
                              squared_norm(centroids[other] - centroids[face]) / (reach * reach);
      sum += areas[other] * std::exp(-exponent / 2) * normals[other].as<double>();
    }
    return normalized(sum);
  };
  for_each_simd_target([&] {
    const internal::Evidence evidence(mesh, mesh, near, estimate);
    for (const std::size_t face : {std::size_t{0}, mesh.face_count() / 2, mesh.face_count() - 1}) {
      CHECK(norm(evidence.soft_guides[face].as<double>() - plain_mean(face, 1e9, 0.5)) < 1e-5);
      const std::size_t column = face % internal::tile_size;
      evidence.describe_tile(face - column, tile->features);
      // The third kernel's narrow mean.
      const float* row = tile->features.vectors[internal::near_rows.vector + 8];
      const Vector mean = normals[face] + internal::vector_at(row, column);
      const double edge = mesh.geometry().samples.unit / evidence.residuals[face][3];
      CHECK(norm(mean.as<double>() - plain_mean(face, 0.6 * edge, 0.7)) < 1e-3);
    }
  });
}

TEST_CASE("wide sums of normals stop at an edge, and average out what is gentler") {
  const Mesh roof =
      height_field(60, [](double x, double y) { return std::abs(x - 30) + 0.02 * std::sin(y); });
  const NormalEstimate estimate(roof);
  const Neighborhood near = topological_neighborhood(roof, denoising_rings);
  const internal::Evidence evidence(roof, roof, near, estimate);
  const auto vertex = static_cast<std::size_t>(
      std::ranges::find_if(roof.points(), [](const Point& p) { return p.x == 32 && p.y == 25; }) -
      roof.points().begin());
  const Vector mean = normalized(internal::to_vector(evidence.wide[1].sums.back()[vertex]));
  CHECK(norm(mean - normalized(Vector{-1, 0, 1})) < 0.001);
}

TEST_CASE("blurring scales a wave on a grid by the exponential of its frequency") {
  const Mesh plane = height_field(90, [](double, double) { return 0.0; });
  for (const double frequency : {0.15, 0.6, 2.5}) {
    Buffer<internal::Float4> wave;
    for (const Point& p : plane.points())
      wave.push_back(internal::Float4{static_cast<float>(std::cos(frequency * (p.x - 45)))});
    const auto middle = static_cast<std::size_t>(
        std::ranges::find(plane.points(), Point{45, 45, 0}) - plane.points().begin());
    const std::array times{0.75, 12.0, 48.0};
    const auto blurs = internal::blurred(plane.connectivity(), wave, times);
    for (std::size_t i = 0; i < times.size(); ++i) {
      // Four of a vertex's six neighbours are a step along the wave.
      const double expected = std::exp(-times[i] * 2 / 3 * (1 - std::cos(frequency)));
      CHECK(std::abs(blurs[i][middle][0] - expected) < 0.01);
    }
  }
}

TEST_CASE("spreading keeps a constant, and does not cross to another component") {
  Soup two(make_cube(6));
  const Soup one = two;
  const auto count = static_cast<Index>(one.points.size());
  for (const Point& point : one.points) two.points.push_back(point + Point{2.1, 0, 0});
  for (const auto& [a, b, c] : one.triangles)
    two.triangles.push_back({a + count, b + count, c + count});
  const Mesh mesh = two.mesh();
  const auto value_at = [](const Point& p) { return p.x > 1.05 ? 3.0F : -1.0F; };
  Buffer<internal::Float4> values;
  for (const Point& point : mesh.points()) values.push_back(internal::Float4{} + value_at(point));
  for (const auto& means : {internal::spread_widely(mesh.connectivity(), values),
                            internal::part_means(mesh.connectivity(), values)}) {
    double worst = 0;
    for (std::size_t i = 0; i < means.size(); ++i)
      worst = worse(worst, internal::sum_of_squares(means[i] - values[i]));
    CHECK(worst < 1e-4);
  }
}

}  // namespace facetflow::test
