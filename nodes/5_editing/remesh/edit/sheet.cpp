#include "facetflow/nodes/remesh/edit/sheet.h"

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/nearest.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// Each knot is a sample, with its own number. One on a curve has another for each side of it.
class Drafting {
 public:
  explicit Drafting(const Sheet& sheet)
      : sheet_(&sheet),
        source_(&sheet.source.connectivity()),
        vertices_(sheet.triangles),
        corners_(sheet.triangles),
        feet_(tabulate(sheet.face_count(), [&](std::size_t face) {
          return sheet.knots[sheet.triangles[face][0]].foot;
        })) {}

  Draft make() {
    for (Index halfedge = 0; halfedge < sheet_->ways.size(); ++halfedge) {
      if (sheet_->ways[halfedge] != no_index) add_side(halfedge);
    }
    share_samples(vertices_, [](Seam seam) { return seam.in_vertices; });
    share_samples(corners_, [](Seam seam) { return seam.in_corners; });
    add_samples();
    add_faces();
    return std::move(draft_);
  }

 private:
  /// The corners around a knot from one curve to the next, counter-clockwise.
  struct Side {
    Index first;
    Way way;
    Curves::Place place;
  };

  [[nodiscard]] const Knot& knot_at(Index corner) const {
    return sheet_->knots[tail_of(sheet_->triangles, corner)];
  }
  [[nodiscard]] Index next_around(Index corner) const {
    return sheet_->opposite[previous_of(corner)];
  }
  static Index& at(Buffer<Triangle>& samples, Index corner) {
    return samples[face_of(corner)][corner % 3];
  }

  void add_side(Index first) {
    const Way way = sheet_->ways[first];
    const auto sample = static_cast<Index>(sheet_->knots.size() + sides_.size());
    const Side& side = sides_.emplace_back(Side{first, way, sheet_->place_of(knot_at(first), way)});
    Index corner = first;
    do {
      at(vertices_, corner) = at(corners_, corner) = sample;
      if (corner % 3 == 0)
        feet_[face_of(corner)] = face_of(sheet_->curves.on_left(way, side.place));
      corner = next_around(corner);
    } while (corner != no_index && sheet_->ways[corner] == no_index);
  }

  /// Gives the sides that no seam parts one sample: that of the side after a border or a seam, or
  /// where a knot has neither, that of its first side.
  void share_samples(Buffer<Triangle>& samples, const auto& is_seam) const {
    const auto parts = [&](Index corner) {
      const Way way = sheet_->ways[corner];
      return way != no_index &&
             (sheet_->opposite[corner] == no_index ||
              is_seam(sheet_->seams[sheet_->place_of(knot_at(corner), way).halfedge]));
    };
    std::vector<bool> done(sheet_->ways.size());
    for (const bool at_seams : {true, false}) {
      for (const Side& side : sides_) {
        if (done[side.first] || parts(side.first) != at_seams) continue;
        Index corner = side.first;
        do {
          at(samples, corner) = at(samples, side.first);
          done[corner] = true;
          corner = next_around(corner);
        } while (corner != no_index && !done[corner] && !parts(corner));
      }
    }
  }

  void add_samples() {
    const std::size_t knots = sheet_->knots.size();
    Buffer<Spot> spots(knots);
    parallel_chunks(knots, default_grain, [&](std::size_t begin, std::size_t end) {
      SurfaceWalk walk(sheet_->source, sheet_->curves.walls);
      for (std::size_t i = begin; i < end; ++i) {
        const Knot& knot = sheet_->knots[i];
        if (knot.role == Role::free && knot.origin == no_index)
          spots[i] = walk.nearest(knot.foot, knot.point);
      }
    });
    draft_.points = tabulate(knots + sides_.size(), [&](std::size_t i) {
      return (i < knots ? sheet_->knots[i] : knot_at(sides_[i - knots].first)).point;
    });
    draft_.blends = {draft_.points.size(), [&](std::size_t i, RowBuilder<double>& blend) {
                       const auto add = [&](std::size_t corner, double weight) {
                         if (weight > 0) blend.append(corner, weight);
                       };
                       if (i >= knots) {
                         const auto& [first, way, place] = sides_[i - knots];
                         const Index halfedge = sheet_->curves.on_left(way, place);
                         add(way % 2 == 0 ? halfedge : next_of(halfedge), 1 - place.fraction);
                         add(way % 2 == 0 ? next_of(halfedge) : halfedge, place.fraction);
                       } else if (const Index origin = sheet_->knots[i].origin;
                                  origin != no_index) {
                         add(source_->fan(origin).front(), 1);
                       } else {
                         for (std::size_t k = 0; k < 3; ++k)
                           add(std::size_t{3} * spots[i].face + k, spots[i].weights[k]);
                       }
                     }};
  }

