#include "facetflow/nodes/families.h"
#include "facetflow/nodes/fields/sd_field.h"
#include "facetflow/nodes/fields/signal.h"
#include "facetflow/nodes/normals/sd_filter.h"
#include "facetflow/nodes/normals/size_filter.h"
#include "facetflow/nodes/sd/scale_list.h"
#include "facetflow/nodes/sd/sd_params.h"
#include "facetflow/nodes/sd/sizes.h"

namespace facetflow::internal {
namespace {

void declare_sd_neighborhood(NodeDeclaration& node) {
  node.describe(
      "Finds the faces within 3η of each face, as the SD filter needs them.",
      "Time and memory grow with the square of η. One that would not fit is refused beforehand.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto eta = SdParams::eta_param(node, SdOptions().eta, "mean centroid distances");
  const auto result =
      node.output<Neighborhood>("neighborhood", "Each face's neighbours, all mutual.");
  node.reach(Reach());
  node.memory(80);
  node.run([=](Call& call) {
    call.set(result, sd_neighborhood(call[mesh], call[eta], call.warnings()));
  });
}

void declare_sd_filter(NodeDeclaration& node) {
  const SdOptions defaults;
  node.describe(
      "Removes detail of one size from a field, and keeps its edges.",
      "This is the static/dynamic filter (Zhang et al. 2019). ν and μ are in the units of "
      "the signal and the guidance, and λ in the square of the signal's. On vertices, η "
      "counts in mean edge lengths.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh, for its areas and positions.");
  const auto neighborhood =
      node.input<Neighborhood>("neighborhood", "From sd_neighborhood, which sets η.");
  const SignalPorts ports(node, "What to filter, such as face normals.",
                          "The static guidance; the signal by default.");
  const auto lambda_by_face =
      node.optional_input<FaceScalars>("lambda_by_face", "λ for each face, in place of `lambda`.");
  const auto nu_by_face =
      node.optional_input<FaceScalars>("nu_by_face", "ν for each face, in place of `nu`.");
  const SdParams params(node, defaults, "mean centroid distances");
  const auto unit_length = node.optional_param<bool>(
      "unit_length",
      {.help = "Keep vectors at unit length (Eq. 15). Without it, those of type `vectors` are."});
  const auto solver = node.choice<SdSolver>(
      "solver", {{"fixed_point", SdSolver::fixed_point}, {"mm", SdSolver::majorization}},
      {.help = "`mm` (Eq. 10) is far slower, and needs `unit_length: false`."});
  const auto max_iterations = node.param("max_iterations", defaults.max_iterations,
                                         {.help = "The most iterations.", .min = 0});
  const auto tolerance = node.param("tolerance", defaults.tolerance,
                                    {.help = "Stop once an iteration changes less than this.",
                                     .symbol = "ε",
                                     .unit = "degrees",
                                     .min = 0,
                                     .max = 180});
  const auto record_energy = node.param("record_energy", defaults.record_energy,
                                        {.help = "Fill `energy`, which doubles the time."});
  const auto iterations = node.output<int>("iterations", "How many were run.");
  const auto energy = node.output<std::vector<double>>(
      "energy", "Eq. 4 per unit area, at the start and after each iteration.");
  node.reach([=](const Call& call) {
    return call[neighborhood].fading_reach(std::min(call[max_iterations], 6));
  });
  node.memory(60);
  node.run([=](Call& call) {
    SdOptions options = params.options(call);
    options.unit_length = ports.keeps_unit_length(call, call[unit_length]);
    options.solver = call[solver];
    options.max_iterations = call[max_iterations];
    options.tolerance = call[tolerance];
    options.record_energy = call[record_energy];
    options.lambda_by_face = call[lambda_by_face];
    options.nu_by_face = call[nu_by_face];
    SdFieldResult result;
    if (ports.are_face_vectors(call)) {
      SdResult own = sd_filter(call[mesh], call[neighborhood], call[ports.signal].as<FaceVectors>(),
                               ports.guiding_vectors(call), options);
      result = {Value::of(own.signal), own.iterations, std::move(own.energy)};
    } else {
      result = sd_filter_field(call[mesh], call[neighborhood], Columns::of(call[ports.signal]),
                               ports.guidance_in(call, call[mesh]), options);
    }
    call.set(ports.filtered, result.signal);
    call.set(iterations, result.iterations);
    call.set(energy, std::move(result.energy));
  });
}

void declare_filter_normals_by_size(NodeDeclaration& node) {
  node.describe("Removes detail up to a width from face normals, and keeps edges.",
                "The result hardly depends on how dense the mesh is, nor do time and memory on the "
                "width. Give `oriented_vertex_update` the same `size`.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh, for its areas and positions.");
  const auto normals = node.input<FaceVectors>("normals", "The unit normals to filter.");
  const auto size = size_param(node);
  const auto filtered = node.output<FaceVectors>("normals", "The filtered normals.");
  node.reach([=](const Call& call) { return Reach{3, 0.8 * call[size], true}; });
  node.memory(50);
  node.run([=](Call& call) {
    call.set(filtered,
             filter_normals_by_size(call[mesh], call[normals], call[size], call.warnings()));
  });
}

void declare_spread_sizes(NodeDeclaration& node) {
  node.describe("Spreads widths from the mean edge length to the size of the mesh.",
                "That size is half the root of its area. Neither end is among them.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto count = count_param(node);
  const auto sizes = node.output<std::vector<double>>(
      "sizes", "At equal ratios, coarse to fine, in the file's units.");
  node.reach(Reach());
  node.run([=](Call& call) { call.set(sizes, spread_sizes(call[mesh], call[count])); });
}

void declare_list_scales(NodeDeclaration& node) {
  node.describe("Turns the settings of a decomposition into its scales, in order.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const ScaleListPorts ports(node);
  const auto asked = node.optional_param<bool>(
      "keep_shape", {.help = "Boost only what is not steep, and add no fold or crossing. It is on "
                             "unless `sizes` or `filters` are given."});
  const auto keep_shape = node.output<bool>("keep_shape", "For recombine_scales.");
  node.reach(Reach());
  node.run([=](Call& call) {
    const bool are_spread = ports.run(call, [&](int count) {
      // Any width leaves a mesh without area as it is.
      return Extent::of(call[mesh].geometry().samples).width > 0
                 ? spread_sizes(call[mesh], count)
                 : std::vector<double>(static_cast<std::size_t>(count), 1);
    });
    call.set(keep_shape, call[asked].value_or(are_spread));
  });
}

void declare_suggest_sd_parameters(NodeDeclaration& node) {
  node.describe("Suggests ν and μ that smooth two regions and keep the edge between them.",
                "It fails, and says why, if no ν does both (Zhang et al. 2019, Fig. 13).");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto first = node.input<Selection>("first", "A region on one side of the edge to keep.");
  const auto second = node.input<Selection>("second", "A region on its other side.");
  const auto ratio = node.param(
      "ratio", 3.0, {.help = "μ as a multiple of ν.", .symbol = "a", .min = 1, .max = 10});
  const auto nu = node.output<double>("nu", "Midway between the two bounds.");
  const auto mu = node.output<double>("mu", "`ratio` times that.");
  const auto nu_min =
      node.output<double>("nu_min", "Below this, edges would form within the regions.");
  const auto nu_max = node.output<double>("nu_max", "Above this, the regions would blend.");
  node.run([=](Call& call) {
    const SdSuggestion suggestion =
        suggest_sd_parameters(call[mesh], call[first], call[second], call[ratio]);
    call.set(nu, suggestion.nu);
    call.set(mu, suggestion.mu);
    call.set(nu_min, suggestion.nu_min);
    call.set(nu_max, suggestion.nu_max);
  });
}

}  // namespace

void add_sd_nodes(Registry& registry) {
  const std::string family = "Normal filters";
  registry.add_node(family, "sd_neighborhood", declare_sd_neighborhood);
  registry.add_node(family, "sd_filter", declare_sd_filter);
  registry.add_node(family, "filter_normals_by_size", declare_filter_normals_by_size);
  registry.add_node("Scales", "list_scales", declare_list_scales);
  registry.add_node("Scales", "spread_sizes", declare_spread_sizes);
  registry.add_node(family, "suggest_sd_parameters", declare_suggest_sd_parameters);
}

}  // namespace facetflow::internal
