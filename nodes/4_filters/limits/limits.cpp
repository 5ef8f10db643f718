#include "facetflow/nodes/limits/limits.h"

#include <algorithm>
#include <cstring>
#include <map>

#include "facetflow/nodes/limits/confine.h"
#include "facetflow/nodes/limits/limit_parts.h"
#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/file/coincident.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {
namespace internal {
namespace {

using PinFlags = Buffer<std::uint8_t>;

void check_options(const Mesh& mesh, const LimitOptions& options) {
  mesh.check_owns(options.region, "region", options.fixed, "fixed");
  if (options.max_move && !(*options.max_move > 0)) throw Error("max_move must be above 0");
  if ((options.along == Along::rays) != options.viewpoint.has_value())
    throw Error("along=rays needs a viewpoint, and nothing else takes one");
  if (options.viewpoint && !is_coordinate(norm(*options.viewpoint)))
    throw Error("the viewpoint is too far away, or not a number");
}

/// The selections are left out, since pins carry those over.
LimitOptions merged(LimitOptions own, const LimitOptions& outer) {
  if (outer.max_move) own.max_move = std::min(*outer.max_move, own.max_move.value_or(INFINITY));
  own.prevent_crossings = own.prevent_crossings || outer.prevent_crossings;
  if (outer.along == Along::any) return own;
  if (own.along != Along::any && (own.along != outer.along || own.viewpoint != outer.viewpoint))
    throw Error("'along' differs from that of the limits that it was given");
  own.along = outer.along;
  own.viewpoint = outer.viewpoint;
  return own;
}

bool has_any(const PinFlags& pins) {
  return std::memchr(pins.data(), 1, pins.size()) != nullptr;
}

PinFlags chosen_pins(const Mesh& mesh, const LimitOptions& options, const Limits::Parts* outer) {
  if (!options.region && !options.fixed && !options.fix_boundary && outer == nullptr) {
    PinFlags none(mesh.vertex_count());
    std::ranges::fill(none, 0);
    return none;
  }
  return tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    return static_cast<std::uint8_t>(
        (options.region && (*options.region)[vertex] == 0) ||
        (options.fixed && (*options.fixed)[vertex] != 0) ||
        (options.fix_boundary && mesh.connectivity().on_border(vertex)) ||
        (outer != nullptr && outer->is_pinned(vertex)));
  });
}

Buffer<Point> directions_at(const Mesh& origin, const LimitOptions& options, PinFlags& pins) {
  const Along along = options.along;
  if (along == Along::any) return {};
  const VertexVectors normals =
      along == Along::normal ? vertex_normals(origin, face_normals(origin)) : VertexVectors();
  return tabulate(origin.vertex_count(), [&](std::size_t vertex) {
    Point line = Vec3<bool>{along == Along::x, along == Along::y, along == Along::z}.as<double>();
    if (options.viewpoint) line = origin.points()[vertex] - *options.viewpoint;
    if (along == Along::normal)
      line = normals[followed_by(origin.connectivity(), vertex)].as<double>();
    if (line == Point{}) pins[vertex] = 1;
    return normalized(line);
  });
}

/// How far single precision may shift a vertex. Far from the origin, glTF keeps an offset and STL
/// turns to text, so it does not grow with the coordinates.
double rounding_in_files(const Mesh& mesh, double max_move) {
  constexpr double epsilon = std::numeric_limits<float>::epsilon();
  const auto [low, high] = bounding_box(mesh);
  const double farthest =
      std::hypot(std::max(-low.x, high.x), std::max(-low.y, high.y), std::max(-low.z, high.z));
  return std::min(0.51 * epsilon * (farthest + max_move),
                  std::max(2e-3 * mean_edge_length(mesh), 2 * epsilon * norm(high - low)));
}

