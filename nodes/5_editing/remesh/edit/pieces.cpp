#include "facetflow/nodes/remesh/edit/pieces.h"

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/numerics/rotation.h"
#include "facetflow/nodes/numerics/spatial_order.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// A piece of this many faces fits in a core's cache, and a tenth of it is at its frontier.
constexpr std::size_t most_piece_faces = 16384;

void add_ends(std::size_t begin, std::size_t end, std::size_t faces,
              std::vector<std::size_t>& ends) {
  if ((end - begin) * block_size <= most_piece_faces) {
    ends.push_back(std::min(end * block_size, faces));
    return;
  }
  add_ends(begin, middle_block(begin, end), faces, ends);
  add_ends(middle_block(begin, end), end, faces, ends);
}

/// Axes that differ well from one pass to the next.
Matrix3 axes_for(int pass) {
  const double turn = 1 + 2.4 * pass;
  const Point first = normalized(Point{std::cos(turn), std::sin(turn), std::sin(0.5 + 1.1 * pass)});
  const Point second = std::cos(0.7 * turn) * perpendicular(first) +
                       std::sin(0.7 * turn) * cross(first, perpendicular(first));
  return {{first, second, cross(first, second)}};
}

/// An order in which each run of `most_piece_faces` is grown from a face, over its neighbours.
Buffer<Index> grown_order(const Sheet& sheet, std::size_t first_seed) {
  const std::size_t count = sheet.face_count();
  std::vector<bool> taken(count);
  Buffer<Index> order;
  const auto take = [&](std::size_t face) {
    if (taken[face]) return;
    taken[face] = true;
    order.push_back(static_cast<Index>(face));
  };
  for (std::size_t i = 0; i < count; ++i) {
    std::size_t next = order.size();
    const std::size_t end = (next / most_piece_faces + 1) * most_piece_faces;
    for (take((first_seed + i) % count); next < order.size(); ++next) {
      for (const Index other : std::span(sheet.opposite).subspan(std::size_t{3} * order[next], 3)) {
        if (other != no_index && order.size() < end) take(face_of(other));
      }
    }
  }
  return order;
}

/// An edited piece as flat arrays. Its new knots are numbered on from the sheet's.
struct Outcome {
  Outcome() = default;
  Outcome(const Piece& piece, Sheet& sheet);

  std::vector<Knot> knots;
  std::vector<Triangle> triangles;
  std::vector<Index> opposite;
  std::vector<Way> ways;
  std::vector<Index> tags;
  std::vector<std::pair<Index, Index>> frontier;  ///< Each halfedge, and what it was in the sheet.
};

// No other piece has the knots that are written here.
Outcome::Outcome(const Piece& piece, Sheet& sheet) {
  const SurfaceMesh& surface = piece.surface;
  std::vector<Index> numbers(surface.num_vertices());
  for (const Piece::V vertex : surface.vertices()) {
    const Piece::Vertex& own = piece[vertex];
    const Knot& knot = own;
    numbers[vertex] =
        own.number != no_index ? own.number : static_cast<Index>(sheet.knots.size() + knots.size());
    if (own.number == no_index)
      knots.push_back(knot);
    else if (own.can_go())
      sheet.knots[own.number] = knot;
  }
  std::vector<Piece::H> halfedges;
  std::vector<Index> places(surface.num_halfedges(), no_index);
  halfedges.reserve(std::size_t{3} * surface.number_of_faces());
  for (const Piece::F face : surface.faces()) {
    Piece::H halfedge = surface.halfedge(face);
    for (Index& corner : triangles.emplace_back()) {
      corner = numbers[surface.source(halfedge)];
      places[halfedge] = static_cast<Index>(halfedges.size());
      halfedges.push_back(std::exchange(halfedge, surface.next(halfedge)));
    }
    tags.push_back(piece.tags[face]);
  }
  for (const Piece::H halfedge : halfedges) {
    opposite.push_back(places[surface.opposite(halfedge)]);
    ways.push_back(piece.ways[halfedge]);
    if (opposite.back() == no_index && piece.is_on_frontier(halfedge))
      frontier.emplace_back(places[halfedge], piece.tail(halfedge).frontier);
  }
}

