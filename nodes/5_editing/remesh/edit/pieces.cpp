#include "facetflow/nodes/remesh/edit/pieces.h"

#include <atomic>
#include <bit>
#include <numeric>

#include "facetflow/nodes/numerics/rotation.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// A piece of this many faces fits in a core's cache, and over nine in ten of its knots are inner.
constexpr std::size_t most_piece_faces = 16384;
constexpr int most_levels = 15;

/// Axes that differ well from one pass to the next.
std::array<Point, 3> axes_for(int pass) {
  const double turn = 1 + 2.4 * pass;
  const Point first = normalized(Point{std::cos(turn), std::sin(turn), std::sin(0.5 + 1.1 * pass)});
  const Point second = std::cos(0.7 * turn) * perpendicular(first) +
                       std::sin(0.7 * turn) * cross(first, perpendicular(first));
  return {first, second, cross(first, second)};
}

/// A k-d tree whose cells each hold as many of a sample's points.
class PieceTree {
 public:
  PieceTree(std::vector<Point> sample, int levels, int pass)
      : axes_(axes_for(pass)), cuts_(std::size_t{1} << static_cast<unsigned>(levels)) {
    halve(1, sample);
  }

  [[nodiscard]] std::uint16_t cell_of(const Point& point) const {
    const std::array place{dot(axes_[0], point), dot(axes_[1], point), dot(axes_[2], point)};
    std::size_t node = 1;
    while (node < cuts_.size())
      node = 2 * node + (place[cuts_[node].axis] > cuts_[node].at ? 1 : 0);
    return static_cast<std::uint16_t>(node - cuts_.size());
  }

 private:
  struct Cut {
    std::size_t axis = 0;
    double at = 0;
  };

  void halve(std::size_t node, std::span<Point> points) {
    if (node >= cuts_.size()) return;
    const auto along = [&](std::size_t axis) {
      return [direction = axes_[axis]](const Point& point) { return dot(direction, point); };
    };
    const auto extent = [&](std::size_t axis) {
      const auto [low, high] = std::ranges::minmax(points, {}, along(axis));
      return along(axis)(high - low);
    };
    const std::size_t axis =
        std::ranges::max({std::size_t{0}, std::size_t{1}, std::size_t{2}}, {}, extent);
    const auto middle = points.begin() + std::ssize(points) / 2;
    std::ranges::nth_element(points, middle, {}, along(axis));
    cuts_[node] = {axis, along(axis)(*middle)};
    halve(2 * node, {points.begin(), middle});
    halve(2 * node + 1, {middle, points.end()});
  }

  std::array<Point, 3> axes_;
  std::vector<Cut> cuts_;  ///< The children of each are at twice its place, and one further.
};

}  // namespace

Pieces::Pieces(Sheet& sheet, Guards& guards, int pass, bool whole)
    : sheet_(&sheet), guards_(&guards) {
  Buffer<Index> present = sheet.present_faces();
  int levels = std::min<int>(
      static_cast<int>(std::bit_width((present.size() - 1) / most_piece_faces)), most_levels);
  if (whole || guards.crossings) levels = 0;
  // Long slivers lie far from their neighbours, so that cuts through space pass between them all.
  while (levels > 0 && cut(present, levels, pass) > 0.25) levels -= 2;
  if (levels <= 0) {
    inner_.assign(sheet.knots.size(), 1);
    starts_ = {0, present.size(), present.size()};
    faces_ = std::move(present);
  }
  rooms_.resize(size());
}

double Pieces::cut(std::span<const Index> present, int levels, int pass) {
  const Sheet& sheet = *sheet_;
  const std::size_t count = std::size_t{1} << static_cast<unsigned>(levels);
  std::vector<Point> sample(32 * count);
  for (std::size_t i = 0; i < sample.size(); ++i)
    sample[i] = sheet.corners(present[i * present.size() / sample.size()])[0];
  const PieceTree tree(std::move(sample), levels, pass);
  const Buffer<Index> left = marked_in(sheet.has_knot);
  Buffer<std::uint16_t> cells(sheet.knots.size());
  parallel_for(left.size(), [&](std::size_t i) {
    __builtin_prefetch(&sheet.knots[left[std::min(i + 32, left.size() - 1)]]);
    cells[left[i]] = tree.cell_of(sheet.point(left[i]));
  });
  inner_.assign(sheet.knots.size(), 1);
  const Buffer<std::uint16_t> owners = tabulate(present.size(), [&](std::size_t i) {
    __builtin_prefetch(&sheet.faces[present[std::min(i + 32, present.size() - 1)]]);
    const Triangle& knots = sheet.faces[present[i]].knots;
    if (cells[knots[0]] == cells[knots[1]] && cells[knots[0]] == cells[knots[2]])
      return cells[knots[0]];
    for (const Index knot : knots)
      std::atomic_ref(inner_[knot]).store(0, std::memory_order_relaxed);
    return static_cast<std::uint16_t>(count);
  });
  starts_.assign(count + 3, 0);
  for (const std::size_t owner : owners) ++starts_[owner + 2];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  faces_.resize(present.size());
  for (std::size_t i = 0; i < owners.size(); ++i)
    faces_[starts_[std::size_t{owners[i]} + 1]++] = present[i];
  starts_.pop_back();
  return 1 - static_cast<double>(starts_[count]) / static_cast<double>(present.size());
}

void Pieces::make_room(std::span<const std::size_t> splits) {
  Sheet& sheet = *sheet_;
  std::size_t before = 0;
  for (std::size_t i = 0; i < size(); before += splits[i++]) {
    rooms_[i] = {static_cast<Index>(sheet.knots.size() + before),
                 static_cast<Index>(sheet.faces.size() + 2 * before),
                 static_cast<Index>(sheet.feet.size() + 2 * before), splits[i]};
  }
  if (sheet.faces.size() + 2 * before >= no_index / 4) throw Error("the mesh has too many faces");
  sheet.knots.resize(sheet.knots.size() + before);
  sheet.faces.resize(sheet.faces.size() + 2 * before);
  sheet.feet.resize(sheet.feet.size() + 2 * before);
  sheet.has_knot.resize(sheet.knots.size(), 0);
  sheet.has_face.resize(sheet.faces.size(), 0);
}

void Pieces::edit(const std::function<void(std::size_t, Editor&)>& change,
                  const Progress& progress) {
  if (guards_->bound) guards_->bound->start_pass(*sheet_);
  if (guards_->crossings) guards_->crossings->start_pass(*sheet_);
  std::atomic<std::size_t> done = 0;
  std::atomic<std::ptrdiff_t> count = static_cast<std::ptrdiff_t>(sheet_->face_count);
  const auto edit_one = [&](std::size_t i) {
    if (faces(i).size() <= 2 * most_piece_faces) sheet_->fetch(faces(i));
    Editor editor(*sheet_, *guards_, inner_, rooms_[i]);
    change(i, editor);
    count += editor.growth();
    if (progress) progress(static_cast<double>(++done) / static_cast<double>(size()));
  };
  parallel_for(size(), edit_one, 1);
  sheet_->face_count = static_cast<std::size_t>(count);
}

}  // namespace facetflow::internal
