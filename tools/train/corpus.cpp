#include "tools/train/corpus.h"

#include <fmt/core.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/denoise/learned/evidence.h"
#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/measure/errors.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "tools/train/isosurface.h"
#include "tools/train/relief.h"
#include "tools/train/shapes.h"

namespace facetflow::train {
namespace {

/// Makes the clean shapes of one number, or takes them from the store.
class Workshop {
 public:
  Workshop(const CorpusOptions& options, std::size_t number)
      : options_(&options), number_(number) {}

  [[nodiscard]] bool makes_part() const { return number_ % 2 == 0; }
  [[nodiscard]] std::string_view kind() const { return makes_part() ? "part" : "organic"; }

  [[nodiscard]] Random stream(std::size_t purpose) const {
    return {2 * options_->seed + (options_->validation ? 1 : 0), 8 * number_ + purpose};
  }

  [[nodiscard]] Mesh shape() const {
    return stored(1, [&](Random& random) {
      const bool part = makes_part();
      if (!options_->packaged.empty() && chance(random, part ? 0.15 : 0.4))
        return packaged_shape(random, options_->packaged, part, options_->validation);
      return part ? random_part(random) : random_organic(random);
    });
  }

  [[nodiscard]] Mesh coarse(const Mesh& shape, std::size_t variant) const {
    return stored(4 + variant, [&](Random& random) {
      if (!makes_part() && chance(random, 0.7)) return low_poly(shape, random);
      return !options_->packaged.empty() && chance(random, 0.25)
                 ? packaged_tessellation(random, options_->packaged, options_->validation)
                 : random_coarse(random);
    });
  }

  /// A solid with the faces that marching cubes gives it.
  [[nodiscard]] Mesh reconstruction() const {
    return stored(3, [](Random& random) {
      return excerpt(isosurface(random_solid(random), whole(random, 60, 100)), 5000, random);
    });
  }

 private:
  Mesh stored(std::size_t purpose, const std::function<Mesh(Random&)>& make) const {
    const auto file = options_->store / fmt::format("{}-{}-{}-{}.ply", options_->seed,
                                                    options_->validation, number_, purpose);
    if (!options_->store.empty() && exists(file)) return read_mesh(file);
    Random random = stream(purpose);
    const Mesh made = make(random);
    // Built anew, it has the same order as when it is read.
    Mesh mesh(made.points().values(), made.triangles());
    if (!options_->store.empty()) write_mesh(mesh, file);
    return mesh;
  }

