#include "facetflow/nodes/remesh/even/sizing.h"

#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/numerics/distinct.h"

namespace facetflow::internal {
namespace {

/// A thin wall's girth asks for edges no shorter than span this angle, which is 25°.
constexpr double least_turn = 0.44;

/// The radius of a rod or the thickness of a plate; and of an open part, half its width.
std::vector<double> girths_of(const Mesh& mesh) {
  const Connectivity& connectivity = mesh.connectivity();
  const auto& parts = connectivity.derived<PartList>();
  std::vector<double> girths(parts.anchors.size(), 0);
  for (const std::vector<Index>& rim : parts.rims) {
    double& border = girths[parts.number_of(connectivity.anchors[face_of(rim.front())])];
    for (const Index h : rim)
      border += norm(mesh.points()[connectivity.head(h)] - mesh.points()[connectivity.tail(h)]);
  }
  const std::vector<Solid> solids = measure_solids(mesh);
  for (std::size_t part = 0; part < girths.size(); ++part) {
    const Solid& solid = solids[part];
    girths[part] = solid.is_closed() ? 2 * std::abs(solid.volume) / solid.area
                                     : solid.area / (girths[part] + 1e-300);
  }
  return girths;
}

/// About |κ₁| + |κ₂|, from how the edges at a knot bend, but for walls. Or that of its curve.
double curvature_at(const Sheet& sheet, Index number) {
  const Knot& knot = sheet.knots[number];
  double bends = 0;
  double area = 0;
  Point turn{};
  double chords = 0;
  const auto add_wall = [&](const Point& edge) {
    turn += normalized(edge);
    chords += norm(edge);
  };
  sheet.around(number, [&](Halfedge h) {
    const Point edge = sheet.point(sheet.head(h)) - knot.point;
    const Point other = sheet.point(sheet.apex(h)) - knot.point;
    const Vector& normal = sheet.normal(h);
    area += dot(cross(edge, other), normal.as<double>());
    if (!sheet.opposite(h.previous())) add_wall(other);
    if (sheet.wall(h) != 0) {
      add_wall(edge);
    } else if (const Vector& beside = sheet.normal(sheet.opposite(h));
               normal != Vector{} && beside != Vector{}) {
      bends += std::sqrt(squared_norm(normal - beside) * squared_norm(edge));
    }
  });
  const double of_curve = knot.role == Role::on_curve ? 2 * norm(turn) / (chords + 1e-300) : 0;
  return std::max(3 * bends / (area + 1e-300), of_curve);
}

}  // namespace

Sizing::Sizing(const Mesh& source, std::span<const double> lengths, std::optional<double> max_error)
    : source_(source),
      lengths_(lengths),
      is_even_(std::ranges::count(lengths, lengths.front()) == std::ssize(lengths)),
      max_error_(max_error),
      girths_(girths_of(source)) {}

double Sizing::asked_at(const Spot& spot) const {
  if (is_even_) return lengths_.front();
  const auto [a, b, c] = source_.triangles()[spot.face];
  const auto [u, v, w] = spot.weights;
  return u * lengths_[a] + v * lengths_[b] + w * lengths_[c];
}

double Sizing::asked_at(const Curves::Place& place) const {
  return std::lerp(lengths_[tail_of(source_.triangles(), place.halfedge)],
                   lengths_[head_of(source_.triangles(), place.halfedge)], place.fraction);
}

// This is the term that a face adds to its knots' curvature, at most.
bool Sizing::may_be_too_curved(const Sheet& sheet, Index number) const {
  const SheetFace& face = sheet.faces[number];
  if ((face.walls[0] | face.walls[1] | face.walls[2]) != 0) return true;
  const TriangleCorners corners = sheet.corners(number);
  double bends = 0;
  for (std::size_t k = 0; k < 3; ++k) {
    bends += squared_norm(face.normal - sheet.normal(face.opposite[k])) *
             squared_norm(corners[k] - corners[k < 2 ? k + 1 : 0]);
  }
  const double asked = sheet.knots[face.knots[0]].length;
  const double harmless = max_error_ ? 4 * *max_error_ / (asked * asked) : least_turn / asked;
  return 4.5 * bends > harmless * harmless *
                           squared_norm(cross(corners[1] - corners[0], corners[2] - corners[0]));
}

double Sizing::length_for(const Sheet& sheet, Index knot, double asked) const {
  const double curvature = curvature_at(sheet, knot);
  const auto within = [&](double error) { return std::sqrt(8 * error / curvature); };
  const Connectivity& connectivity = source_.connectivity();
  const Index foot = sheet.feet[sheet.side(sheet.knots[knot].out)];
  const auto [a, b, c] = corners_of(connectivity.triangles[foot], source_.points().values());
  const double longest = std::max({norm(b - a), norm(c - b), norm(a - c), 1e-300});
  double width = norm(cross(b - a, c - a)) / longest;
  double length = within(0.5 * max_error_.value_or(0));
  if (!max_error_) {
    const std::size_t part = girths_.size() > 1 ? part_with(connectivity, foot) : 0;
    // Long, narrow faces are how a CAD program makes a bore or a pin, and never noise.
    const bool is_modelled = longest > std::max(4 * width, asked / 4);
    const double error = is_modelled ? std::min(girths_[part], asked) / 50 : girths_[part] / 20;
    if (is_modelled) width *= 0.7;  // New faces cut across those edges, which are all its shape.
    length = std::min(within(asked / 4), std::max(within(error), least_turn / curvature));
  }
  // Narrower than its own faces, the source has no curvature, only edges.
  return length < asked ? std::clamp(std::max(length, width), 1e-4 * asked, asked) : asked;
}

void Sizing::fit(Sheet& sheet, const Pieces& pieces, std::size_t piece) const {
  const auto set = [](Knot& knot, double length) {
    knot.shortening = std::min(static_cast<float>(knot.shortening * length / knot.length), 1.0F);
    knot.length = length;
  };
  const std::span<const Index> faces = pieces.faces(piece);
  const auto needs_a_look = [&](Index face) {
    const auto is_short = [&](Index knot) { return sheet.knots[knot].shortening < 1; };
    return std::ranges::any_of(sheet.faces[face].knots, is_short) || may_be_too_curved(sheet, face);
  };
  std::vector<Index> near;
  for (const Index face : faces) {
    if (needs_a_look(face)) std::ranges::copy(sheet.faces[face].knots, std::back_inserter(near));
  }
  sort_distinct(near);
  bool is_shortened = false;
  for (const Index number : near) {
    Knot& knot = sheet.knots[number];
    if (pieces.is_inner(number))
      set(knot, length_for(sheet, number, knot.length / knot.shortening));
    is_shortened = is_shortened || knot.shortening < 1;
  }
  if (!is_shortened) return;
  Buffer<Index> knots = sheet.knots_of(faces);
  std::erase_if(knots, [&](Index knot) { return !pieces.is_inner(knot); });
  // Lengths that jump would give slivers, so they grow by at most half of the way gone.
  for (int sweep = 0; sweep < 4; ++sweep) {
    for (const Index number : knots) {
      Knot& knot = sheet.knots[number];
      sheet.around(number, [&](Halfedge h) {
        const Knot& other = sheet.knots[sheet.head(h)];
        if (other.shortening < 1 && other.length < knot.length)
          set(knot, std::min(knot.length, other.length + 0.5 * norm(other.point - knot.point)));
      });
    }
    std::ranges::reverse(knots);
  }
}

}  // namespace facetflow::internal
