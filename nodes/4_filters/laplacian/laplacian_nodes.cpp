#include "facetflow/nodes/families.h"
#include "facetflow/nodes/fields/signal.h"
#include "facetflow/nodes/laplacian/field_filter.h"
#include "facetflow/nodes/laplacian/laplacian.h"
#include "facetflow/nodes/limits/limits_port.h"

namespace facetflow::internal {
namespace {

Choice<Boundary> boundary_param(NodeDeclaration& node, std::string help) {
  return node.choice<Boundary>("boundary",
                               {{"curve", Boundary::curve},
                                {"fixed", Boundary::fixed},
                                {"free", Boundary::free},
                                {"projected", Boundary::projected}},
                               {.help = std::move(help)});
}

Choice<EdgeWeights> weights_param(NodeDeclaration& node, std::string help) {
  return node.choice<EdgeWeights>("weights",
                                  {{"unit", EdgeWeights::unit},
                                   {"fujiwara", EdgeWeights::fujiwara},
                                   {"cotangent", EdgeWeights::cotangent}},
                                  {.help = std::move(help)});
}

/// Each step reads one ring further, but most filters weigh the outer rings very little.
Reach reach_of(const TransferFunction& filter) {
  const auto degree = static_cast<double>(filter.chebyshev_coefficients().size());
  const auto steps = static_cast<double>(filter.factor_count());
  return {.rings = degree + std::min(steps, 4 * std::sqrt(steps)), .fades = true};
}

struct ConstraintPorts {
  explicit ConstraintPorts(NodeDeclaration& node)
      : fixed(node.optional_input<Selection>("fixed", "Vertices that must not move.")),
        creases(node.optional_input<Selection>(
            "creases", "Vertices on curves that are smoothed on their own.")),
        crease_edges(node.optional_input<EdgeSelection>("crease_edges", "Such curves as edges.")),
        boundary_normals(node.optional_input<VertexVectors>(
            "boundary_normals", "The directions for `projected`, in place of the mesh's normals.")),
        boundary(boundary_param(
            node,
            "Open borders are smoothed as curves, stay, shrink, or move along their normals.")),
        curves_only(node.param("curves_only", false,
                               {.help = "Move nothing but border and crease curves."})),
        fix_creases(node.param("fix_creases", false,
                               {.help = "Creases stay, instead of being smoothed as curves."})) {}

  Constraints operator()(const Call& call) const {
    return {.boundary = call[boundary],
            .fixed = call[fixed],
            .creases = call[creases],
            .curves_only = call[curves_only],
            .crease_edges = call[crease_edges],
            .fix_creases = call[fix_creases],
            .boundary_normals = call[boundary_normals]};
  }

