#include "facetflow/nodes/families.h"
#include "facetflow/nodes/fields/signal.h"
#include "facetflow/nodes/normals/classic_filters.h"
#include "facetflow/nodes/normals/joint_bilateral.h"
#include "facetflow/nodes/normals/patch_guidance.h"

namespace facetflow::internal {
namespace {

struct BilateralWidths {
  explicit BilateralWidths(NodeDeclaration& node)
      : sigma_s(node.param("sigma_s", JointBilateralOptions().sigma_s,
                           {.help = "Higher gives distant neighbours more weight.",
                            .symbol = "σ_s",
                            .unit = "mean centroid distances",
                            .above = 0})),
        sigma_r(node.param("sigma_r", JointBilateralOptions().sigma_r,
                           {.help = "Higher smooths across sharper edges. 0.2 to 0.6 is usual.",
                            .symbol = "σ_r",
                            .above = 0})) {}

  Input<double> sigma_s;
  Input<double> sigma_r;
};

/// The ports of a filter that takes normals and gives normals.
struct NormalFilterPorts {
  explicit NormalFilterPorts(NodeDeclaration& node)
      : mesh(node.input<Mesh>("mesh", "The mesh.")),
        neighborhood(node.input<Neighborhood>("neighborhood", "The faces to average over.")),
        normals(node.input<FaceVectors>("normals", "Unit normals.")),
        filtered(node.output<FaceVectors>("filtered", "The filtered normals.")) {}

  template <class Options>
  void apply(Call& call,
             FaceVectors (*filter)(const Mesh&, const Neighborhood&, const FaceVectors&, Options),
             std::type_identity_t<Options> options) const {
    call.set(filtered, filter(call[mesh], call[neighborhood], call[normals], options));
  }