/// Vertices that were joined despite rounding jump together when they move, which takes some of the
/// reach too. Where it would take half, they stay.
double reach_within(double max_move, const Mesh& origin, PinFlags& pins) {
  const Buffer<Index>& vertices = origin.connectivity().numbering->vertices;
  const Buffer<Point>& points = origin.file().points;
  double jump = 0;
  for (std::size_t source = 0; source < points.size(); ++source) {
    const Index vertex = vertices[source];
    if (vertex == no_index) continue;
    const double own = norm(points[source] - points[origin.source_vertex(vertex)]);
    if (own > max_move / 2) pins[vertex] = 1;
    if (pins[vertex] == 0) jump = std::max(jump, own);
  }
  // A mesh of doubles must not stand still for the sake of a format that would round its start too.
  const std::string& format = origin.file().extension;
  const bool is_of_floats = format == ".stl" || format == ".glb" || format == ".gltf";
  const double rounding = rounding_in_files(origin, max_move);
  return std::max(max_move - jump - (is_of_floats ? rounding : std::min(rounding, max_move / 4)),
                  0.0);
}

std::vector<std::vector<Index>> coincident_sets(const Mesh& start, const Mesh& origin) {
  const Buffer<Index> firsts = first_coincident(start.points().values());
  std::map<Index, std::vector<Index>> by_first;
  for (Index vertex = 0; vertex < firsts.size(); ++vertex) {
    const Index first = firsts[vertex];
    if (first == vertex || origin.points()[first] != origin.points()[vertex]) continue;
    by_first.try_emplace(first, 1, first).first->second.push_back(vertex);
  }
  std::vector<std::vector<Index>> sets;
  const auto written = [&](Index vertex) { return followed_by(start.connectivity(), vertex); };
  for (auto& [first, set] : by_first) {
    // What is one vertex in the file stays one in any case.
    if (std::ranges::count(set, written(first), written) < std::ssize(set))
      sets.push_back(std::move(set));
  }
  return sets;
}

/// Vertices that must have one position stay if any of them does, or if their lines part.
void share_pins(Limits::Parts& parts, PinFlags& pins) {
  const auto copies = cut_vertices(parts.start.connectivity());
  for (const auto& [copy, original] : copies) pins[original] |= pins[copy];
  for (const auto& [copy, original] : copies) pins[copy] = pins[original];
  Buffer<Point>& lines = parts.directions;
  for (const std::vector<Index>& tie : parts.ties) {
    const bool stays = std::ranges::any_of(tie, [&](Index vertex) {
      return pins[vertex] != 0 ||
             (!lines.empty() && norm(cross(lines[vertex], lines[tie[0]])) > 1e-6);
    });
    for (const Index vertex : tie) {
      pins[vertex] = stays ? 1 : 0;
      if (!lines.empty() && !stays) lines[vertex] = lines[tie[0]];
    }
  }
}

}  // namespace
}  // namespace internal

Limits::Limits(const Mesh& start, const LimitOptions& options, const Limits& outer) {
  internal::check_options(start, options);
  const Parts* before = outer.parts();
  Parts parts{.start = start, .origin = start, .options = options};
  if (before != nullptr) {
    parts.start = internal::cut_back(start, outer);
    parts.origin = before->origin;
    parts.options = internal::merged(options, before->options);
  }
  const LimitOptions& all = parts.options;
  if (all.prevent_crossings) {
    parts.start = internal::as_written(parts.start);
    parts.ties = internal::coincident_sets(parts.start, parts.origin);
  }
  internal::PinFlags pins = internal::chosen_pins(start, options, before);
  parts.directions = internal::directions_at(parts.origin, all, pins);
  if (all.max_move) parts.reach = internal::reach_within(*all.max_move, parts.origin, pins);
  if (!parts.ties.empty() || internal::has_any(pins)) internal::share_pins(parts, pins);
  if (internal::has_any(pins)) parts.pins = start.field<Vertex>(std::move(pins));
  parts_ = std::make_shared<const Parts>(std::move(parts));
}

void Limits::members(const Limits& self, internal::Footprint& footprint) {
  footprint(self.parts_);
}

}  // namespace facetflow
