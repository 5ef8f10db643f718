#include "tools/train/corpus.h"

#include <fmt/core.h>

#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"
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

  [[nodiscard]] Random stream(std::size_t purpose) const {
    return {2 * options_->seed + (options_->validation ? 1 : 0), 64 * number_ + purpose};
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

  [[nodiscard]] Mesh tessellation() const {
    return stored(2, [&](Random& random) {
      const bool real = !options_->exported.empty() && chance(random, 0.45);
      return excerpt(real ? exported_part(random, options_->exported, options_->validation)
                          : machined_plate(random),
                     4000, random);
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
    return {decimated ? "decimated" : "fused", noisy,
            noisy.with_points(internal::tabulate(noisy.vertex_count(), [&](std::size_t vertex) {
              return truth[noisy.source_vertex(vertex)];
            }))};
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
        random_(workshop.stream(32 + round)),
        shape_(workshop.shape()),
        smooth_(!workshop.makes_part()) {
    add_random_noise();
    add_models();
    add_grids();
    add_volumes();
    // Each scan is in three rounds of four.
    const std::size_t left_out = round + static_cast<std::size_t>(workshop.stream(0).uniform() * 4);
    for (std::size_t variant = 0; variant < 4; ++variant) {
      if (variant != left_out % 4)
        add(workshop.kind(), 0.8, [&] { return workshop.scan(shape_, variant); });
    }
  }

  std::vector<Lesson> lessons;

 private:
  void add(std::string_view shape, double rate, const std::function<Example()>& make) {
    for (auto count = static_cast<int>(rate + random_.uniform()); count > 0; --count) {
      const Example example = make();
      internal::Sampling sampling = internal::sampling_of(example.noisy);
      // The sampling may be missed, as in a file of several scans, or after a little smoothing.
      if (example.kind != "rounded" && chance(random_, 0.08)) sampling.grid.reset();
      if (chance(random_, 0.15)) sampling.lattice = 0;
      lessons.emplace_back(example, shape, std::move(sampling));
    }
  }

  /// Many small examples teach more than a few large ones.
  Mesh piece() {
    const Mesh piece =
        excerpt(shape_, chance(random_, 0.06) ? 12000 : whole(random_, 2000, 4500), random_);
    return chance(random_, 0.1) ? cropped(piece, random_) : piece;
  }

  void add_random_noise() {
    add(workshop_->kind(), smooth_ ? 3.6 : 5,
        [&] { return with_random_noise(piece(), smooth_, random_); });
    add("carved", 0.6, [&] {
      const Mesh relief =
          carved(smooth_ ? calmed(piece()) : piece(), random_, spread(random_, 0.8, 2));
      return chance(random_, 0.5) ? with_fine_noise(relief, false, random_)
                                  : with_random_noise(relief, false, random_);
    });
    add("field", 0.5,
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
    for (std::size_t variant = 0; variant < 2; ++variant) {
      add("coarse", 0.7, [&] {
        const Mesh model = excerpt(workshop_->coarse(shape_, variant), 2500, random_);
        const Mesh coarse = chance(random_, 0.15) ? cropped(model, random_) : model;
        const bool noisy = smooth_ && coarse.face_count() > 600 && chance(random_, 0.2);
        return noisy ? with_random_noise(coarse, true, random_) : Example{"clean", coarse, coarse};
      });
    }
    add("simplified", smooth_ ? 0.8 : 0.3, [&] {
      const Mesh model = workshop_->simplified(shape_);
      return Example{"clean", model, model};
    });
    add("exported", 0.7, [&] {
      // A file's few digits are no noise.
      const Mesh model = workshop_->tessellation();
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
    add("field", 3.8, [&] { return spoiled(random_height_field(random_)); });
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
    add("solid", 0.9, [&] { return from_volume(random_); });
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