  /// The source's face that a face still is, or `no_index`.
  [[nodiscard]] Index original_of(std::size_t face) const {
    Triangle origins{};
    for (std::size_t k = 0; k < 3; ++k)
      origins[k] = sheet_->knots[sheet_->triangles[face][k]].origin;
    if (std::ranges::max(origins) == no_index) return no_index;
    std::ranges::rotate(origins, std::ranges::min_element(origins, {}, [&](Index vertex) {
                          return source_->fan(vertex).size();
                        }));
    for (const Index halfedge : source_->fan(origins[0])) {
      if (source_->head(halfedge) == origins[1] && source_->head(next_of(halfedge)) == origins[2])
        return face_of(halfedge);
    }
    return no_index;
  }

  void add_faces() {
    draft_.stays = filled(source_->face_count(), std::uint8_t{0});
    Buffer<Index> models(sheet_->face_count());
    parallel_chunks(models.size(), default_grain, [&](std::size_t begin, std::size_t end) {
      SurfaceWalk walk(sheet_->source, sheet_->curves.walls);
      for (std::size_t face = begin; face < end; ++face) {
        const Index original = original_of(face);
        if (original != no_index) draft_.stays[original] = 1;
        const auto [a, b, c] = sheet_->triangles[face];
        const Point centroid = (draft_.points[a] + draft_.points[b] + draft_.points[c]) / 3;
        models[face] = original != no_index ? no_index : walk.nearest(feet_[face], centroid).face;
      }
    });
    for (std::size_t face = 0; face < models.size(); ++face) {
      if (models[face] == no_index) continue;
      draft_.vertices.push_back(vertices_[face]);
      draft_.corners.push_back(corners_[face]);
      draft_.models.push_back(models[face]);
    }
  }

  const Sheet* sheet_;
  const Connectivity* source_;
  std::vector<Side> sides_;
  Buffer<Triangle> vertices_;
  Buffer<Triangle> corners_;
  Buffer<Index> feet_;  ///< By face: one of the source near its first corner, on the same side.
  Draft draft_;
};

}  // namespace

Sheet::Sheet(const Features& features)
    : source(features.mesh),
      seams(features.seams),
      curves(features.curves()),
      knots(tabulate(source.vertex_count(),
                     [&](std::size_t vertex) {
                       return Knot{source.points()[vertex],
                                   0,
                                   0,
                                   face_of(source.connectivity().fan(vertex).front()),
                                   static_cast<Index>(vertex),
                                   curves.roles[vertex],
                                   features.is_cut[vertex]};
                     })),
      triangles(source.connectivity().triangles),
      opposite(source.connectivity().opposite),
      ways(curves.ways),
      tags(filled(triangles.size(), no_index)) {
  for (Index curve = 0; curve < curves.size(); ++curve) {
    frozen.push_back(features.frozen[curves.halfedges(curve).front()]);
    for (std::size_t i = 0; i + 1 < curves.halfedges(curve).size(); ++i) {
      Knot& knot = knots[head_of(triangles, curves.halfedges(curve)[i])];
      knot.foot = curve;
      knot.along = curves.distances(curve)[i];
    }
  }
}

Mesh Sheet::finish(const Warn& warn) const {
  return assemble(source, Drafting(*this).make(), warn);
}

}  // namespace facetflow::internal
