#include "tests/support/meshes.h"

#include <algorithm>
#include <numbers>
#include <numeric>

#include <fmt/format.h>
#include <hwy/targets.h>

#include "facetflow/framework/run/call_graph.h"
#include "facetflow/framework/run/run.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/measure/errors.h"
#include "facetflow/nodes/standard.h"

namespace facetflow::test {

Soup::Soup(const Mesh& mesh)
    : points(mesh.points().begin(), mesh.points().end()),
      triangles(mesh.triangles().begin(), mesh.triangles().end()) {}

void Soup::add(const Mesh& other) {
  const auto shift = static_cast<Index>(points.size());
  points.insert(points.end(), other.points().begin(), other.points().end());
  for (const auto& [a, b, c] : other.triangles())
    triangles.push_back({a + shift, b + shift, c + shift});
}

std::string Soup::obj() const {
  std::string text;
  for (const Point& p : points) text += fmt::format("v {} {} {}\n", p.x, p.y, p.z);
  for (const Triangle& t : triangles)
    text += fmt::format("f {} {} {}\n", t[0] + 1, t[1] + 1, t[2] + 1);
  return text;
}

Mesh noisy_part() {
  Soup soup(add_noise(make_part(10), {.sigma = 0.2}));
  soup.triangles.resize(soup.triangles.size() / 16 * 16 - 5);
  return soup.mesh();
}

Mesh wheel(Index valence) {
  Soup soup({{0, 0, 0.3}}, {});
  for (Index i = 0; i < valence; ++i) {
    const double angle = 2 * std::numbers::pi * i / valence;
    soup.points.push_back({std::cos(angle), std::sin(angle), 0});
    soup.triangles.push_back({0, 1 + i, 1 + (i + 1) % valence});
  }
  return add_noise(soup.mesh(), {.sigma = 0.05});
}

Soup damaged_cube() {
  Soup soup(add_noise(make_cube(12), {.sigma = 0.1}));
  const auto [a, b, c] = soup.triangles[100];
  const auto n = static_cast<Index>(soup.points.size());
  soup.points.insert(soup.points.end(), {soup.points[a] + Point{0.1, 0.1, 0.1},
                                         0.5 * (soup.points[b] + soup.points[c])});
  const Triangle collapsed = soup.triangles[900];
  soup.points[collapsed[0]] = soup.points[collapsed[1]] = soup.points[collapsed[2]];
  soup.points.push_back({9, 9, 9});
  soup.triangles.insert(soup.triangles.end(),
                        {{a, b, n}, {b, n + 1, c}, {a, a, b}, soup.triangles[500]});
  return soup;
}

Mesh moved(const Mesh& mesh, const std::function<Point(const Point&)>& map) {
  Buffer<Point> points;
  for (const Point& point : mesh.points()) points.push_back(map(point));
  return mesh.with_points(std::move(points));
}

Point turned(const Point& p) {
  return Point{2 * p.x - p.y + 2 * p.z, 2 * p.x + 2 * p.y - p.z, -p.x + 2 * p.y + 2 * p.z} / 3;
}

Point turned_back(const Point& p) {
  return Point{2 * p.x + 2 * p.y - p.z, -p.x + 2 * p.y + 2 * p.z, 2 * p.x - p.y + 2 * p.z} / 3;
}

double mean_angle(const Mesh& mesh, const Mesh& reference) {
  const FaceScalars angles =
      normal_errors(mesh, face_normals(mesh), reference_normals(mesh, reference));
  return std::accumulate(angles.begin(), angles.end(), 0.0) / static_cast<double>(angles.size());
}

double largest_shift(const Mesh& a, const Mesh& b) {
  const Buffer<Point> first = a.source_points();
  const Buffer<Point> second = b.source_points();
  REQUIRE(first.size() == second.size());
  double largest = 0;
  for (std::size_t i = 0; i < first.size(); ++i) {
    largest = worse(largest, norm(first[i] - second[i]));
  }
  return largest;
}

double largest_difference(const FaceVectors& field, const std::vector<Point>& expected) {
  REQUIRE(field.size() == expected.size());
  double largest = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    largest = worse(largest, norm(field[i].as<double>() - expected[i]));
  }
  return largest;
}

double volume_of(const Mesh& mesh) {
  double volume = 0;
  for (const auto& [a, b, c] : mesh.triangles()) {
    volume += dot(mesh.points()[a], cross(mesh.points()[b], mesh.points()[c])) / 6;
  }
  return volume;
}

void for_each_simd_target(const std::function<void()>& check) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    INFO("SIMD target ", std::string(hwy::TargetName(target)));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

internal::Value call_node(const std::string& type, std::map<std::string, internal::Value> inputs,
                          const std::string& output) {
  std::string params;
  std::string settings;
  for (const std::string& name : internal::keys_of(inputs)) {
    params += name + ": 0, ";
    settings += fmt::format(", {0}: ${0}", name);
  }
  Registry registry = standard_registry();
  registry.add_graph("call",
                     fmt::format("version: 1\nparams: {{{}}}\nnodes: {{it: {{type: {}{}}}}}\n"
                                 "outputs: {{result: it.{}}}",
                                 params, type, settings, output));
  return internal::call_graph(registry, "call", std::move(inputs), "result");
}

std::vector<std::string> filters() {
  std::vector<std::string> names;
  const Registry registry = standard_registry();
  for (const auto& graph : registry.catalog().graphs) {
    for (const char* prefix : {"denoise", "smooth", "filter", "enhance"}) {
      if (graph.first.starts_with(prefix) && !graph.first.ends_with("texture") &&
          graph.first != "filter_attribute")
        names.push_back(graph.first);
    }
  }
  REQUIRE_FALSE(names.empty());
  return names;
}

Mesh run_graph(const std::string& graph, const Mesh& input,
               std::vector<internal::Argument> arguments, int threads) {
  static const Registry registry = standard_registry();
  const Scratch scratch;
  write_mesh(input, scratch / "input.ply");
  arguments.push_back({"input", (scratch / "input.ply").string()});
  const internal::Plan plan =
      internal::compile(registry, {.graph = graph, .arguments = arguments, .keep = {"output"}});
  const internal::RunReport report = internal::run(plan, {.threads = threads});
  for (const auto& [name, value] : report.outputs) {
    if (name == "output") return value.as<Mesh>();
  }
  throw Error(internal::join(report.errors, "\n"));
}

}  // namespace facetflow::test