  Input<Mesh> mesh;
  Input<Neighborhood> neighborhood;
  Input<FaceVectors> normals;
  Output<FaceVectors> filtered;
};

void declare_patch_guidance(NodeDeclaration& node) {
  node.describe("Estimates each face's true normal from the most consistent patch around it.",
                "The result shows where the sharp edges are even under heavy noise, which makes it "
                "good guidance for a filter (Zhang et al. 2015, Algorithm 2).");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto normals = node.input<FaceVectors>("normals", "Its noisy face normals.");
  const auto guidance = node.output<FaceVectors>("guidance", "Unit normals.");
  node.reach({.rings = 2, .fades = true});
  node.memory(60);
  node.run([=](Call& call) { call.set(guidance, patch_guidance(call[mesh], call[normals])); });
}

void declare_joint_bilateral_filter(NodeDeclaration& node) {
  node.describe(
      "Averages a field among neighbours whose guidance is alike.",
      "Without guidance it is the plain bilateral filter (Zhang et al. 2015, Eq. 4). "
      "σ_r is in the guidance's units. On vertices, distances count in mean edge lengths.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh, for its areas and positions.");
  const auto neighborhood = node.input<Neighborhood>("neighborhood", "How far to average.");
  const SignalPorts ports(node, "What to filter, such as face normals.",
                          "What tells the samples apart; the signal by default.");
  const BilateralWidths widths(node);
  const auto normalize = node.optional_param<bool>(
      "normalize",
      {.help = "Scale the results to unit length. Without it, those of type `vectors` are."});
  const auto geodesic = node.choice<bool>(
      "distance", {{"euclidean", false}, {"geodesic", true}},
      {.help = "`geodesic` measures along the surface. It is far slower, and changes little."});
  node.reach([=](const Call& call) { return call[neighborhood].fading_reach(); });
  node.memory(40);
  node.run([=](Call& call) {
    JointBilateralOptions options{.sigma_s = call[widths.sigma_s],
                                  .sigma_r = call[widths.sigma_r],
                                  .normalize = ports.keeps_unit_length(call, call[normalize]),
                                  .geodesic = call[geodesic]};
    if (ports.are_face_vectors(call)) {
      call.set(ports.filtered,
               Value::of(joint_bilateral_filter(call[mesh], call[neighborhood],
                                                call[ports.signal].as<FaceVectors>(),
                                                ports.guiding_vectors(call), options)));
      return;
    }
    if (options.geodesic) throw Error("'geodesic' needs face vectors as signal and guidance");
    const Signal guide(ports.guidance_in(call, call[mesh]), std::exchange(options.sigma_r, 1),
                       true);
    const Columns own = Columns::of(call[ports.signal]);
    const GuidedSignal input(call[mesh], call[neighborhood],
                             options.normalize ? Signal(own, 1, false) : Signal(own), guide);
    call.set(ports.filtered,
             input.result(filter_samples(input.samples(), input.neighbors(), input.signal(),
                                         input.guidance(), options)));
  });
}

void declare_global_bilateral_filter(NodeDeclaration& node) {
  node.describe("Solves for normals that equal the bilateral means of their neighbours.",
                "This is the global scheme of Zheng et al. 2011.");
  const NormalFilterPorts ports(node);
  const BilateralWidths widths(node);
  const auto fidelity =
      node.param("fidelity", GlobalBilateralOptions().fidelity,
                 {.help = "The weight of staying near the input. Lower smooths more.",
                  .symbol = "λ",
                  .min = 1e-6,
                  .max = 1});
  node.reach([=](const Call& call) {
    return call[ports.neighborhood].fading_reach(std::sqrt(4 / call[fidelity]) * 4);
  });
  node.memory(1400);
  node.run([=](Call& call) {
    ports.apply(call, global_bilateral_filter,
                {call[widths.sigma_s], call[widths.sigma_r], call[fidelity]});
  });
}

void declare_threshold_filter(NodeDeclaration& node) {
  node.describe("Averages each normal with those of its neighbours that are close to it.",
                "This is one pass of Sun et al. 2007.");
  const NormalFilterPorts ports(node);
  const auto threshold =
      node.param("threshold", 0.5,
                 {.help = "The cosine of the largest angle that is smoothed over.",
                  .symbol = "T",
                  .min = -1,
                  .max = 1});
  node.reach([=](const Call& call) { return call[ports.neighborhood].fading_reach(); });
  node.memory(30);
  node.run([=](Call& call) { ports.apply(call, threshold_filter, call[threshold]); });
}

void declare_adaptive_gaussian_filter(NodeDeclaration& node) {
  const AdaptiveGaussianOptions defaults;
  node.describe("Smooths normals widely on smooth parts and narrowly near edges.",
                "Each face takes the width that best trades variance against a penalty (Ohtake et "
                "al. 2002).");
  const NormalFilterPorts ports(node);
  const auto widths = node.param(
      "widths", defaults.widths,
      {.help = "The widths to try.", .symbol = "σ", .unit = "mean centroid distances", .above = 0});
  const auto penalty =
      node.param("penalty", defaults.penalty,
                 {.help = "Higher favours larger widths.", .symbol = "c", .min = 0});
  node.reach([=](const Call& call) { return call[ports.neighborhood].fading_reach(); });
  node.memory(30);
  node.run([=](Call& call) {
    ports.apply(call, adaptive_gaussian_filter, {call[widths], call[penalty]});
  });
}

}  // namespace

void add_normal_nodes(Registry& registry) {
  const std::string family = "Normal filters";
  registry.add_node(family, "patch_guidance", declare_patch_guidance);
  registry.add_node(family, "joint_bilateral_filter", declare_joint_bilateral_filter);
  registry.add_node(family, "global_bilateral_filter", declare_global_bilateral_filter);
  registry.add_node(family, "threshold_filter", declare_threshold_filter);
  registry.add_node(family, "adaptive_gaussian_filter", declare_adaptive_gaussian_filter);
}

}  // namespace facetflow::internal
