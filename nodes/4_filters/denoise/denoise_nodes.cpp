#include "facetflow/framework/support/whole.h"
#include "facetflow/nodes/denoise/denoise.h"
#include "facetflow/nodes/denoise/findings.h"
#include "facetflow/nodes/denoise/grain.h"
#include "facetflow/nodes/denoise/noise_share.h"
#include "facetflow/nodes/denoise/voxel_steps.h"
#include "facetflow/nodes/families.h"
#include "facetflow/nodes/scales/scale_stack.h"
#include "facetflow/nodes/select/select.h"

namespace facetflow::internal {
namespace {

void declare_pull_in_spikes(NodeDeclaration& node) {
  node.describe("Moves lone vertices that stand far out of the surface back into it.",
                "Such a vertex has edges over eight times as long as those around its neighbours.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto fixed = node.optional_input<Selection>("fixed", "Vertices that must not move.");
  const auto warn = node.param(
      "warn", true, {.help = "Say how many there were. finish_denoising can do that instead."});
  const auto result = node.output<Mesh>("mesh", "The mesh without spikes.");
  const auto spikes = node.output<Selection>("spikes", "The vertices that were pulled in.");
  node.reach({.rings = 2, .fades = true});
  node.run([=](Call& call) {
    const Mesh whole =
        pull_in_spikes(call[mesh], call[warn] ? call.warnings() : Warn(), call[fixed]);
    call.set(result, whole);
    call.set(spikes, moved_vertices(whole, call[mesh]));
  });
}

void declare_start_denoising(NodeDeclaration& node) {
  node.describe("Prepares the learned denoiser for a mesh.",
                "Repeat predict_normals and follow_estimate 'stages' times, as the graph "
                "'denoise' does.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The noisy mesh.");
  const auto clean = node.optional_input<Selection>(
      "clean", "Vertices that need no denoising, and stay. If all do, there are no stages.");
  const auto estimate =
      node.output<NormalEstimate>("estimate", "What the first stage starts from.");
  const auto neighborhood =
      node.output<Neighborhood>("neighborhood", "The faces that the stages look at.");
  const auto stages = node.output<int>("stages", "The number of stages.");
  node.reach(Reach());
  node.memory(80);
  node.run([=](Call& call) {
    const std::optional<Selection> done = call[clean];
    warn_of_loose_faces(call[mesh], call.warnings());
    const NormalEstimate first(call[mesh], sampling_of(call[mesh]), done);
    call.set(estimate, first);
    call.set(neighborhood, topological_neighborhood(call[mesh], denoising_rings));
    call.set(stages, done && std::ranges::count(*done, 0) == 0 ? 0 : first.stages_left());
  });
}

void declare_predict_normals(NodeDeclaration& node) {
  node.describe("Estimates the true face normals with the learned denoiser's next stage.",
                "If no stage is left, the last one runs again.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh as the stages so far have left it.");
  const auto noisy = node.input<Mesh>("noisy", "The mesh before the first stage.");
  const auto neighborhood = node.input<Neighborhood>("neighborhood", "From start_denoising.");
  const auto previous =
      node.input<NormalEstimate>("previous", "From the stage before, or start_denoising.");
  const auto normals = node.output<FaceVectors>("normals", "The estimated unit normals.");
  const auto estimate = node.output<NormalEstimate>("estimate", "What the next stage starts from.");
  node.reach({.rings = 9, .fades = true});
  node.memory(270);
  node.run([=](Call& call) {
    const NormalEstimate next =
        predict_normals(call[mesh], call[noisy], call[neighborhood], call[previous]);
    call.set(normals, next.normals());
    call.set(estimate, next);
  });
}

void declare_untangling_vertex_update(NodeDeclaration& node) {
  node.describe(
      "Moves the vertices so that the faces fit the given normals, and unfolds folds.",
      "It is vertex_update, but the vertices of a face that cannot follow its normal also "
      "slide towards their neighbours.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto noisy =
      node.input<Mesh>("noisy", "The mesh to stay close to, where it had nearly these normals.");
  const auto normals = node.input<FaceVectors>("normals", "The unit normals to fit.");
  const auto moved = node.output<Mesh>("mesh", "The mesh with its vertices moved.");
  node.reach({.rings = 4, .fades = true});
  node.memory(60);
  node.run([=](Call& call) {
    call.set(moved, fit_and_untangle(call[mesh], call[noisy], call[normals]));
  });
}

void declare_follow_estimate(NodeDeclaration& node) {
  node.describe("Moves the vertices as a stage of the learned denoiser asks.",
                "It raises the faces to their estimated places, and fits them to their normals. "
                "The vertices of a range image or a height field stay on their lines of sight. "
                "After the last stage, parts in which it found no noise are put back exactly.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh that the stage looked at.");
  const auto noisy = node.input<Mesh>("noisy", "The mesh before the first stage.");
  const auto estimate = node.input<NormalEstimate>("estimate", "From predict_normals.");
  const auto moved = node.output<Mesh>("mesh", "The mesh with its vertices moved.");
  node.reach({.rings = 4, .fades = true});
  node.memory(40);
  node.run([=](Call& call) {
    call.set(moved, follow_estimate(call[mesh], call[noisy], call[estimate]));
  });
}

void declare_spare_clean_parts(NodeDeclaration& node) {
  node.describe("Puts back exactly those parts of a mesh in which the stages found no noise.",
                "follow_estimate does this by itself; untangling_vertex_update does not.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh after the last stage.");
  const auto noisy = node.input<Mesh>("noisy", "The mesh before the first stage.");
  const auto estimate = node.input<NormalEstimate>("estimate", "From the last stage.");
  const auto clean = node.optional_input<Selection>("clean", "Vertices to put back in any case.");
  const auto result = node.output<Mesh>("mesh", "The result.");
  node.reach(Reach());
  node.run([=](Call& call) {
    call.set(result, spare_clean_parts(call[mesh], call[noisy], call[estimate], call[clean]));
  });
}

void declare_correct_by_spectrum(NodeDeclaration& node) {
  node.describe("Mends what the stages of the learned denoiser cannot see up close.",
                "It removes faint white noise that they left on a pixel grid, and gives back what "
                "they took of regular patterns, such as a knurl.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh after the last stage.");
  const auto noisy = node.input<Mesh>("noisy", "The mesh before the first stage.");
  const auto estimate = node.input<NormalEstimate>("estimate", "From the last stage.");
  const auto result = node.output<Mesh>("mesh", "The result.");
  node.reach({.rings = 12, .fades = true});
  node.memory(20);
  node.run([=](Call& call) {
    call.set(result, correct_by_spectrum(call[mesh], call[noisy], call[estimate]));
  });
}

void declare_remove_voxel_steps(NodeDeclaration& node) {
  node.describe(
      "Smooths away the steps of a surface that was made from a binary mask.",
      "It finds the voxels from the mesh. No vertex moves by more than half a voxel along "
      "any of their axes, and each part keeps its volume. Other meshes stay as they are.");
  const auto mesh = node.input<Mesh>("mesh", "From marching cubes, or the voxels' own sides.");
  const auto result = node.output<Mesh>("mesh", "The smooth surface.");
  const auto parts = node.output<Selection>("parts", "The parts that were found to be a mask's.");
  const auto voxel = node.output<std::vector<double>>(
      "voxel", "The lengths of a voxel's sides, or none if there is no mask.");
  node.reach({.rings = 10, .fades = true});
  node.memory(20);
  node.run([=](Call& call) {
    const SmoothedMask mask = remove_voxel_steps(call[mesh]);
    call.set(result, mask.mesh);
    call.set(parts, mask.parts);
    call.set(voxel, mask.voxel);
  });
}

void declare_remove_grain(NodeDeclaration& node) {
  node.describe("Flattens bumps and dents up to a width, and keeps edges.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto width =
      node.param("width", DenoiseOptions().grain,
                 {.help = "Bumps up to this width, in the file's units, are noise.", .min = 0});
  const auto result = node.output<Mesh>("mesh", "The mesh without them.");
  node.reach([=](const Call& call) { return Reach{.distance = 2 * call[width], .fades = true}; });
  node.run([=](Call& call) { call.set(result, remove_grain(call[mesh], call[width])); });
}

void declare_finish_denoising(NodeDeclaration& node) {
  node.describe(
      "Sets how much of a denoising is applied, and where.",
      "It leaves no fold, an edge that bends by over 150 degrees, that 'noisy' did not have.");
  const auto mesh = node.input<Mesh>("mesh", "The denoised mesh.");
  const auto noisy = node.input<Mesh>("noisy", "The mesh before denoising.");
  const auto neighborhood = node.input<Neighborhood>("neighborhood", "From start_denoising.");
  const auto region = node.optional_input<Selection>("region", "Only these vertices move.");
  const auto fixed = node.optional_input<Selection>("fixed", "Vertices that must not move.");
  const auto limits = node.optional_input<Limits>("limits", "What these pin does not move either.");
  const auto spikes =
      node.optional_input<Selection>("spikes", "From pull_in_spikes. It warns of those that move.");
  const auto strength =
      node.param("strength", DenoiseOptions().strength,
                 {.help = "Below 1, some of the noise stays. Above 1, faint detail goes with it.",
                  .min = 0,
                  .max = 10});
  const auto result = node.output<Mesh>("mesh", "The result.");
  node.cheap();
  node.reach([=](const Call& call) {
    return Reach{.rings = 4 + 10 * std::sqrt(std::max(call[strength] - 1, 0.0)), .fades = true};
  });
  node.run([=](Call& call) {
    const Mesh mixed = finish_denoising(call[mesh], call[noisy], call[neighborhood],
                                        {.strength = call[strength],
                                         .region = call[region],
                                         .fixed = call[fixed],
                                         .limits = call[limits].value_or(Limits())});
    if (const auto pulled_in = call[spikes]) {
      warn_of_spikes(mixed,
                     combine_selections(*pulled_in, moved_vertices(mixed, call[noisy]),
                                        SetOperation::intersect),
                     call.warnings());
    }
    call.set(result, mixed);
  });
}

void declare_noise_level(NodeDeclaration& node) {
  node.describe("Measures the noise that a denoising removed.");
  const auto mesh = node.input<Mesh>("mesh", "The denoised mesh.");
  const auto noisy = node.input<Mesh>("noisy", "The mesh before denoising.");
  const auto level = node.output<double>(
      "level", "The root mean square of the moves along the normals, in mean edge lengths.");
  const auto size = node.output<double>("size", "The same in the file's units.");
  const auto heights = node.output<VertexScalars>(
      "heights", "How far each vertex stood above the denoised surface, in the file's units.");
  node.reach({.rings = 1, .fades = true});
  node.run([=](Call& call) {
    const VertexScalars removed = removed_heights(call[mesh], call[noisy]);
    const double usual = root_mean_square(call[mesh], removed);
    call.set(level, in_edge_lengths(usual, call[mesh]));
    call.set(size, usual);
    call.set(heights, removed);
  });
}

void declare_noise_kind(NodeDeclaration& node) {
  node.describe("Names the kind of noise that a denoising found.");
  const auto mesh = node.input<Mesh>("mesh", "From correct_by_spectrum.");
  const auto noisy = node.input<Mesh>("noisy", "The mesh before the first stage.");
  const auto estimate = node.input<NormalEstimate>("estimate", "From the last stage.");
  const auto voxel =
      node.param("voxel", std::vector<double>(), {.help = "From remove_voxel_steps."});
  const auto grain =
      node.param("grain", 0.0, {.help = "The width given to remove_grain.", .min = 0});
  const auto kind = node.output<std::string>("kind",
                                             "none, faint, random, impulsive, correlated, height "
                                             "field, depth camera, voxel steps or grain.");
  node.reach(Reach());
  node.run([=](Call& call) {
    call.set(kind,
             kinds_of_noise(call[mesh], call[noisy], call[estimate], call[voxel], call[grain]));
  });
}

void declare_noise_share(NodeDeclaration& node) {
  node.describe("Tells how much of the finest scale of a stack is noise.",
                "That is what `denoise` would remove. It tries at most 48,000 faces.");
  const auto stack = node.input<ScaleStack>("scales", "The scale stack.");
  const auto share = node.output<double>("share", "From 0 to 1.");
  node.reach(Reach());
  node.run([=](Call& call) {
    const std::span<const Mesh> finest = call[stack].levels().last(2);
    call.set(share, of_whole("share", [&] { return noise_share(finest[1], finest[0]); }));
  });
}

}  // namespace

void add_denoise_nodes(Registry& registry) {
  const std::string family = "Learned denoising";
  registry.add_node(family, "pull_in_spikes", declare_pull_in_spikes);
  registry.add_node(family, "start_denoising", declare_start_denoising);
  registry.add_node(family, "predict_normals", declare_predict_normals);
  registry.add_node(family, "untangling_vertex_update", declare_untangling_vertex_update);
  registry.add_node(family, "follow_estimate", declare_follow_estimate);
  registry.add_node(family, "spare_clean_parts", declare_spare_clean_parts);
  registry.add_node(family, "correct_by_spectrum", declare_correct_by_spectrum);
  registry.add_node(family, "remove_voxel_steps", declare_remove_voxel_steps);
  registry.add_node(family, "remove_grain", declare_remove_grain);
  registry.add_node(family, "finish_denoising", declare_finish_denoising);
  registry.add_node("Scales", "noise_share", declare_noise_share);
  registry.add_node(family, "noise_level", declare_noise_level);
  registry.add_node(family, "noise_kind", declare_noise_kind);
}

}  // namespace facetflow::internal