void join_outcomes(const std::vector<Outcome>& outcomes, Sheet& sheet) {
  const std::size_t old_knots = sheet.knots.size();
  std::vector<std::pair<Index, Index>> firsts{{0, 0}};  // Of the faces and of the new knots.
  for (const Outcome& outcome : outcomes) {
    firsts.emplace_back(firsts.back().first + outcome.triangles.size(),
                        firsts.back().second + outcome.knots.size());
    sheet.knots.insert(sheet.knots.end(), outcome.knots.begin(), outcome.knots.end());
  }
  const std::size_t faces = firsts.back().first;
  Buffer<Index> successors(sheet.opposite.size());  // Of the old halfedges on frontiers.
  const Buffer<Index> old_opposite = std::exchange(sheet.opposite, Buffer<Index>(3 * faces));
  sheet.triangles.resize(faces);
  sheet.ways.resize(3 * faces);
  sheet.tags.resize(faces);
  const auto copy = [&](std::size_t piece) {
    const Outcome& outcome = outcomes[piece];
    const Index first = 3 * firsts[piece].first;
    std::ranges::copy(outcome.tags, sheet.tags.begin() + first / 3);
    std::ranges::copy(outcome.ways, sheet.ways.begin() + first);
    for (Index own = 0; own < outcome.opposite.size(); ++own) {
      const Index knot = tail_of(outcome.triangles, own);
      sheet.triangles[face_of(first + own)][own % 3] =
          knot < old_knots ? knot : knot + firsts[piece].second;
      sheet.opposite[first + own] =
          outcome.opposite[own] != no_index ? first + outcome.opposite[own] : no_index;
    }
    for (const auto& [own, old] : outcome.frontier) successors[old] = first + own;
  };
  parallel_for(outcomes.size(), copy, 1);
  for (const Outcome& outcome : outcomes) {
    for (const auto& [own, old] : outcome.frontier)
      sheet.opposite[successors[old]] = successors[old_opposite[old]];
  }
}

}  // namespace

Pieces::Pieces(Sheet& sheet, int pass) : sheet_(&sheet), pass_(static_cast<Index>(pass)) {
  const Matrix3 axes = axes_for(pass);
  const Point origin = sheet.knots[sheet.triangles[sheet.face_count() / 2][0]].point;
  order_ = spatial_order(sheet.face_count(), [&](std::size_t face) {
    Point sum{};
    for (const Index knot : sheet.triangles[face]) sum += sheet.knots[knot].point - origin;
    return axes * sum;
  });
  add_ends(0, (order_.size() + block_size - 1) / block_size, order_.size(), starts_);
  const auto is_cut = [&](std::size_t halfedge) -> std::size_t {
    const Index other = sheet.opposite[halfedge];
    return other != no_index && places_[face_of(other)].piece != places_[halfedge / 3].piece;
  };
  // Long slivers lie far from their neighbours, so that cuts through space pass between them all.
  set_places();
  if (size() > 1 && 5 * parallel_sum(sheet.opposite.size(), is_cut) > sheet.face_count()) {
    order_ = grown_order(sheet, order_[pass_ * std::size_t{7919} % order_.size()]);
    starts_ = {0};
    while (starts_.back() < order_.size())
      starts_.push_back(std::min(starts_.back() + most_piece_faces, order_.size()));
    set_places();
  }

  Buffer<Index> degrees(sheet.knots.size(), 0);
  for (const Triangle& triangle : sheet.triangles) {
    for (const Index knot : triangle) ++degrees[knot];
  }
  if (std::ranges::max(degrees) <= Connectivity::most_fan_faces) return;
  for (const Index degree : degrees) hubs_.push_back(degree > Connectivity::most_fan_faces);
}

void Pieces::set_places() {
  places_.resize(order_.size());
  const auto set = [&](std::size_t piece) {
    Index place = 0;
    for (const Index face : faces(piece)) places_[face] = {static_cast<Index>(piece), place++};
  };
  parallel_for(size(), set, 1);
}

// An edit beside a hub takes up to the square of its number of faces. So some of its edges are made
// frontiers, until the edits between them have brought that number down.
bool Pieces::parts_hub(Index halfedge) const {
  if (hubs_.empty()) return false;
  const Index tail = tail_of(sheet_->triangles, halfedge);
  const Index head = head_of(sheet_->triangles, halfedge);
  constexpr Index faces_between = 24;
  return (hubs_[tail] || hubs_[head]) &&
         ((tail + head + 7919 * pass_) * 2654435761U >> 8U) % faces_between == 0;
}

void Pieces::edit(const std::function<void(std::size_t, Piece&)>& change,
                  const Progress& progress) && {
  std::vector<Outcome> outcomes(size());
  std::atomic<std::size_t> done = 0;
  const auto edit_one = [&](std::size_t i) {
    Piece piece(*sheet_, faces(i), [&](Index halfedge) {
      const Index other = sheet_->opposite[halfedge];
      if (other == no_index || parts_hub(halfedge)) return no_index;
      const auto [owner, place] = places_[face_of(other)];
      return owner == i ? 3 * place + other % 3 : no_index;
    });
    change(i, piece);
    outcomes[i] = Outcome(piece, *sheet_);
    if (progress) progress(static_cast<double>(++done) / static_cast<double>(size()));
  };
  parallel_for(size(), edit_one, 1);
  join_outcomes(outcomes, *sheet_);
}

}  // namespace facetflow::internal