  const CorpusOptions* options_;
  std::size_t number_;
};

/// The true surface's roughness at each face, the noise's level, each scaled to vary by about 1;
/// and whether there is any noise, short of certainty.
FaceVectors true_impressions(const Example& example) {
  const Mesh& truth = example.truth;
  const double level = std::log(noise_level(truth, example.noisy) + 0.002) / 1.5 + 2;
  const double presence = example.kind == "clean" ? 0.001 : 0.999;
  const FaceVectors normals = face_normals(truth);
  return truth.field<Face>(internal::tabulate(truth.face_count(), [&](std::size_t face) {
    const double detail = std::log(internal::roughness(truth.connectivity(), normals, face) + 1e-5);
    return Point{detail / 3 + 2.7, level, presence}.as<float>();
  }));
}

Lesson lesson_of(const Example& example, std::string_view shape, const NormalEstimate& estimate) {
  Lesson lesson{.group = fmt::format("{} {}", shape, example.kind),
                .noisy = example.noisy,
                .truth = example.truth,
                .impressions = true_impressions(example),
                .neighborhood = topological_neighborhood(example.noisy, denoising_rings),
                .mesh = example.noisy,
                .estimate = estimate};
  lesson.first_error = lesson.error();
  // Otherwise the plainest shapes would count most, and teach it to flatten the others.
  lesson.least_error = example.kind == "depth" ? 5 : 0;
  return lesson;
}

/// Each with the kind of its shape.
using Examples = std::vector<std::pair<std::string_view, Example>>;

Examples general_examples(const Workshop& workshop, Random& random) {
  const Mesh shape = workshop.shape();
  // Many small examples teach more than a few large ones.
  const auto piece_of = [&](const Mesh& mesh) {
    const Mesh piece =
        excerpt(mesh, chance(random, 0.08) ? 12000 : whole(random, 2500, 5000), random);
    return chance(random, 0.1) ? cropped(piece, random) : piece;
  };
  Examples examples;
  for (int i = 0; i < (workshop.makes_part() ? 5 : 3); ++i)
    examples.emplace_back(workshop.kind(), with_random_noise(piece_of(shape), random));

  for (std::size_t variant = 0; variant < 2; ++variant) {
    const Mesh model = excerpt(workshop.coarse(shape, variant), 2500, random);
    const Mesh coarse = chance(random, 0.15) ? cropped(model, random) : model;
    const bool noisy = coarse.face_count() > 600 && chance(random, 0.12);
    examples.emplace_back(
        "coarse", noisy ? with_random_noise(coarse, random) : Example{"clean", coarse, coarse});
  }

  if (!workshop.makes_part() || chance(random, 0.65))
    examples.emplace_back(workshop.kind(),
                          from_depth_camera(shape, !workshop.makes_part(), random));
  for (int i = 0; i < 4; ++i) {
    const Example field = with_fine_noise(random_height_field(random), true, random);
    const bool seen = field.kind != "rounded" && chance(random, 0.13);
    examples.emplace_back("field", seen ? in_perspective(field, random) : field);
  }
  if (chance(random, 0.5))
    examples.emplace_back("carved",
                          with_fine_noise(carved(piece_of(shape), random), false, random));
  if (chance(random, 0.4)) {
    const Mesh solid = workshop.reconstruction();
    examples.emplace_back(
        "solid",
        chance(random, 0.3)
            ? from_fusion(solid, random)
            : with_fine_noise(chance(random, 0.75) ? carved(solid, random) : solid, false, random));
  }
  return examples;
}

Examples height_fields(const Workshop& workshop, Random& random) {
  const auto spoiled = [&](const Mesh& field) {
    return chance(random, 0.1) ? with_strong_height_noise(field, random)
                               : with_fine_noise(field, true, random);
  };
  const Mesh shape = workshop.shape();
  Examples examples;
  for (int i = 0; i < 12; ++i) examples.emplace_back("field", spoiled(random_height_field(random)));
  for (int i = 0; i < 2; ++i) {
    examples.emplace_back(workshop.kind(),
                          spoiled(height_map(shape, !workshop.makes_part(), random)));
  }
  return examples;
}

Examples range_images(const Workshop& workshop, Random& random) {
  const Mesh shape = workshop.shape();
  const bool smooth = !workshop.makes_part();
  Examples examples;
  for (int i = 0; i < (smooth ? 6 : 3); ++i)
    examples.emplace_back(workshop.kind(), from_depth_camera(shape, smooth, random));
  for (int i = 0; i < 3; ++i) {
    // To a camera, lumps of one size all over are noise.
    const Example precise = with_fine_noise(random_height_field(random, false), true, random);
    if (precise.kind != "rounded") examples.emplace_back("field", in_perspective(precise, random));
  }
  return examples;
}

Examples isosurfaces(const Workshop& /*workshop*/, Random& random) {
  Examples examples;
  for (int i = 0; i < 10; ++i) examples.emplace_back("solid", from_volume(random));
  if (chance(random, 0.1))
    examples.emplace_back("solid", from_voxels(random_solid(random), random));
  return examples;
}

/// Leaves out the examples that `denoise` would give to another cascade.
std::vector<Lesson> lessons_of(const CorpusOptions& options, std::size_t number) {
  constexpr std::array makers{general_examples, height_fields, range_images, isosurfaces};
  const auto make = makers.at(static_cast<std::size_t>(options.sampling));
  const Workshop workshop(options, number);
  Random random = workshop.stream(options.sampling == Sampling::general ? 0 : 6);
  std::vector<Lesson> lessons;
  for (const auto& [shape, example] : make(workshop, random)) {
    NormalEstimate estimate(example.noisy);
    const bool guest = options.sampling == Sampling::general && estimate.grid();
    // Some grids are not found, as in a file of several.
    if (guest && shape == "field" && example.kind != "rounded" && chance(random, 0.08))
      estimate = NormalEstimate(example.noisy, std::nullopt);
    if (guest || estimate.sampling() == options.sampling)
      lessons.push_back(lesson_of(example, shape, estimate));
  }
  return lessons;
}

}  // namespace

double Lesson::error() const {
  const FaceScalars angles = normal_errors(mesh, face_normals(mesh), face_normals(truth));
  return std::reduce(angles.begin(), angles.end()) / static_cast<double>(angles.size());
}

std::vector<Lesson> make_corpus(const CorpusOptions& options) {
  std::vector<std::vector<Lesson>> by_shape(options.shapes);
  parallel_for(options.shapes, [&](std::size_t i) { by_shape[i] = lessons_of(options, i); }, 1);
  std::vector<Lesson> corpus;
  for (std::vector<Lesson>& lessons : by_shape)
    std::ranges::move(lessons, std::back_inserter(corpus));
  return corpus;
}

}  // namespace facetflow::train
