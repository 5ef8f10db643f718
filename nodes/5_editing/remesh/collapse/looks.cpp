#include "facetflow/nodes/remesh/collapse/looks.h"

#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

Looks::Looks(const Sheet& sheet, Channels channels)
    : sheet_(&sheet),
      channels_(std::move(channels)),
      quadrics_(filled(sheet.feet.size(), Quadric{})),
      areas_(filled(sheet.feet.size(), 0.0)),
      sums_(filled(sheet.feet.size() * channels_.count, Sums{})) {
  parallel_for(sheet.knots.size(), [&](std::size_t knot) {
    sheet.around(static_cast<Index>(knot), [&](Halfedge corner) { add_face(corner); });
  });
}

void Looks::add_face(Halfedge corner) {
  const Sheet& sheet = *sheet_;
  const Index side = sheet.side(corner);
  const auto values_at = [&](Halfedge h) { return channels_.at(3 * h.face() + h.k()); };
  const Point ab = sheet.point(sheet.head(corner)) - sheet.point(sheet.tail(corner));
  const Point ac = sheet.point(sheet.apex(corner)) - sheet.point(sheet.tail(corner));
  const Point normal = cross(ab, ac);
  const double area = norm(normal) / 6;
  const double scale = sheet.normal(corner) != Vector{} ? 1 / squared_norm(normal) : 0;
  const Point to_b = scale * cross(ac, normal);
  const Point to_c = scale * cross(normal, ab);
  areas_[side] += area;
  for (std::size_t j = 0; j < channels_.count; ++j) {
    const double own = values_at(corner)[j];
    const Point slope =
        (values_at(corner.next())[j] - own) * to_b + (values_at(corner.previous())[j] - own) * to_c;
    quadrics_[side].add_plane(slope, area);
    Sums& sums = sums_[side * channels_.count + j];
    sums.slope += area * slope;
    sums.value = own;
  }
}

void Looks::start(State& state, Index side) const {
  state.quadric = {};
  state.area = 0;
  for (std::size_t j = 0; j < channels_.count; ++j) state.sums[j] = {{}, 0, sums_of(side)[j].value};
}

void Looks::add(State& state, Index side, const Point& offset, double share) const {
  Quadric quadric = quadrics_[side].seen_from(offset);
  const double area = areas_[side];
  for (std::size_t j = 0; j < channels_.count; ++j) {
    const Sums& own = sums_of(side)[j];
    const double change = state.sums[j].value - own.value;
    const double there = own.offset + dot(own.slope, offset);
    quadric.b -= change * own.slope;
    quadric.c += change * (area * change - 2 * there);
    state.sums[j].slope += share * own.slope;
    state.sums[j].offset += share * (there - area * change);
  }
  state.quadric = state.quadric + share * quadric;
  state.area += share * area;
}

double Looks::add_least_cost(Halfedge edge, Quadric& quadric) const {
  const Sheet& sheet = *sheet_;
  const Index first = sheet.side(edge);
  const Index second = sheet.side(edge.next());
  State state;  // NOLINT(cppcoreguidelines-pro-type-member-init): `start` sets what is used.
  start(state, first);
  add(state, first, {}, 1);
  add(state, second, sheet.point(sheet.tail(edge)) - sheet.point(sheet.head(edge)), 1);
  if (!(state.area > 0)) return 0;
  for (const auto& [slope, offset, value] : std::span(state.sums).first(channels_.count)) {
    state.quadric.add_plane(slope, -1 / state.area);
    state.quadric.b -= offset / state.area * slope;
    state.quadric.c -= offset * offset / state.area;
  }
  quadric = quadric + state.quadric;
  return quadrics_[first].c + quadrics_[second].c;
}

void Looks::plan(Editor& editor, const Point& point, Plan& plan) const {
  const Sheet& sheet = *sheet_;
  const std::span<const Editor::Sector> sectors = editor.sectors();
  const auto corner_with = [&](const Editor::Sector& sector, Index side) {
    for (std::size_t i = sector.begin; i < sector.end; ++i) {
      if (sheet.side(editor.star()[i].halfedge) == side) return i;
    }
    return sector.end;
  };
  if (plan.states.size() < sectors.size()) plan.states.resize(sectors.size());
  plan.feet.clear();
  plan.cost = plan.worst = 0;
  for (const Editor::Sector& sector : sectors) {
    State& state = plan.states[plan.feet.size()];
    start(state, sector.side);
    const Spot spot = editor.walk.nearest(sector.foot, point);
    plan.feet.push_back(spot.face);
    for (std::size_t j = 0; j < channels_.count; ++j) {
      state.sums[j].value = 0;
      for (Index k = 0; k < 3; ++k)
        state.sums[j].value += spot.weights[k] * channels_.at(3 * spot.face + k)[j];
    }
    for (std::size_t i = sector.begin; i < sector.end; ++i) {
      const Halfedge corner = editor.star()[i].halfedge;
      const Index side = sheet.side(corner);
      if (corner_with(sector, side) != i) continue;
      const auto heirs = std::ranges::count_if(
          sectors, [&](const Editor::Sector& any) { return corner_with(any, side) < any.end; });
      add(state, side, point - sheet.point(sheet.tail(corner)), 1 / static_cast<double>(heirs));
      plan.cost -= quadrics_[side].c / static_cast<double>(heirs);
    }
    plan.cost += state.quadric.c;
    if (state.area > 0) plan.worst = std::max(plan.worst, state.quadric.c / state.area);
  }
}

void Looks::follow(Editor& editor, const Plan& plan) {
  for (std::size_t i = 0; i < plan.feet.size(); ++i) {
    Editor::Sector& sector = editor.sectors()[i];
    sector.foot = plan.feet[i];
    quadrics_[sector.side] = plan.states[i].quadric;
    areas_[sector.side] = plan.states[i].area;
    std::copy_n(plan.states[i].sums.begin(), channels_.count,
                &sums_[sector.side * channels_.count]);
  }
}

}  // namespace facetflow::internal
