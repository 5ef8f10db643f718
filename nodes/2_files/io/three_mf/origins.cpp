#include "facetflow/nodes/io/three_mf/origins.h"

#include <algorithm>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/io/three_mf/paint.h"
#include "facetflow/nodes/mesh/nearest.h"
#include "facetflow/nodes/numerics/spatial_order.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal::three_mf {
namespace {

constexpr const char* piece_rider = "slicer's part";
constexpr const char* place_rider = "place";

const Rider* find_rider(const MeshFile& file, std::string_view name) {
  const std::vector<Rider>& all = file.payload.riders();
  const auto rider = std::ranges::find(all, name, &Rider::name);
  return rider != all.end() ? &*rider : nullptr;
}

bool has_paint(std::span<const pugi::xml_node> triangles) {
  return std::ranges::any_of(triangles, [](pugi::xml_node triangle) {
    return !triangle.find_attribute(is_paint).empty();
  });
}

/// Of the surface's vertices, as riders hold them: in floats, and so from the first on.
Buffer<Point> places_of(const Body& body) {
  const Point first = body.vertices.empty() ? Point{} : body.point_of(body.vertices.front());
  return tabulate(body.vertices.size(), [&](std::size_t row) {
    const Point place = body.point_of(body.vertices[row]) - first;
    const auto narrow = [](double value) { return nearest_of(ScalarType::float32, value); };
    return Point{narrow(place.x), narrow(place.y), narrow(place.z)};
  });
}

}  // namespace

std::vector<Piece> pieces_of(const Build& build) {
  std::vector<Piece> pieces;
  for (const Shown& shown : build.shown) {
    for (const Volume& volume : shown.body->volumes) {
      if (!volume.is_helper) pieces.push_back({&shown, &volume});
    }
  }
  return pieces;
}

std::vector<Rider> origin_riders(const Build& build, const MeshFile& file) {
  std::vector<Rider> riders;
  if (const std::vector<Piece> pieces = pieces_of(build); pieces.size() > 1) {
    Buffer<float> labels(file.points.size(), 0);
    std::size_t face = 0;
    for (std::size_t piece = 0; piece < pieces.size(); ++piece) {
      const Volume& volume = *pieces[piece].volume;
      for (const std::size_t end = face + volume.end - volume.first; face < end; ++face) {
        for (const Index vertex : file.face(face)) labels[vertex] = static_cast<float>(piece);
      }
    }
    riders.push_back(
        {.name = piece_rider, .kind = Rider::Kind::label, .values = std::move(labels)});
  }
  if (std::ranges::any_of(build.bodies, has_paint, &Body::triangles)) {
    Buffer<float>& values =
        riders.emplace_back(Rider{.name = place_rider, .kind = Rider::Kind::place, .width = 3})
            .values;
    for (const Shown& shown : build.shown) {
      for (const auto& [x, y, z] : places_of(*shown.body))
        values.insert(values.end(),
                      {static_cast<float>(x), static_cast<float>(y), static_cast<float>(z)});
    }
  }
  return riders;
}

Origins::Chart::Chart(const Body& body, const Volume& volume) {
  const auto own = std::span(body.all_triangles).subspan(volume.first, volume.end - volume.first);
  if (!has_paint(own)) return;
  points = places_of(body);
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
      by_face(file.face_count(), 0),
      file_(&file),
      places_(find_rider(file, place_rider)) {
  const Rider* labels = find_rider(file, piece_rider);
  for (std::size_t face = 0; labels != nullptr && face < by_face.size(); ++face) {
    const std::span<const Index> corners = file.face(face);
    if (corners.size() < 3) continue;
    const auto at = [&](std::size_t k) { return static_cast<Index>((*labels)[corners[k]][0]); };
    by_face[face] = at(1) == at(2) ? at(1) : at(0);
  }
}

std::vector<std::string> Origins::paint(std::span<Facet> facets) {
  if (places_ == nullptr) return {};
  for (const Facet& facet : facets) {
    const Piece& piece = pieces[by_face[facet.face]];
    charts_.try_emplace(piece.volume, *piece.shown->body, *piece.volume);
  }
  std::vector<std::string> texts(facets.size());
  parallel_for(facets.size(), [&](std::size_t i) {
    const Chart& chart = charts_.at(pieces[by_face[facets[i].face]].volume);
    if (chart.tree) texts[i] = paint_of_facet(facets[i], chart, *chart.tree);
  });
  return texts;
}

std::string Origins::paint_of_facet(Facet& facet, const Chart& chart, const BoxTree& tree) const {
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
    return paint_of(chart.nodes[best.face]);
  }
  return paint_at(chart.nodes[best.face], best.weights);
}

}  // namespace facetflow::internal::three_mf
