#include "facetflow/nodes/remesh/collapse/specks.h"

#include <map>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/solids.h"

namespace facetflow::internal {

Specks::Specks(const Sheet& sheet, double fraction, double landmark_area, double most_reach) {
  const Connectivity& connectivity = sheet.source.connectivity();
  if (connectivity.components == 1) return;
  const auto& parts = connectivity.derived<PartList>();
  const std::vector<Solid> solids = measure_solids(sheet.source);
  const std::vector<Spread> spreads = measure_spreads(sheet.source);
  const double small = fraction * std::ranges::max(solids, {}, &Solid::area).area;
  std::map<std::size_t, Speck> by_part;
  for (Index face = 0; face < connectivity.face_count(); ++face) {
    const std::size_t part = parts.number_of(connectivity.anchors[face]);
    if (!(solids[part].area < small)) continue;
    Speck& speck = by_part[part];
    speck.faces.push_back(face);
    for (const Index knot : connectivity.triangles[face]) {
      speck.reach = std::max(speck.reach, norm(sheet.point(knot) - spreads[part].centroid));
      const Role role = sheet.knots[knot].role;
      if (role == Role::fixed || (role == Role::corner && !sheet.knots[knot].is_cut))
        speck.is_held = true;
    }
  }
  for (auto& [part, speck] : by_part) {
    speck.cost = std::max(solids[part].area * std::pow(spreads[part].radius, 2),
                          landmark_area * speck.reach * speck.reach);
    if (!speck.is_held && speck.reach <= most_reach) specks_.push_back(std::move(speck));
  }
  std::ranges::stable_sort(specks_, {}, &Speck::cost);
}

void Specks::remove(Sheet& sheet, double limit, std::size_t target) {
  for (; least_cost() <= limit && sheet.face_count > target; ++removed_) {
    for (const Index face : specks_[removed_].faces) {
      sheet.face_count -= std::exchange(sheet.has_face[face], 0);
      for (const Index knot : sheet.faces[face].knots) sheet.has_knot[knot] = 0;
    }
  }
}

void Specks::tell(const Warn& warn) const {
  if (!warn || removed_ == 0) return;
  const double reach =
      std::ranges::max(std::span(specks_).first(removed_), {}, &Speck::reach).reach;
  warn(fmt::format(
      "it removes {} up to {:.2g} wide, whose faces the rest needs more; 'fixed' keeps a part",
      count_of(removed_, "small part"), 2 * reach));
}

}  // namespace facetflow::internal
