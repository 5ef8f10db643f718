#include "tests/support/fields.h"

#include <numeric>

#include <fmt/format.h>

#include "facetflow/framework/run/call_graph.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/standard.h"

namespace facetflow::test {
namespace {

std::vector<double> gaps(const Value& a, const Value& b, const Value& input = {}) {
  const auto given = input ? std::optional(internal::Columns::of(input)) : std::nullopt;
  const auto first = internal::Columns::of(a);
  const auto second = internal::Columns::of(b);
  REQUIRE(first.owner() == second.owner());
  REQUIRE(first.size() == second.size());
  std::vector<double> result;
  for (std::size_t i = 0; i < first.size(); ++i) {
    if (given && !is_finite(given->at(i))) continue;
    if (is_finite(first.at(i)) || is_finite(second.at(i)))
      result.push_back(norm(first.at(i) - second.at(i)));
  }
  REQUIRE_FALSE(result.empty());
  return result;
}

}  // namespace

Value run_nodes(const std::string& body, Values values) {
  static const Registry standard = standard_registry();
  std::string params;
  for (const std::string& name : internal::keys_of(values)) params += name + ": 0, ";
  Registry registry = standard;
  registry.add_graph("test", fmt::format("version: 1\nparams: {{{}}}\n{}", params, body));
  return internal::call_graph(registry, "test", std::move(values), "x");
}

Value computed(const std::string& expression, Values with) {
  std::string names;
  for (const std::string& name : internal::keys_of(with)) names += fmt::format("{0}: ${0}, ", name);
  return run_nodes(
      fmt::format(
          "nodes:\n  it:\n    type: compute\n    with: {{{}}}\n    value: '{}'\noutputs: {{x: it}}",
          names, expression),
      std::move(with));
}

VertexScalars by_vertex(const Mesh& mesh, const std::function<double(const Point&)>& value) {
  Buffer<double> values;
  for (const Point& point : mesh.points()) values.push_back(value(point));
  return mesh.field<Vertex>(std::move(values));
}

FaceScalars by_face(const Mesh& mesh, const std::function<double(const Point&)>& value) {
  Buffer<double> values;
  for (const Point& point : face_centroids(mesh)) values.push_back(value(point));
  return mesh.field<Face>(std::move(values));
}

double largest_gap(const Value& a, const Value& b) {
  return highest(gaps(a, b));
}

double rms_gap(const Value& a, const Value& b, const Value& input) {
  const std::vector<double> all = gaps(a, b, input);
  return std::sqrt(std::inner_product(all.begin(), all.end(), all.begin(), 0.0) /
                   static_cast<double>(all.size()));
}

bool miss_alike(const Value& a, const Value& b) {
  const auto is_missing = [](double value) { return std::isnan(value); };
  return std::ranges::equal(internal::Columns::of(a).parts[0], internal::Columns::of(b).parts[0],
                            {}, is_missing, is_missing);
}

Mesh mesh_of_file(const std::string& name, std::string_view content) {
  const Scratch scratch;
  return read_mesh(scratch.write(name, content));
}

std::string file_of_mesh(const Mesh& mesh, const std::string& name, const Warn& warn) {
  const Scratch scratch;
  write_mesh(mesh, scratch / name, {.encoding = Encoding::ascii, .warn = warn});
  return scratch.read(name);
}

}  // namespace facetflow::test
