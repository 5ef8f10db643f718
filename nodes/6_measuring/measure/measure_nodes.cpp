#include <algorithm>
#include <cmath>
#include <numeric>

#include "facetflow/nodes/families.h"
#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/measure/color_map.h"
#include "facetflow/nodes/measure/errors.h"
#include "facetflow/nodes/measure/signed_deviation.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/solids.h"

namespace facetflow::internal {
namespace {

double mean_of(std::span<const double> values, std::size_t count) {
  return std::accumulate(values.begin(), values.end(), 0.0) /
         static_cast<double>(std::max<std::size_t>(count, 1));
}

/// The ports of a node that compares two normal fields.
struct NormalPorts {
  explicit NormalPorts(NodeDeclaration& node)
      : mesh(node.input<Mesh>("mesh", "The mesh.")),
        reference(node.input<FaceVectors>("reference", "The true normals; see reference_normals.")),
        normals(node.optional_input<FaceVectors>("normals",
                                                 "Normals to judge instead of the mesh's own.")) {}

  auto compare(const Call& call, const auto& measure) const {
    return measure(call[mesh], call[normals].value_or(face_normals(call[mesh])), call[reference]);
  }

  Input<Mesh> mesh;
  Input<FaceVectors> reference;
  OptionalInput<FaceVectors> normals;
};

void declare_reference_normals(NodeDeclaration& node) {
  node.describe("Carries another mesh's face normals over to this one.",
                "If the two files have the same faces in the same order, those correspond. "
                "Otherwise each face takes the normal of the nearest one, with a warning.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh that the normals are for.");
  const auto reference = node.input<Mesh>("reference", "The mesh that they come from.");
  const auto normals = node.output<FaceVectors>("normals", "A field of `mesh`.");
  node.run([=](Call& call) {
    call.set(normals, reference_normals(call[mesh], call[reference], call.warnings()));
  });
}

void declare_normal_error(NodeDeclaration& node) {
  node.describe("Measures the angles between face normals and the true ones.");
  node.cheap();
  const NormalPorts ports(node);
  const auto angles =
      node.output<FaceScalars>("angles", "In degrees; 180 for a face that has collapsed.");
  const auto mean = node.output<double>("mean", "δ: their unweighted mean.");
  const auto flipped =
      node.output<int>("flipped", "The number of faces that are off by more than 90°.");
  node.run([=](Call& call) {
    const FaceScalars errors = ports.compare(call, normal_errors);
    call.set(angles, errors);
    call.set(mean, mean_of(errors.values(), errors.size()));
    call.set(flipped, static_cast<int>(
                          std::ranges::count_if(errors, [](double angle) { return angle > 90; })));
  });
}

void declare_edge_error(NodeDeclaration& node) {
  node.describe(
      "Measures how far the angle across each edge is from the true one.",
      "It shows whether normals mark the right edges as sharp (Zhang et al. 2015, Eq. 12).");
  node.cheap();
  const NormalPorts ports(node);
  const auto angles = node.output<EdgeScalars>("angles", "θ, in degrees; 0 on borders.");
  const auto mean = node.output<double>("mean", "The mean over the edges that have two faces.");
  node.run([=](Call& call) {
    const EdgeScalars errors = ports.compare(call, edge_errors);
    call.set(angles, errors);
    call.set(mean, mean_of(errors.values(),
                           errors.size() - call[ports.mesh].connectivity().border_edges));
  });
}

void declare_surface_distance(NodeDeclaration& node) {
  node.describe("Measures the distance from each vertex to another mesh's surface.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto reference = node.input<Mesh>("reference", "The true surface, with any connectivity.");
  const auto distances = node.output<VertexScalars>("distances", "In the meshes' own units.");
  const auto mean = node.output<double>("mean", "D_mean: their unweighted mean.");
  const auto max = node.output<double>("max", "D_max: the largest.");
  node.run([=](Call& call) {
    const VertexScalars result = surface_distances(call[mesh], call[reference]);
    call.set(distances, result);
    call.set(mean, mean_of(result.values(), result.size()));
    call.set(max, std::ranges::max(result));
  });
}

void declare_signed_deviation(NodeDeclaration& node) {
  node.describe(
      "Measures how far a mesh lies outside or inside a reference, and what it lacks of it.",
      "Their faces may differ. Means and shares are by the mesh's area. It warns if the "
      "two are plainly not aligned.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto reference = node.input<Mesh>("reference", "The true surface.");
  const auto tolerance = node.optional_param<double>(
      "tolerance",
      {.help =
           "How far off it may be. By default, a thousandth of the root of the reference's area.",
       .unit = "the file's units",
       .above = 0});
  const auto distances =
      node.output<VertexScalars>("distances", "Those of the vertices. Outside is positive.");
  using Figure = std::function<double(const SignedDeviation&)>;
  std::vector<std::pair<Output<double>, Figure>> figures;
  const auto figure = [&](const std::string& name, const Figure& value, const std::string& help) {
    figures.emplace_back(node.output<double>(name, help), value);
  };
  figure("hausdorff", &SignedDeviation::hausdorff,
         "The furthest that either surface lies from the other.");
  figure("rms", &SignedDeviation::rms, "The root mean square of the distances.");
  figure("mean", &SignedDeviation::mean, "Their mean, with their signs.");
  figure("within", &SignedDeviation::within, "The share that is within the tolerance.");
  figure("band", &SignedDeviation::tolerance, "That tolerance.");
  std::vector<std::pair<Output<std::vector<double>>, SignedDeviation::Extreme SignedDeviation::*>>
      places;
  const auto extreme = [&](const std::string& name,
                           SignedDeviation::Extreme SignedDeviation::* member,
                           const std::string& help) {
    figure(name, [member](const SignedDeviation& found) { return (found.*member).value; }, help);
    places.emplace_back(node.output<std::vector<double>>(name + "_at", "Where that is."), member);
  };
  extreme("least", &SignedDeviation::least, "The least signed distance.");
  extreme("greatest", &SignedDeviation::greatest, "The greatest.");
  extreme("missed", &SignedDeviation::missed,
          "The furthest that the reference lies from the mesh.");
  const auto shares =
      node.output<std::vector<double>>("shares", "A histogram: the shares in 40 even classes.");
  figure("range", &SignedDeviation::range,
         "How far those reach to either side. The ends take the rest.");
  node.run([=](Call& call) {
    const SignedDeviation found(call[mesh], call[reference], call[tolerance], call.warnings());
    call.set(distances, found.distances);
    call.set(shares, found.shares);
    for (const auto& [output, value] : figures) call.set(output, value(found));
    for (const auto& [output, member] : places) {
      const auto [x, y, z] = (found.*member).place;
      call.set(output, {x, y, z});
    }
  });
}

void declare_vertex_deviation(NodeDeclaration& node) {
  node.describe("Measures how far each vertex is from its counterpart in another mesh.",
                "Unlike surface_distance, it sees sliding too (Zhang et al. 2019, Fig. 5).");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto reference = node.input<Mesh>("reference", "A mesh with the same faces.");
  const auto align =
      node.param("align", true, {.help = "First shift the mesh so that the two centroids meet."});
  const auto deviations = node.output<VertexScalars>("deviations", "In the meshes' own units.");
  const auto mean = node.output<double>("mean", "Their unweighted mean.");
  const auto max = node.output<double>("max", "The largest.");
  const auto norm = node.output<double>("norm", "The square root of the sum of their squares.");
  node.run([=](Call& call) {
    const VertexScalars result = vertex_deviations(call[mesh], call[reference], call[align]);
    call.set(deviations, result);
    call.set(mean, mean_of(result.values(), result.size()));
    call.set(max, std::ranges::max(result));
    call.set(norm,
             std::sqrt(std::inner_product(result.begin(), result.end(), result.begin(), 0.0)));
  });
}

void declare_sted_error(NodeDeclaration& node) {
  node.describe(
      "Measures how unevenly edges have changed in length, which is what the eye notices.",
      "This is the spatial part of STED (Váša and Skala 2011), over one-rings.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto reference = node.input<Mesh>("reference", "The true shape.");
  const auto deviations =
      node.output<VertexScalars>("deviations", "Of the relative changes around each vertex.");
  const auto mean = node.output<double>("mean", "Their unweighted mean.");
  node.run([=](Call& call) {
    const VertexScalars result = edge_length_deviations(call[mesh], call[reference]);
    call.set(deviations, result);
    call.set(mean, mean_of(result.values(), result.size()));
  });
}

void declare_volume_change(NodeDeclaration& node) {
  node.describe(
      "Measures how a mesh's volume differs from a reference's.",
      "Holes count as capped. Parts that are mostly open, such as a relief, have no volume.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto reference = node.input<Mesh>("reference", "The true shape.");
  const auto change =
      node.output<double>("change", "As a fraction of the reference's volume; 0 if that has none.");
  node.run([=](Call& call) { call.set(change, volume_change(call[mesh], call[reference])); });
}

void declare_crossing_faces(NodeDeclaration& node) {
  node.describe("Finds the faces that cut through another.", "Faces that only touch do not count.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto faces = node.output<FaceSelection>("faces", "Those faces.");
  const auto count = node.output<int>("count", "Their number, in triangles.");
  node.run([=](Call& call) {
    const FaceSelection found = crossing_faces(call[mesh]);
    call.set(faces, found);
    call.set(count, static_cast<int>(std::ranges::count(found, 1)));
  });
}

void declare_color_by(NodeDeclaration& node) {
  node.describe("Gives a mesh vertex colours that show a field, from dark blue to yellow.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto field = node.any_input<VertexScalars, FaceScalars>("field", "The values to show.");
  const auto max = node.param(
      "max", 0.0, {.help = "The value shown as yellow; 0 for the 99th percentile.", .min = 0});
  const auto result =
      node.output<Mesh>("mesh", "The mesh, with these colours in place of its own.");
  node.run([=](Call& call) {
    const auto given = call[field];
    const auto* by_face = std::get_if<FaceScalars>(&given);
    const VertexScalars values =
        by_face != nullptr ? at_vertices(call[mesh], *by_face) : std::get<VertexScalars>(given);
    // These colours go without a legend, so they always mean the same.
    const ColorScale scale(values.values(),
                           {.top = unless_zero(call[max]), .centers_on_zero = false});
    call.set(result, colored(call[mesh], values, scale));
  });
}

}  // namespace

void add_measure_nodes(Registry& registry) {
  const std::string family = "Measures";
  registry.add_node(family, "reference_normals", declare_reference_normals);
  registry.add_node(family, "normal_error", declare_normal_error);
  registry.add_node(family, "edge_error", declare_edge_error);
  registry.add_node(family, "surface_distance", declare_surface_distance);
  registry.add_node(family, "signed_deviation", declare_signed_deviation);
  registry.add_node(family, "vertex_deviation", declare_vertex_deviation);
  registry.add_node(family, "sted_error", declare_sted_error);
  registry.add_node(family, "volume_change", declare_volume_change);
  registry.add_node(family, "crossing_faces", declare_crossing_faces);
  registry.add_node(family, "color_by", declare_color_by);
}

}  // namespace facetflow::internal