  OptionalInput<Selection> fixed;
  OptionalInput<Selection> creases;
  OptionalInput<EdgeSelection> crease_edges;
  OptionalInput<VertexVectors> boundary_normals;
  Choice<Boundary> boundary;
  Input<bool> curves_only;
  Input<bool> fix_creases;
};

void declare_isotropic_laplacian(NodeDeclaration& node) {
  node.describe("Makes the operator that pulls each vertex towards its neighbours.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const ConstraintPorts constraints(node);
  const auto weights = weights_param(
      node, "`unit` also evens out the triangles; the others make vertices slide less.");
  const auto refresh =
      node.param("refresh", 0,
                 {.help = "Recompute the weights after this many steps; 0 for never.", .min = 0});
  const auto laplacian = node.output<Laplacian>("laplacian", "The operator.");
  node.reach({.rings = 1, .fades = true});
  node.memory(20);
  node.run([=](Call& call) {
    call.set(laplacian,
             Laplacian::isotropic(call[mesh], {call[weights], call[refresh], constraints(call)}));
  });
}

void declare_anisotropic_laplacian(NodeDeclaration& node) {
  node.describe(
      "Makes the operator that moves vertices only along given face normals.",
      "Smoothing with it fits the mesh to those normals, with no sliding (Taubin 2001, Eq. 13).");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto normals = node.input<FaceVectors>("normals", "Smooth unit normals.");
  const ConstraintPorts constraints(node);
  const auto laplacian = node.output<Laplacian>("laplacian", "The operator.");
  node.reach({.rings = 1, .fades = true});
  node.memory(20);
  node.run([=](Call& call) {
    call.set(laplacian, Laplacian::anisotropic(call[mesh], call[normals], constraints(call)));
  });
}

void declare_factor_filter(NodeDeclaration& node) {
  node.describe(
      "Designs a filter from a list of step factors.",
      "One factor gives Laplacian smoothing. A positive and a slightly larger negative one give "
      "the λ|μ filter, which does not shrink (Taubin 2001, Eq. 9).");
  node.cheap();
  const auto factors = node.required_param<std::vector<double>>(
      "factors",
      {.help = "The factor of each step: λ and μ in the paper.", .min = -100, .max = 100});
  const auto repeats =
      node.param("repeats", 1, {.help = "How often to go through the list.", .min = 0});
  const auto filter = node.output<TransferFunction>("filter", "The filter.");
  node.reach(Reach());
  node.run([=](Call& call) {
    const TransferFunction result = TransferFunction::of_factors(call[factors], call[repeats]);
    constexpr int samples = 40;
    for (int i = 1; i <= samples; ++i) {
      if (std::abs(result(2.0 * i / samples)) < 10) continue;
      call.warnings()(
          "these factors amplify some detail more than tenfold, so the mesh may grow spikes");
      break;
    }
    call.set(filter, result);
  });
}

void declare_sinc_filter(NodeDeclaration& node) {
  node.describe("Designs a windowed-sinc low-pass filter, which does not shrink.");
  node.cheap();
  const auto degree = node.param(
      "degree", 20,
      {.help = "The number of steps. More give a sharper cut.", .min = 1, .max = 10'000});
  const auto pass_band = node.param(
      "pass_band", 0.1,
      {.help = "The highest frequency to keep. Lower smooths more, but needs more steps.",
       .symbol = "k_PB",
       .above = 0,
       .max = 2});
  const auto filter = node.output<TransferFunction>("filter", "The filter.");
  node.reach(Reach());
  node.run([=](Call& call) {
    call.set(filter, TransferFunction::windowed_sinc(call[degree], call[pass_band]));
  });
}

void declare_apply_filter(NodeDeclaration& node) {
  node.describe("Filters the vertex positions with any operator and any filter.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto laplacian = node.input<Laplacian>("laplacian", "The operator.");
  const auto filter = node.input<TransferFunction>("filter", "The filter.");
  const LimitsPort limits(node);
  const auto result = node.output<Mesh>("mesh", "The filtered mesh.");
  node.reach([=](const Call& call) { return reach_of(call[filter]); });
  node.memory(30);
  node.run([=](Call& call) {
    call.set(result, apply_filter(call[mesh], call[laplacian], call[filter], limits(call)));
  });
}

void declare_laplacian_filter(NodeDeclaration& node) {
  node.describe("Filters any field of the vertices or faces, as apply_filter does positions.",
                "Without guidance it is linear, and blurs steps.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const SignalPorts ports(node, "What to filter.", "Neighbours count less where this differs.");
  const auto filter = node.input<TransferFunction>("filter", "From factor_filter or sinc_filter.");
  const auto fixed = node.optional_input<Selection>("fixed", "What is in it keeps its values.");
  const auto weights = weights_param(node, "The others suit uneven triangles better than `unit`.");
  const auto sigma_r = node.param("sigma_r", FieldFilterOptions().sigma_r,
                                  {.help = "Differences in the guidance well above this are kept.",
                                   .symbol = "σ_r",
                                   .above = 0});
  node.reach([=](const Call& call) { return reach_of(call[filter]); });
  node.memory(30);
  node.run([=](Call& call) {
    FieldFilterOptions options{
        .weights = call[weights], .sigma_r = call[sigma_r], .fixed = call[fixed]};
    if (call[ports.guidance]) options.guidance = ports.guidance_in(call, call[mesh]);
    call.set(ports.filtered,
             filter_field(call[mesh], Columns::of(call[ports.signal]), call[filter], options));
  });
}

void declare_smooth_normals(NodeDeclaration& node) {
  node.describe("Filters face normals on the sphere, by rotating each towards its neighbours.",
                "This is Fig. 7 of Taubin 2001.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto normals = node.input<FaceVectors>("normals", "Unit normals.");
  const auto filter = node.input<TransferFunction>("filter", "From factor_filter.");
  const auto fixed = node.optional_input<Selection>("fixed", "The faces in it keep their normals.");
  const auto prescribed = node.optional_input<FaceVectors>(
      "prescribed", "The normals for those faces to keep instead.");
  const auto creases =
      node.optional_input<Selection>("creases", "Faces with two corners in it keep their normals.");
  const auto crease_edges = node.optional_input<EdgeSelection>(
      "crease_edges", "The faces along these keep their normals.");
  const auto corners =
      node.param("fixed_corners", 3,
                 {.help = "The selected corners that fix a face. 2 takes the faces along a crease.",
                  .min = 1,
                  .max = 3});
  const auto boundary = boundary_param(
      node, "Unless this is `free`, the faces along open borders keep their normals.");
  const auto result = node.output<FaceVectors>("normals", "The smoothed normals.");
  node.reach([=](const Call& call) { return reach_of(call[filter]); });
  node.memory(30);
  node.run([=](Call& call) {
    call.set(result, smooth_normals(call[mesh], call[normals], call[filter],
                                    {call[boundary] != Boundary::free, call[fixed], call[corners],
                                     call[prescribed], call[crease_edges], call[creases]}));
  });
}

}  // namespace

void add_laplacian_nodes(Registry& registry) {
  const std::string family = "Linear filters";
  registry.add_node(family, "isotropic_laplacian", declare_isotropic_laplacian);
  registry.add_node(family, "anisotropic_laplacian", declare_anisotropic_laplacian);
  registry.add_node(family, "factor_filter", declare_factor_filter);
  registry.add_node(family, "sinc_filter", declare_sinc_filter);
  registry.add_node(family, "apply_filter", declare_apply_filter);
  registry.add_node(family, "laplacian_filter", declare_laplacian_filter);
  registry.add_node(family, "smooth_normals", declare_smooth_normals);
}

}  // namespace facetflow::internal
