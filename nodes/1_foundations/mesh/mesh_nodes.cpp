#include <numbers>

#include "facetflow/nodes/families.h"
#include "facetflow/nodes/mesh/curvature.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// A cheap node that computes one field of a mesh.
template <class Result>
auto measurement(Result (*compute)(const Mesh&), const char* summary, const char* name,
                 const char* help) {
  return [=](NodeDeclaration& node) {
    node.describe(summary);
    node.cheap();
    const auto mesh = node.input<Mesh>("mesh", "The mesh.");
    const auto result = node.output<Result>(name, help);
    node.reach({.rings = 1, .fades = true});
    node.run([=](Call& call) { call.set(result, compute(call[mesh])); });
  };
}

void declare_vertex_normals(NodeDeclaration& node) {
  node.describe("Averages face normals at each vertex.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto normals =
      node.optional_input<FaceVectors>("normals", "Face normals to use instead of the mesh's own.");
  const auto weighting = node.choice<VertexWeighting>(
      "weighting",
      {{"area", VertexWeighting::area},
       {"angle", VertexWeighting::angle},
       {"uniform", VertexWeighting::uniform}},
      {.help =
           "Whether a face counts by its area, by its angle at the vertex, or like any other."});
  const auto result = node.output<VertexVectors>("normals", "Unit normals.");
  node.reach({.rings = 1, .fades = true});
  node.run([=](Call& call) {
    const Mesh& input = call[mesh];
    call.set(result,
             vertex_normals(input, call[normals].value_or(face_normals(input)), call[weighting]));
  });
}

void declare_mean_curvature(NodeDeclaration& node) {
  node.describe("Computes the mean curvature and its normal at each vertex.",
                "On flat parts and borders, and where it is over 30° off, the area-weighted normal "
                "stands in.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto normals = node.output<VertexVectors>("normals", "Unit normals.");
  const auto curvature =
      node.output<VertexScalars>("curvature", "Positive where convex; 0 on borders.");
  node.reach({.rings = 1, .fades = true});
  node.run([=](Call& call) {
    const MeanCurvature result = mean_curvature(call[mesh]);
    call.set(normals, result.normals);
    call.set(curvature, result.curvature);
  });
}

void declare_principal_curvatures(NodeDeclaration& node) {
  node.describe(
      "Computes the largest and the least curvature at each vertex, and their directions.",
      "Like the other curvatures they look at the nearest edges only, so denoise first.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto max = node.output<VertexScalars>("max", "κ₁: positive where convex.");
  const auto min = node.output<VertexScalars>("min", "κ₂: negative in valleys.");
  const auto max_directions = node.output<VertexVectors>("max_directions", "Of κ₁, up to sign.");
  const auto min_directions = node.output<VertexVectors>("min_directions", "Of κ₂, up to sign.");
  node.reach({.rings = 1, .fades = true});
  node.run([=](Call& call) {
    const PrincipalCurvatures result = principal_curvatures(call[mesh]);
    call.set(max, result.max);
    call.set(min, result.min);
    call.set(max_directions, result.max_directions);
    call.set(min_directions, result.min_directions);
  });
}

void declare_measure_edges(NodeDeclaration& node) {
  node.describe("Measures the length of each edge, and the angle between the normals beside it.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto lengths = node.output<EdgeScalars>("lengths", "In the mesh's own units.");
  const auto angles = node.output<EdgeScalars>("angles", "In degrees; 0 on borders.");
  node.reach({.rings = 1, .fades = true});
  node.run([=](Call& call) {
    const Connectivity& connectivity = call[mesh].connectivity();
    const Buffer<Index>& halfedges = connectivity.derived<Edges>().halfedges;
    const auto by_edge = [&](const auto& measure) {
      return call[mesh].field<Edge>(
          tabulate(halfedges.size(), [&](std::size_t edge) { return measure(halfedges[edge]); }));
    };
    const VertexPoints& points = call[mesh].points();
    const FaceVectors normals = face_normals(call[mesh]);
    call.set(
        lengths, by_edge([&](Index halfedge) {
          return norm(points[connectivity.head(halfedge)] - points[connectivity.tail(halfedge)]);
        }));
    call.set(angles, by_edge([&](Index halfedge) {
               return 180 / std::numbers::pi *
                      dihedral_angle(connectivity, normals.values(), halfedge);
             }));
  });
}

void declare_mean_lengths(NodeDeclaration& node) {
  node.describe("Measures the lengths in which filters count their widths, in the file's units.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto edge = node.output<double>("edge", "The mean edge length.");
  const auto centroids = node.output<double>(
      "centroids", "The mean distance between the centroids of faces that share an edge.");
  node.reach(Reach());
  node.run([=](Call& call) {
    call.set(edge, mean_edge_length(call[mesh]));
    call.set(centroids, mean_centroid_distance(call[mesh]));
  });
}

void declare_constant_vectors(NodeDeclaration& node) {
  node.describe("Gives every face the same vector.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto value = node.param<std::vector<double>>(
      "value", {0, 0, 0}, {.help = "The vector.", .min = -1e6, .max = 1e6, .length = 3});
  const auto result = node.output<FaceVectors>("vectors", "The field.");
  node.reach(Reach());
  node.run([=](Call& call) {
    const std::vector<double> v = call[value];
    call.set(result, call[mesh].field<Face>(Buffer<Vector>(call[mesh].face_count(),
                                                           Point{v[0], v[1], v[2]}.as<float>())));
  });
}

}  // namespace

void add_mesh_nodes(Registry& registry) {
  const std::string family = "Geometry";
  registry.add_node(family, "face_normals",
                    measurement(face_normals, "Computes the normal of each face.", "normals",
                                "Unit normals; zero for a face without area."));
  registry.add_node(family, "face_areas",
                    measurement(face_areas, "Computes the area of each face.", "areas",
                                "In the mesh's own units. In a file or an array, a polygon has the "
                                "sum of its triangles."));
  registry.add_node(family, "face_centroids",
                    measurement(face_centroids, "Computes the centroid of each face.", "centroids",
                                "The mean of its corners."));
  registry.add_node(family, "vertex_normals", declare_vertex_normals);
  registry.add_node(family, "mean_curvature", declare_mean_curvature);
  registry.add_node(
      family, "gaussian_curvature",
      measurement(gaussian_curvature, "Computes the Gaussian curvature at each vertex.",
                  "curvature", "Negative on saddles; 0 on borders."));
  registry.add_node(family, "principal_curvatures", declare_principal_curvatures);
  registry.add_node(family, "measure_edges", declare_measure_edges);
  registry.add_node(family, "mean_lengths", declare_mean_lengths);
  registry.add_node(family, "constant_vectors", declare_constant_vectors);
}

}  // namespace facetflow::internal
