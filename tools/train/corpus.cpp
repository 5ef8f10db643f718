#include "tools/train/corpus.h"

#include <fmt/format.h>

#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/remesh/simplify.h"
#include "facetflow/nodes/shapes/noise.h"
#include "tools/train/blanks.h"
#include "tools/train/isosurface.h"
#include "tools/train/relief.h"
#include "tools/train/shapes.h"

namespace facetflow::train {
namespace {

/// Makes what is slow to make of one number's shape, or takes it from the store.
class Workshop {
 public:
  Workshop(const CorpusOptions& options, std::size_t number)
      : options_(&options), number_(number) {}

  [[nodiscard]] bool makes_part() const { return number_ % 2 == 0; }
  [[nodiscard]] std::string_view kind() const { return makes_part() ? "part" : "organic"; }

  [[nodiscard]] Random stream(std::size_t purpose, std::size_t round = 0) const {
    return {2 * options_->seed + (options_->validation ? 1 : 0),
            (round << 32U) + 64 * number_ + purpose};
  }

  [[nodiscard]] Mesh shape() const {
    return stored(1, [&](Random& random) {
      const bool part = makes_part();
      if (!options_->packaged.empty() && chance(random, part ? 0.15 : 0.4))
        return packaged_shape(random, options_->packaged, part, options_->validation);
      return part ? random_part(random) : random_organic(random);
    });
  }

  [[nodiscard]] Mesh figure(const Mesh& shape, std::size_t variant) const {
    return stored(4 + variant, [&](Random& random) { return low_poly(shape, random); });
  }

  [[nodiscard]] Mesh sample_model() const {
    return stored(7, [&](Random& random) {
      if (options_->packaged.empty()) return random_coarse(random);
      return excerpt(packaged_tessellation(random, options_->packaged, options_->validation), 4000,
                     random);
    });
  }

  [[nodiscard]] Mesh exported() const {
    return stored(2, [&](Random& random) {
      if (options_->exported.empty()) return machined_plate(random);
      return excerpt(exported_part(random, options_->exported, options_->validation), 4000, random);
    });
  }

  /// A clean model that was made smaller. It has a scan's faces, but not its noise.
  [[nodiscard]] Mesh simplified(const Mesh& shape) const {
    return stored(6, [&](Random& random) {
      if (!makes_part() && !options_->packaged.empty() && chance(random, 0.4)) {
        const Mesh figure = excerpt(
            packaged_shape(random, options_->packaged, false, options_->validation), 9000, random);
        const double share = random.uniform(0.3, 0.7);
        return simplify(
            figure,
            {.faces = static_cast<std::size_t>(share * static_cast<double>(figure.face_count()))});
      }
      const Mesh piece = excerpt(shape, whole(random, 800, 6000), random);
      const Mesh fine = refined(makes_part() ? piece : calmed(piece), 7000, !makes_part());
      return simplify(chance(random, 0.6) ? carved(fine, random, spread(random, 1.3, 3)) : fine,
                      {.faces = whole(random, 1500, 4000)});
    });
  }

  /// A solid with the faces that marching cubes gives it.
  [[nodiscard]] Mesh reconstruction() const {
    return stored(3, [](Random& random) {
      return excerpt(isosurface(random_solid(random), whole(random, 60, 100)), 5000, random);
    });
  }

