#include "facetflow/nodes/io/three_mf/origins.h"

#include <algorithm>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/io/three_mf/paint.h"
#include "facetflow/nodes/mesh/nearest.h"
#include "facetflow/nodes/numerics/spatial_order.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal::three_mf {
namespace {

bool has_paint(std::span<const pugi::xml_node> triangles) {
  return std::ranges::any_of(triangles, [](pugi::xml_node triangle) {
    return !triangle.find_attribute(is_paint).empty();
  });
}

/// Riders hold floats, so places count from a point of the build.
Point origin_of(const Build& build) {
  const auto shown = std::ranges::find_if(
      build.shown, [](const Shown& own) { return !own.body->vertices.empty(); });
  return shown != build.shown.end()
             ? shown->placement * shown->body->point_of(shown->body->vertices.front())
             : Point{};
}

Point place_of(const Point& point, const Point& origin) {
  const auto narrow = [](double value) { return nearest_of(ScalarType::float32, value); };
  return {narrow(point.x - origin.x), narrow(point.y - origin.y), narrow(point.z - origin.z)};
}

Buffer<Point> places_of(const Shown& shown, const Point& origin) {
  return tabulate(shown.body->vertices.size(), [&](std::size_t row) {
    return place_of(shown.placement * shown.body->point_of(shown.body->vertices[row]), origin);
  });
}

}  // namespace

std::vector<Piece> pieces_of(const Build& build) {
  std::vector<Piece> pieces;
  std::size_t faces = 0;
  for (const Shown& shown : build.shown) {
    for (const Volume& volume : shown.body->volumes) {
      if (!volume.is_helper)
        faces += pieces.emplace_back(Piece{&shown, &volume, faces}).triangles().size();
    }
  }
  return pieces;
}

std::vector<Rider> paint_riders(const Build& build) {
  if (std::ranges::none_of(build.bodies, has_paint, &Body::triangles)) return {};
  Rider places{.name = "place", .kind = Rider::Kind::place, .width = 3};
  const Point origin = origin_of(build);
  for (const Shown& shown : build.shown) {
    for (const auto& [x, y, z] : places_of(shown, origin))
      places.values.insert(places.values.end(),
                           {static_cast<float>(x), static_cast<float>(y), static_cast<float>(z)});
  }
  return {std::move(places)};
}

Buffer<Index> regions_of(const Build& build) {
  std::map<std::pair<const Volume*, std::string>, Index> labels;
  Buffer<Index> regions;
  for (const Piece& piece : pieces_of(build)) {
    for (const pugi::xml_node triangle : piece.triangles()) {
      const std::pair look(piece.volume, paint_at(triangle, {0.34, 0.33, 0.33}));
      regions.push_back(labels.try_emplace(look, static_cast<Index>(labels.size())).first->second);
    }
  }
  return labels.size() > 1 ? std::move(regions) : Buffer<Index>();
}

Origins::Chart::Chart(const Piece& piece, const Point& origin) {
  const std::span<const pugi::xml_node> own = piece.triangles();
  if (!has_paint(own)) return;
  const Body& body = *piece.shown->body;
  points = places_of(*piece.shown, origin);
  const Buffer<Point> centers = tabulate(own.size(), [&](std::size_t i) {
    const auto [a, b, c] = body.corners_of(own[i]);
    return (points[a] + points[b] + points[c]) / 3;
  });
  for (const Index i : spatial_order(own.size(), [&](std::size_t k) { return centers[k]; })) {
    nodes.push_back(own[i]);
    triangles.push_back(body.corners_of(own[i]));
  }
  tree.emplace(triangles, points);
}

Origins::Origins(const Build& build, const MeshFile& file)
    : pieces(pieces_of(build)),
      file_(&file),
      places_(file.payload.riders().empty() ? nullptr : &file.payload.riders().front()),
      origin_(origin_of(build)) {
  for (std::size_t face = 0; face < file.face_count(); ++face) {
    const auto next =
        std::ranges::upper_bound(pieces, file.payload.origin_of(face), {}, &Piece::first_face);
    by_face.push_back(static_cast<Index>(next - pieces.begin() - 1));
  }
}

std::vector<std::string> Origins::paint(std::span<Facet> facets) {
  if (places_ == nullptr) return {};
  for (const Facet& facet : facets) {
    const Index piece = by_face[facet.face];
    if (charts_.try_emplace(piece, pieces[piece], origin_).second)
      divided_lost += std::ranges::count_if(pieces[piece].triangles(), is_divided);
  }
  std::vector<std::string> texts(facets.size());
  divided_lost -= parallel_sum(facets.size(), [&](std::size_t i) -> std::ptrdiff_t {
    const Chart& chart = charts_.at(by_face[facets[i].face]);
    bool stays_divided = false;
    if (chart.tree)
      std::tie(texts[i], stays_divided) = paint_of_facet(facets[i], chart, *chart.tree);
    return stays_divided ? 1 : 0;
  });
  return texts;
}

std::pair<std::string, bool> Origins::paint_of_facet(Facet& facet, const Chart& chart,
                                                     const BoxTree& tree) const {
  TriangleCorners places;
  for (std::size_t k = 0; k < 3; ++k) {
    const std::span<const float> place = (*places_)[file_->corners[facet.corners[k]]];
    places[k] = {place[0], place[1], place[2]};
  }
  const Point center = (places[0] + places[1] + places[2]) / 3;
  Spot best{.face = 0, .squared_distance = INFINITY};
  tree.search(center, best.squared_distance, [&](Index face) {
    const auto [a, b, c] = corners_of(chart.triangles[face], chart.points);
    const Spot spot = nearest_in_triangle(center, a, b, c);
    if (spot.squared_distance < best.squared_distance) (best = spot).face = face;
  });
  const TriangleCorners old = corners_of(chart.triangles[best.face], chart.points);
  for (std::size_t k = 0; k < 3; ++k) {
    if (old != TriangleCorners{places[k], places[(k + 1) % 3], places[(k + 2) % 3]}) continue;
    std::ranges::rotate(facet.corners, facet.corners.begin() + k);
    return {paint_of(chart.nodes[best.face]), is_divided(chart.nodes[best.face])};
  }
  return {paint_at(chart.nodes[best.face], best.weights), false};
}

}  // namespace facetflow::internal::three_mf
