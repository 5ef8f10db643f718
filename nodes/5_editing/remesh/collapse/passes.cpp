#include "facetflow/nodes/remesh/collapse/passes.h"

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/remesh/edit/pieces.h"

namespace facetflow::internal {
namespace {

/// By piece: the least costs of some of its edges, which are infinite for those that must stay.
using CostSample = std::vector<std::vector<double>>;

CostSample sample_costs(Sheet& sheet, const Pieces& pieces, const Costs& costs) {
  const std::size_t stride = std::clamp<std::size_t>(sheet.face_count / 8192, 1, 64);
  CostSample sample(pieces.size());
  const auto take = [&](std::size_t piece) {
    Guards none;
    Editor reader(sheet, none, {}, {});
    for (std::size_t i = 0; i < pieces.faces(piece).size(); i += stride) {
      const Halfedge edge =
          Halfedge::of(pieces.faces(piece)[i], static_cast<Index>(i / stride % 3));
      const Knot& tail = sheet.knots[sheet.tail(edge)];
      const Knot& head = sheet.knots[sheet.head(edge)];
      if (std::max(tail.degree, head.degree) > Connectivity::most_fan_faces) continue;
      const bool may_go =
          reader.plan_collapse(edge, head.role > tail.role ? sheet.head(edge) : sheet.tail(edge));
      sample[piece].push_back(may_go ? costs.least_for(edge) : INFINITY);
    }
  };
  parallel_for(pieces.size(), take, 1);
  return sample;
}

/// A cost that lets in a share of all the edges, beyond those that `last` did.
double next_limit(std::vector<double> costs, double last, double share) {
  const auto count = static_cast<std::ptrdiff_t>(share * static_cast<double>(costs.size()));
  std::erase_if(costs, [&](double cost) { return cost <= last || std::isinf(cost); });
  if (count >= std::ssize(costs)) return 4 * (costs.empty() ? last : std::ranges::max(costs));
  std::ranges::nth_element(costs, costs.begin() + count);
  return 1.001 * costs.begin()[count];
}

/// Shares out the faces that must go, by how many cheap edges each piece has.
std::vector<std::size_t> quotas(const CostSample& sample, double limit, std::size_t excess) {
  if (sample.size() == 1) return {excess};
  std::vector<double> cheap;
  for (const std::vector<double>& costs : sample) {
    const auto count = std::ranges::count_if(costs, [&](double cost) { return cost <= limit; });
    cheap.push_back(static_cast<double>(count) + 0.5);
  }
  // A collapse may take one face more than its piece was to lose.
  const auto sure = static_cast<double>(excess - std::min(excess, sample.size()));
  const double each = sure / std::reduce(cheap.begin(), cheap.end());
  std::vector<std::size_t> result;
  result.reserve(cheap.size());
  for (const double count : cheap) result.push_back(static_cast<std::size_t>(each * count));
  return result;
}

/// A knot's foot is that of a knot that it has taken in, which may lie ever further off.
void follow_source(Sheet& sheet, std::span<const Index> faces, Editor& editor) {
  for (const Index face : faces) {
    for (Index k = 0; k < 3 && sheet.has_face[face] != 0; ++k) {
      const Halfedge h = Halfedge::of(face, k);
      const Knot& knot = sheet.knots[sheet.tail(h)];
      if (!editor.is_inner(sheet.tail(h)) || (knot.out != h && sheet.wall(h) == 0)) continue;
      Index& foot = sheet.feet[sheet.side(h)];
      if (knot.is_moved) foot = editor.walk.nearest(foot, knot.point).face;
    }
  }
}

}  // namespace

// One queue for the whole mesh would leave all cores but one idle. So each pass lets the pieces
// collapse what is cheaper than a common limit, which lets in too few edges to pass the target. The
// last few go in one piece, which also evens out what the cuts have left.
void collapse_down_to(std::size_t target, Sheet& sheet, Guards& guards, Costs& costs,
                      Specks& specks, const Progress& progress) {
  const auto at_first = static_cast<double>(sheet.face_count);
  const double aim = target > 0 ? static_cast<double>(target) : 0.05 * at_first;
  double limit = 0;
  double put_off = 0;
  double haste = 1;
  bool has_stalled = false;
  for (int pass = 0; sheet.face_count > target; ++pass) {
    const auto before = static_cast<double>(sheet.face_count);
    const std::size_t excess = sheet.face_count - target;
    const double share = static_cast<double>(excess) / before;
    Pieces pieces(sheet, guards, pass, has_stalled || share < 0.04 || excess < 2000);
    const bool is_whole = pieces.size() == 1;
    const CostSample sample = sample_costs(sheet, pieces, costs);

    const double wanted = is_whole ? share + 0.02 : 0.7 * share;
    const double last = limit;
    limit = std::max(next_limit(joined(sample), last, std::min(wanted, 0.8) * haste),
                     std::isinf(put_off) ? 0 : haste * put_off);
    limit = std::max(std::min(limit, 2 * specks.least_cost()), 1.5 * last);
    const std::vector<std::size_t> faces = quotas(sample, limit, excess);
    std::vector<double> by_piece(faces.size());
    const auto collapse = [&](std::size_t i, Editor& editor) {
      by_piece[i] = collapse_cheapest(editor, pieces.faces(i), costs, limit, faces[i]);
      if (!costs.looks) follow_source(sheet, pieces.faces(i), editor);
    };
    pieces.edit(collapse, [&](double done) {
      const double left = before - 0.5 * done * static_cast<double>(excess);
      if (progress) progress(std::clamp((at_first - left) / (at_first - aim), 0.0, 1.0));
    });
    specks.remove(sheet, limit, target);

    put_off = std::min(std::ranges::min(by_piece), specks.least_cost());
    const double gone = before - static_cast<double>(sheet.face_count);
    if (is_whole && gone == 0 && std::isinf(put_off)) break;
    haste = gone < 0.1 * static_cast<double>(excess) ? std::min(2 * haste, 4.0) : 1;
    has_stalled = gone < 0.02 * before;
  }
  if (progress) progress(1);
}

bool is_mostly_stuck(Sheet& sheet, const Costs& costs) {
  const Buffer<Index> knots = marked_in(sheet.has_knot);
  const auto held = std::ranges::count_if(
      knots, [&](Index knot) { return sheet.knots[knot].role >= Role::corner; });
  Guards none;
  const std::vector<double> all = joined(sample_costs(sheet, Pieces(sheet, none, 0, true), costs));
  return 2 * held > std::ssize(knots) ||
         5 * std::ranges::count(all, INFINITY) > 3 * std::ssize(all);
}

}  // namespace facetflow::internal
