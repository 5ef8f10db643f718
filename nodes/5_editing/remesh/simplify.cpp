#include "facetflow/nodes/remesh/simplify.h"

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/remesh/collapse/passes.h"
#include "facetflow/nodes/remesh/edit/finish.h"
#include "facetflow/nodes/remesh/remove.h"

namespace facetflow {
namespace internal {
namespace {

/// All that may have kept more faces than were asked for.
std::string obstacles_in(const Features& features, const SimplifyOptions& options) {
  const Connectivity& connectivity = features.mesh.connectivity();
  const std::size_t borders = connectivity.derived<PartList>().rims.size();
  const std::size_t handles = (2 * connectivity.components + connectivity.edge_count() -
                               connectivity.vertex_count() - connectivity.face_count() - borders) /
                              2;
  std::vector<std::string> kept;
  if (options.max_error) kept.emplace_back("within 'max_error'");
  if (options.prevent_crossings) kept.emplace_back("faces from crossing");
  if (options.untouched.fix_boundary && borders > 0)
    kept.push_back(count_of(connectivity.border_edges, "border edge"));
  if (const auto held =
          std::ranges::count_if(features.roles, [](Role role) { return role >= Role::corner; });
      held > 0 && !options.untouched.fix_boundary)
    kept.push_back(count_of(static_cast<std::size_t>(held), "vertex that is", "vertices that are") +
                   " fixed or where surfaces meet");
  if (connectivity.components > 1) kept.push_back(count_of(connectivity.components, "part"));
  if (borders > 0) kept.push_back(count_of(borders, "open border"));
  if (handles > 0) kept.push_back(count_of(handles, "handle"));
  return kept.empty() ? "faces from folding" : join(kept, ", ");
}

void set_up_costs(Costs& costs, const SimplifyOptions& options, double face_area) {
  // From black to white is worth a tenth of an edge of the result, or ten times the largest error.
  double contrast = options.faces ? 0.15 * std::sqrt(face_area) : INFINITY;
  if (options.max_error) {
    contrast = std::min(contrast, 10 * *options.max_error);
    costs.most_in_looks = *options.max_error;
    if (options.attribute_weight > 0)
      costs.hold_courses(*options.max_error / options.attribute_weight);
  }
  if (options.faces && face_area > 0) {
    costs.landmarks.emplace(*costs.sheet);
    costs.landmark_area = 0.15 * face_area;
  }
  Channels channels(*costs.sheet->features, contrast, options.attribute_weight);
  if (channels.count > 0) costs.looks.emplace(*costs.sheet, std::move(channels));
  if (options.max_error || options.prevent_crossings)
    costs.is_refused.assign(4 * costs.sheet->faces.size(), 0);
}

struct Attempt {
  Sheet sheet;
  Specks specks;
  /// Whether what must stay has taken the faces that were asked for, or most of them.
  bool is_starved = false;
};

/// No knot gets a root mean square error above `fair_error`.
Attempt attempt(const Features& features, const SimplifyOptions& options, double area,
                double fair_error) {
  constexpr std::size_t fewest_faces = 50;  // Below that, any mesh has few edges that could go.
  const std::size_t target = options.faces.value_or(0);
  Attempt result{Sheet(features)};
  Sheet& sheet = result.sheet;
  Guards guards(features, options.max_error, options.prevent_crossings);
  Costs costs(sheet, options.attribute_weight);
  costs.most_in_shape = fair_error;
  set_up_costs(costs, options, area / static_cast<double>(std::max<std::size_t>(target, 1)));
  if (!options.max_error)
    result.specks = Specks(sheet, SmallPartOptions().fraction, costs.landmark_area,
                           std::isinf(fair_error) ? fair_error : 0.03 * std::sqrt(area));
  collapse_down_to(target, sheet, guards, costs, result.specks, options.progress);
  result.is_starved =
      !options.max_error &&
      (sheet.face_count > target || (target > fewest_faces && is_mostly_stuck(sheet, costs)));
  return result;
}

// Where most faces must stay, each further one is paid for by the few that need not, and the shape
// is wrecked on the way. That shows only at the end, so it then starts anew with a fair error.
Sheet simplified(const Features& features, const SimplifyOptions& options) {
  const Solid whole = total_of(measure_solids(features.mesh));
  const double area = whole.area;
  std::optional<Attempt> result = attempt(features, options, area, INFINITY);
  const bool spares_shape = result->is_starved;
  if (spares_shape) {
    result.reset();
    // A thin wall bears less than its size suggests.
    const double girth = whole.is_closed() ? 2 * std::abs(whole.volume) / area : INFINITY;
    result = attempt(features, options, area,
                     std::clamp(girth / 10, 1e-5 * std::sqrt(area), 3e-3 * std::sqrt(area)));
  }
  result->specks.tell(options.warn);
  const std::size_t count = result->sheet.face_count;
  if (const std::size_t target = options.faces.value_or(count); options.warn && count > target) {
    options.warn(fmt::format("it stops at {} faces, not {}, {}as it must keep {}", count, target,
                             spares_shape ? "before the shape suffers, " : "",
                             obstacles_in(features, options)));
  }
  return std::move(result->sheet);
}

}  // namespace
}  // namespace internal

Mesh simplify(const Mesh& mesh, const SimplifyOptions& options) {
  if (options.max_error && !(*options.max_error > 0)) throw Error("'max_error' must be above 0");
  if (!options.faces) {
    // Without an area, no error would stop the collapses before the last face is gone.
    const double area = total_of(internal::measure_solids(mesh)).area;
    if (area == 0) return mesh;
    if (!options.max_error) {
      SimplifyOptions bounded = options;
      bounded.max_error = 1e-3 * std::sqrt(area);
      return simplify(mesh, bounded);
    }
  }
  if (!(options.attribute_weight >= 0 && std::isfinite(options.attribute_weight)))
    throw Error("'attribute_weight' must be a number from 0 on");
  if (mesh.face_count() <= options.faces.value_or(0)) return mesh;
  const internal::Features features(mesh, options.untouched, options.max_error);
  return finish(internal::simplified(features, options), options.warn);
}

}  // namespace facetflow
