#include "facetflow/nodes/families.h"
#include "facetflow/nodes/laplacian/integrate.h"

namespace facetflow::internal {
namespace {

void declare_integrate_normals(NodeDeclaration& node) {
  const IntegrationOptions defaults;
  node.describe("Finds the shape that best fits a field of face or vertex normals.",
                "Each step carries a change one edge further, so a large one needs many (Taubin "
                "2001, Section 10).");
  const auto mesh = node.input<Mesh>("mesh", "The shape to start from.");
  const auto normals = node.any_input<FaceVectors, VertexVectors>("normals", "The field.");
  const auto fixed = node.optional_input<Selection>("fixed", "Vertices that must not move.");
  const auto iterations =
      node.param("iterations", defaults.iterations, {.help = "The number of steps.", .min = 0});
  const auto lambda =
      node.param("lambda", defaults.lambda,
                 {.help = "The size of a step.", .symbol = "λ", .above = 0, .max = 1});
  const auto result = node.output<Mesh>("mesh", "The fitted mesh.");
  const auto residual =
      node.output<double>("residual", "ψ of Eq. 22, in the mesh's units squared.");
  node.run([=](Call& call) {
    const Integration integration = std::visit(
        [&](const auto& field) {
          return integrate_normals(call[mesh], field,
                                   {call[iterations], call[lambda], call[fixed]});
        },
        call[normals]);
    call.set(result, integration.mesh);
    call.set(residual, integration.residual);
  });
}

void declare_split_field(NodeDeclaration& node) {
  node.describe("Splits face vectors into their parts along and across the faces' own normals.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto field = node.input<FaceVectors>("field", "The vectors.");
  const auto normal = node.output<FaceVectors>("normal", "The part that the mesh has integrated.");
  const auto tangential = node.output<FaceVectors>("tangential", "The rest.");
  const auto residual =
      node.output<double>("residual", "ψ of Taubin's Eq. 22, which that rest causes.");
  node.run([=](Call& call) {
    const FieldSplit split = split_field(call[mesh], call[field]);
    call.set(normal, split.normal);
    call.set(tangential, split.tangential);
    call.set(residual, split.residual);
  });
}

void declare_test_integrability(NodeDeclaration& node) {
  const IntegrabilityOptions defaults;
  node.describe("Tests whether any shape has the given face normals, and how many do.",
                "This is Section 10.1 of Taubin 2001. It factorises a matrix, so its time and "
                "memory grow faster than the mesh.");
  const auto mesh = node.input<Mesh>("mesh", "Its faces, and the places of the fixed vertices.");
  const auto normals = node.input<FaceVectors>("normals", "The field. A zero leaves a face free.");
  const auto fixed = node.optional_input<Selection>("fixed", "Vertices that must not move.");
  const auto tolerance = node.param(
      "tolerance", defaults.tolerance,
      {.help = "A misfit up to this counts as none.", .unit = "degrees", .min = 0.001, .max = 10});
  const auto count = node.param("count", defaults.count,
                                {.help = "How many misfits to find.", .min = 1, .max = 100});
  const auto integrable = node.output<bool>(
      "integrable", "Whether a shape fits the field, and has no face that collapses.");
  const auto freedom = node.output<int>(
      "freedom", "h: the independent ways to fit, up to `count`. Scaling is one; shifts are none.");
  const auto misfits = node.output<std::vector<double>>(
      "misfits", "The least singular values, as angles between edges and planes, in degrees.");
  node.run([=](Call& call) {
    Integrability result =
        test_integrability(call[mesh], call[normals], {call[fixed], call[tolerance], call[count]});
    call.set(integrable, result.integrable);
    call.set(freedom, result.freedom);
    call.set(misfits, std::move(result.misfits));
  });
}

}  // namespace

void add_integration_nodes(Registry& registry) {
  const std::string family = "Linear filters";
  registry.add_node(family, "integrate_normals", declare_integrate_normals);
  registry.add_node(family, "split_field", declare_split_field);
  registry.add_node(family, "test_integrability", declare_test_integrability);
}

}  // namespace facetflow::internal
