#pragma once

#include <functional>
#include <string>
#include <vector>

#include "facetflow/framework/graph/compile.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/shapes/noise.h"
#include "facetflow/nodes/shapes/shapes.h"
#include "tests/support/scratch.h"

namespace facetflow::test {

/// A mesh as plain arrays, to be damaged at will.
struct Soup {
  Soup() = default;
  Soup(std::vector<Point> vertices, std::vector<Triangle> faces)
      : points(std::move(vertices)), triangles(std::move(faces)) {}
  /// In the mesh's own numbering.
  explicit Soup(const Mesh& mesh);

  void add(const Mesh& other);

  [[nodiscard]] Mesh mesh() const { return {points, triangles}; }
  [[nodiscard]] std::string obj() const;

  std::vector<Point> points;
  std::vector<Triangle> triangles;
};

/// A small noisy part whose face count is no multiple of any vector's width.
Mesh noisy_part();

/// A noisy disc of `valence` triangles around one vertex.
Mesh wheel(Index valence);

/// A closed cube with a stray fin, a sliver, a face with a repeated corner, a duplicate face, a
/// triangle that has collapsed to a point, and as its last vertex one that nothing uses.
Soup damaged_cube();

/// The same connectivity, with every point mapped.
Mesh moved(const Mesh& mesh, const std::function<Point(const Point&)>& map);

/// A fixed rotation about a skew axis, and its inverse.
Point turned(const Point& point);
Point turned_back(const Point& point);

/// δ, in degrees.
double mean_angle(const Mesh& mesh, const Mesh& reference);

/// The largest distance between vertices of the same source number.
double largest_shift(const Mesh& a, const Mesh& b);

double largest_difference(const FaceVectors& field, const std::vector<Point>& expected);
double volume_of(const Mesh& mesh);

/// Runs `check` once on each SIMD target that this machine has.
void for_each_simd_target(const std::function<void()>& check);

/// Runs one standard node, and returns an output. Other inputs keep their defaults.
internal::Value call_node(const std::string& type, std::map<std::string, internal::Value> inputs,
                          const std::string& output);

/// Runs a standard graph or a graph file on `input`, without a cache, and returns its `output`.
Mesh run_graph(const std::string& graph, const Mesh& input,
               std::vector<internal::Argument> arguments = {}, int threads = 0);

/// The standard graphs that turn a mesh into a filtered one.
std::vector<std::string> filters();

}  // namespace facetflow::test
