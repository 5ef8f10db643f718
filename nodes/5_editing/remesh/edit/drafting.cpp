#include "facetflow/nodes/remesh/edit/drafting.h"

#include "facetflow/nodes/mesh/nearest.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

class Drafting {
 public:
  explicit Drafting(const Sheet& sheet) : sheet_(&sheet), source_(sheet.source.triangles()) {}

  Draft make() {
    find_new_faces();
    add_samples();
    draft_.vertices = samples_by_corner(wall_in_vertices);
    draft_.corners = samples_by_corner(wall_in_corners);
    add_models();
    return std::move(draft_);
  }

 private:
  /// Also gives each side a sample.
  void find_new_faces() {
    faces_ = sheet_->present_faces();
    draft_.stays = filled(source_.size(), std::uint8_t{0});
    parallel_for(faces_.size(), [&](std::size_t i) {
      const Index face = faces_[i];
      if (face < source_.size() && sheet_->faces[face].knots == source_[face] &&
          std::ranges::none_of(source_[face], [&](Index k) { return sheet_->knots[k].is_moved; }))
        draft_.stays[face] = 1;
    });
    samples_ = filled(sheet_->feet.size(), no_index);
    for (const Index face : faces_) {
      for (Index k = 0; k < 3; ++k) {
        Index& sample = samples_[sheet_->faces[face].sides[k]];
        if (sample != no_index) continue;
        sample = static_cast<Index>(corners_.size());
        corners_.push_back(Halfedge::of(face, k));
      }
    }
    std::erase_if(faces_, [&](Index f) { return f < source_.size() && draft_.stays[f] != 0; });
  }

  /// The corner of a face of the source that a knot still is, or `no_index`.
  [[nodiscard]] Index old_corner(Index knot, Index face) const {
    for (Index k = 0; k < 3 && !sheet_->knots[knot].is_moved; ++k) {
      if (source_[face][k] == knot) return 3 * face + k;
    }
    return no_index;
  }

  void add_samples() {
    Buffer<Spot> spots(corners_.size());
    draft_.points.resize(spots.size());
    old_corners_.resize(spots.size());
    parallel_chunks(spots.size(), default_grain, [&](std::size_t begin, std::size_t end) {
      SurfaceWalk walk(sheet_->source, sheet_->features->walls);
      for (std::size_t i = begin; i < end; ++i) {
        const Index knot = sheet_->tail(corners_[i]);
        const Index foot = sheet_->feet[sheet_->side(corners_[i])];
        draft_.points[i] = sheet_->point(knot);
        old_corners_[i] = old_corner(knot, foot);
        if (old_corners_[i] != no_index) continue;
        spots[i] = walk.nearest(foot, draft_.points[i]);
        old_corners_[i] = old_corner(knot, spots[i].face);
      }
    });
    // A knot that has landed on another's vertex is not that vertex, so it keeps weights of 0.
    draft_.blends = {spots.size(), [&](std::size_t i, RowBuilder<double>& blend) {
                       if (old_corners_[i] != no_index) blend.append(old_corners_[i], 1);
                       for (Index k = 0; k < 3 && old_corners_[i] == no_index; ++k)
                         blend.append(3 * spots[i].face + k, spots[i].weights[k]);
                     }};
  }

  /// By sample: the one that stands for it, and for all at its knot that no wall of this kind parts
  /// from it. That is an old corner if any is.
  [[nodiscard]] Buffer<Index> shared_samples(std::uint8_t kind) const {
    Buffer<Index> shared =
        tabulate(corners_.size(), [](std::size_t i) { return static_cast<Index>(i); });
    const auto parts = [&](Halfedge h) {
      return (sheet_->wall(h) & kind) != 0 || !sheet_->opposite(h);
    };
    const auto sample_at = [&](Halfedge h) { return samples_[sheet_->side(h)]; };
    parallel_for(corners_.size(), [&](std::size_t i) {
      const Index knot = sheet_->tail(corners_[i]);
      if (sheet_->knots[knot].role == Role::free || sample_at(sheet_->knots[knot].out) != i) return;
      std::vector<Halfedge> fan;
      sheet_->around(knot, [&](Halfedge h) { fan.push_back(h); });
      std::ranges::rotate(fan, std::ranges::find_if(fan, parts));
      for (auto begin = fan.begin(); begin != fan.end();) {
        const auto end = std::find_if(begin + 1, fan.end(), parts);
        const auto old = std::find_if(
            begin, end, [&](Halfedge h) { return old_corners_[sample_at(h)] != no_index; });
        const Index chosen = sample_at(*(old != end ? old : begin));
        for (; begin != end; ++begin) shared[sample_at(*begin)] = chosen;
      }
    });
    return shared;
  }

  [[nodiscard]] Buffer<Triangle> samples_by_corner(std::uint8_t kind) const {
    const Buffer<Index> shared = shared_samples(kind);
    return tabulate(faces_.size(), [&](std::size_t i) {
      const auto [a, b, c] = sheet_->faces[faces_[i]].sides;
      return Triangle{shared[samples_[a]], shared[samples_[b]], shared[samples_[c]]};
    });
  }

  void add_models() {
    draft_.models.resize(faces_.size());
    parallel_chunks(faces_.size(), default_grain, [&](std::size_t begin, std::size_t end) {
      SurfaceWalk walk(sheet_->source, sheet_->features->walls);
      for (std::size_t i = begin; i < end; ++i) {
        const auto [a, b, c] = sheet_->corners(faces_[i]);
        const Index foot = sheet_->feet[sheet_->faces[faces_[i]].sides[0]];
        draft_.models[i] = walk.nearest(foot, (a + b + c) / 3).face;
      }
    });
  }

  const Sheet* sheet_;
  std::span<const Triangle> source_;
  Buffer<Index> faces_;        ///< The sheet's that are not the source's.
  Buffer<Index> samples_;      ///< By side.
  Buffer<Halfedge> corners_;   ///< By sample: one of the sheet's that has it,
  Buffer<Index> old_corners_;  ///< and the source's that it is, or `no_index`.
  Draft draft_;
};

}  // namespace

Draft draft_of(const Sheet& sheet) {
  return Drafting(sheet).make();
}

}  // namespace facetflow::internal
