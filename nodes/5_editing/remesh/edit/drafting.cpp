#include "facetflow/nodes/remesh/edit/drafting.h"

#include "facetflow/nodes/mesh/file/mesh_file.h"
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
  /// Also gives each side a sample. The records lie scattered, so they are read once, on all cores.
  void find_new_faces() {
    const Buffer<Index> present = sheet_->present_faces();
    draft_.stays = filled(source_.size(), std::uint8_t{0});
    Buffer<std::uint8_t> is_new(present.size());
    Buffer<Triangle> sides(present.size());
    parallel_chunks(present.size(), default_grain, [&](std::size_t begin, std::size_t end) {
      sheet_->fetch(std::span(present).subspan(begin, end - begin));
      for (std::size_t i = begin; i < end; ++i) {
        const Index face = present[i];
        sides[i] = sheet_->faces[face].sides;
        const bool stays =
            face < source_.size() && sheet_->faces[face].knots == source_[face] &&
            std::ranges::none_of(source_[face], [&](Index k) { return sheet_->knots[k].is_moved; });
        if (stays) draft_.stays[face] = 1;
        is_new[i] = stays ? 0 : 1;
      }
    });
    samples_ = filled(sheet_->feet.size(), no_index);
    for (std::size_t i = 0; i < present.size(); ++i) {
      for (Index k = 0; k < 3; ++k) {
        Index& sample = samples_[sides[i][k]];
        if (sample != no_index) continue;
        sample = static_cast<Index>(corners_.size());
        corners_.push_back(Halfedge::of(present[i], k));
      }
    }
    const Buffer<Index> places = marked_in(is_new);
    faces_ = tabulate(places.size(), [&](std::size_t i) { return present[places[i]]; });
    sides_ = tabulate(places.size(), [&](std::size_t i) { return sides[places[i]]; });
  }

  /// The corner of a face of the source that a knot still is, or `no_index`.
  [[nodiscard]] Index old_corner(Index knot, Index face) const {
    for (Index k = 0; k < 3 && !sheet_->knots[knot].is_moved; ++k) {
      if (source_[face][k] == knot) return 3 * face + k;
    }
    return no_index;
  }

  void add_samples() {
    const MeshFile& file = sheet_->source.file();
    const bool is_bare = file.vertex_attributes.empty() && file.uvs.empty() &&
                         file.normals.empty() && file.face_attributes.empty() &&
                         file.payload.riders().empty();
    Buffer<Spot> spots(corners_.size());
    draft_.points.resize(spots.size());
    old_corners_.resize(spots.size());
    is_walled_.resize(spots.size());
    parallel_chunks(spots.size(), default_grain, [&](std::size_t begin, std::size_t end) {
      SurfaceWalk walk(sheet_->source, sheet_->features->walls);
      for (std::size_t i = begin; i < end; ++i) {
        const Index knot = sheet_->tail(corners_[i]);
        const Index foot = sheet_->feet[sheet_->side(corners_[i])];
        draft_.points[i] = sheet_->point(knot);
        is_walled_[i] = sheet_->knots[knot].role != Role::free ? 1 : 0;
        old_corners_[i] = old_corner(knot, foot);
        if (old_corners_[i] != no_index) continue;
        spots[i] = is_bare && sheet_->knots[knot].is_moved ? Spot{foot, {1, 0, 0}}
                                                           : walk.nearest(foot, draft_.points[i]);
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
    const Buffer<Index> walled = marked_in(is_walled_);
    parallel_for(walled.size(), [&](std::size_t i) {
      const Index knot = sheet_->tail(corners_[walled[i]]);
      if (sample_at(sheet_->knots[knot].out) != walled[i]) return;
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
      const auto [a, b, c] = sides_[i];
      return Triangle{shared[samples_[a]], shared[samples_[b]], shared[samples_[c]]};
    });
  }

  void add_models() {
    const MeshFile& file = sheet_->source.file();
    const bool are_alike = file.face_attributes.empty() && file.statements.empty() && !file.payload;
    draft_.models.resize(faces_.size());
    parallel_chunks(faces_.size(), default_grain, [&](std::size_t begin, std::size_t end) {
      SurfaceWalk walk(sheet_->source, sheet_->features->walls);
      for (std::size_t i = begin; i < end; ++i) {
        draft_.models[i] = sheet_->feet[sides_[i][0]];
        if (are_alike) continue;
        const auto [a, b, c] = sheet_->corners(faces_[i]);
        draft_.models[i] = walk.nearest(draft_.models[i], (a + b + c) / 3).face;
      }
    });
  }

  const Sheet* sheet_;
  std::span<const Triangle> source_;
  Buffer<Index> faces_;             ///< The sheet's that are not the source's.
  Buffer<Triangle> sides_;          ///< Theirs.
  Buffer<Index> samples_;           ///< By side.
  Buffer<Halfedge> corners_;        ///< By sample: one of the sheet's that has it,
  Buffer<Index> old_corners_;       ///< and the source's that it is, or `no_index`.
  Buffer<std::uint8_t> is_walled_;  ///< By sample: whether its knot may have others.
  Draft draft_;
};

}  // namespace

Draft draft_of(const Sheet& sheet) {
  return Drafting(sheet).make();
}

}  // namespace facetflow::internal