  [[nodiscard]] Example scan(const Mesh& shape, std::size_t variant) const {
    const bool decimated = variant == 1 || variant == 2;
    std::optional<Example> made;
    const Mesh noisy = stored(8 + 2 * variant, [&](Random& random) {
      made = from_fusion(shape, !makes_part(), decimated, random);
      return made->noisy;
    });
    const Buffer<Point> truth =
        stored(9 + 2 * variant, [&](Random&) { return made.value().truth; }).source_points();
    return {decimated ? "decimated" : "fused", noisy, with_source_points(noisy, truth)};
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

/// Gathers one round's lessons. The rates are examples per shape.
class Syllabus {
 public:
  Syllabus(const Workshop& workshop, std::size_t round)
      : workshop_(&workshop),
        random_(workshop.stream(0, round)),
        shape_(workshop.shape()),
        smooth_(!workshop.makes_part()) {
    add_random_noise();
    add_models();
    add_grids();
    add_volumes();
    for (std::size_t variant = 0; variant < 4; ++variant) {
      if (!chance(random_, 0.7)) continue;
      // A small piece is mostly border, which must not become the sign of a scan.
      Example scan = workshop.scan(shape_, variant);
      for (int ring = whole(random_, 0, 3); ring > 0; --ring) scan = trimmed(scan);
      add_lesson(workshop.kind(), with_flaws(scan, random_), scan.noisy);
    }
  }

  std::vector<Lesson> lessons;

 private:
  /// `sampled` has the example's layout of vertices.
  void add_lesson(std::string_view shape, const Example& example, const Mesh& sampled) {
    internal::Sampling sampling = internal::sampling_of(sampled);
    // The sampling may be missed, as in a file of several scans, or after a little smoothing.
    if (example.kind != "rounded" && chance(random_, 0.08)) sampling.grid.reset();
    if (chance(random_, 0.25)) sampling.lattice = 0;
    lessons.emplace_back(example, shape, std::move(sampling));
  }

  void add(std::string_view shape, double rate, const std::function<Example()>& make) {
    for (auto count = static_cast<int>(rate + random_.uniform()); count > 0; --count) {
      const Example example = make();
      add_lesson(shape, example, example.noisy);
    }
  }

  /// Many small examples teach more than a few large ones.
  Mesh piece() {
    const Mesh piece =
        excerpt(shape_, chance(random_, 0.06) ? 12000 : whole(random_, 2000, 4500), random_);
    return chance(random_, 0.1) ? cropped(piece, random_) : piece;
  }

  void add_random_noise() {
    add(workshop_->kind(), smooth_ ? 4 : 6,
        [&] { return with_random_noise(piece(), smooth_, random_); });
    add("carved", 0.6, [&] {
      const Mesh relief =
          carved(smooth_ ? calmed(piece()) : piece(), random_, spread(random_, 0.8, 2));
      return chance(random_, 0.5) ? with_fine_noise(relief, false, random_)
                                  : with_random_noise(relief, false, random_);
    });
    add("field", 0.6,
        [&] { return with_random_noise(random_height_field(random_), false, random_); });
    // Meshes so dense that their relief spans many edges.
    add("dense", 0.45, [&] {
      const Mesh dense =
          chance(random_, 0.5)
              ? random_height_field(random_, true, spread(random_, 1.5, 6))
              : refined(excerpt(shape_, whole(random_, 100, 1200), random_), 3000, smooth_);
      return with_random_noise(dense, false, random_);
    });
  }

  void add_models() {
    const auto as_it_is = [&](const Mesh& whole_model) {
      const Mesh model = excerpt(whole_model, 3000, random_);
      const Mesh coarse = chance(random_, 0.15) ? cropped(model, random_) : model;
      return Example{"clean", coarse, coarse};
    };
    add("coarse", 0.9, [&] { return as_it_is(random_coarse(random_)); });
    add("coarse", 0.3,
        [&] { return as_it_is(stretched(workshop_->sample_model(), random_, 1.5)); });
    add("coarse", smooth_ ? 0.7 : 0, [&] { return as_it_is(quad_model(random_)); });
    add("coarse", smooth_ ? 1.1 : 0, [&] {
      const Mesh figure =
          stretched(workshop_->figure(shape_, chance(random_, 0.5) ? 1 : 0), random_, 1.5);
      const bool noisy = figure.face_count() > 600 && chance(random_, 0.25);
      return noisy ? with_random_noise(figure, true, random_) : as_it_is(figure);
    });
    add("simplified", smooth_ ? 0.55 : 0.25, [&] {
      const Mesh model = workshop_->simplified(shape_);
      return Example{"clean", model, model};
    });
    add("exported", 0.7, [&] {
      // A file's few digits are no noise.
      const Mesh model = chance(random_, 0.45) ? stretched(workshop_->exported(), random_, 1.3)
                                               : excerpt(machined_plate(random_), 4000, random_);
      const double rounding = chance(random_, 0.3) ? spread(random_, 1e-6, 3e-4) : 0;
      const Mesh written =
          add_noise(model, {.sigma = rounding, .direction = NoiseDirection::random});
      return Example{"clean", written, written};
    });
  }

  void add_grids() {
    const auto spoiled = [&](const Mesh& field) {
      return chance(random_, 0.06) ? with_strong_height_noise(field, random_)
                                   : with_fine_noise(field, true, random_);
    };
    add("field", 4, [&] { return spoiled(random_height_field(random_)); });
    add(workshop_->kind(), 0.2, [&] { return spoiled(height_map(shape_, smooth_, random_)); });
    add(workshop_->kind(), smooth_ ? 1.6 : 1,
        [&] { return from_depth_camera(shape_, smooth_, random_); });
    add("field", 0.4, [&] {
      // To a camera, lumps of one size all over are noise.
      const Example precise = with_fine_noise(random_height_field(random_, false), true, random_);
      return precise.kind == "rounded" ? precise : in_perspective(precise, random_);
    });
  }

  void add_volumes() {
    if (chance(random_, 0.8)) {
      const Example solid = from_volume(random_);
      const bool flawed = solid.kind == "grain" && chance(random_, 0.6);
      add_lesson("solid", flawed ? with_flaws(solid, random_) : solid, solid.noisy);
    }
    add("solid", 0.02, [&] { return from_voxels(random_solid(random_), random_); });
    add("solid", 0.2, [&] {
      const Mesh solid = workshop_->reconstruction();
      return with_fine_noise(chance(random_, 0.75) ? carved(solid, random_) : solid, false,
                             random_);
    });
  }

  const Workshop* workshop_;
  Random random_;
  Mesh shape_;
  bool smooth_;
};

}  // namespace

std::vector<Lesson> lessons_of(const CorpusOptions& options, std::size_t shape, std::size_t round) {
  return Syllabus(Workshop(options, shape), round).lessons;
}

}  // namespace facetflow::train
