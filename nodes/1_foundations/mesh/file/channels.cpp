#include "facetflow/nodes/mesh/file/channels.h"

#include <algorithm>
#include <array>
#include <limits>

#include "facetflow/nodes/mesh/file/coincident.h"
#include "facetflow/nodes/mesh/file/packed_color.h"
#include "facetflow/nodes/mesh/file/triangulate.h"

namespace facetflow::internal {
namespace {

constexpr double absent = std::numeric_limits<double>::quiet_NaN();

void pad(Attribute& column, std::size_t rows) {
  while (column.size() < rows) column.push_back(absent);
}

CornerValues by_vertex(const MeshFile& file, const std::vector<const Attribute*>& columns) {
  if (columns.empty()) return {};
  CornerValues result{.values = Buffer<Point>(file.points.size()), .indices = file.corners};
  for (std::size_t row = 0; row < result.values.size(); ++row) {
    const Point value{(*columns[0])[row], (*columns[1])[row],
                      columns.size() > 2 ? (*columns[2])[row] : 0};
    result.values[row] = is_finite(value) ? value : Point{};
  }
  return result;
}

/// Gives one index to each set of corners that have the same position and the same normal.
CornerValues group_by_position(const MeshFile& file, const CornerValues& stored) {
  const Buffer<Index> first = first_coincident(file.points);
  Buffer<Index> latest_group(file.points.size(), no_index);
  std::vector<Index> earlier_group;
  CornerValues groups{.indices = Buffer<Index>(file.corners.size(), no_index)};
  for (std::size_t corner = 0; corner < file.corners.size(); ++corner) {
    if (stored.indices[corner] == no_index) continue;
    const Point& normal = stored.values[stored.indices[corner]];
    Index& latest = latest_group[first[file.corners[corner]]];
    Index group = latest;
    while (group != no_index && groups.values[group] != normal) group = earlier_group[group];
    if (group == no_index) {
      group = static_cast<Index>(groups.values.size());
      groups.values.push_back(normal);
      earlier_group.push_back(std::exchange(latest, group));
    }
    groups.indices[corner] = group;
  }
  return groups;
}

/// Stored normals that point against the winding, in whole or in part, go on doing so.
void recompute(const MeshFile& file, std::span<const Point> points, CornerValues& groups) {
  Buffer<Point> sums(groups.values.size(), Point{});
  for (std::size_t face = 0; face < file.face_count(); ++face) {
    const auto indices =
        std::span(groups.indices).subspan(file.face_starts[face], file.face(face).size());
    Point stored{};
    for (const Index group : indices) stored += group != no_index ? groups.values[group] : Point{};
    const double side = dot(stored, area_vector(file.face(face), file.points)) < 0 ? -1 : 1;
    const Point normal = side * area_vector(file.face(face), points);
    for (const Index group : indices) {
      if (group != no_index) sums[group] += normal;
    }
  }
  for (std::size_t group = 0; group < sums.size(); ++group) {
    groups.values[group] = normalized(sums[group], groups.values[group]);
  }
}

}  // namespace

std::vector<const Attribute*> color_columns(const std::vector<Attribute>& attributes) {
  for (const auto& [red, green, blue, alpha] :
       {std::array{"red", "green", "blue", "alpha"}, std::array{"r", "g", "b", "a"},
        std::array{"diffuse_red", "diffuse_green", "diffuse_blue", "diffuse_alpha"}}) {
    auto columns = find_attributes(attributes, {red, green, blue, alpha});
    if (columns.empty()) columns = find_attributes(attributes, {red, green, blue});
    if (!columns.empty()) return columns;
  }
  return {};
}

const Attribute* packed_color_in(const std::vector<Attribute>& attributes) {
  const auto packed = std::ranges::find_if(attributes, is_packed_color);
  return packed != attributes.end() && color_columns(attributes).empty() ? &*packed : nullptr;
}

std::vector<const Attribute*> stored_colors(const std::vector<Attribute>& attributes) {
  const Attribute* packed = packed_color_in(attributes);
  return packed != nullptr ? std::vector{packed} : color_columns(attributes);
}

Colors::Colors(const std::vector<Attribute>& attributes) : columns_(color_columns(attributes)) {
  if (const Attribute* packed = packed_color_in(attributes)) {
    unpacked_ = std::make_shared<const std::vector<Attribute>>(unpacked_channels(*packed));
    for (const Attribute& channel : *unpacked_) columns_.push_back(&channel);
  }
  if (columns_.empty()) return;
  if (is_integer(columns_[0]->type)) {
    full_ = columns_[0]->type == ScalarType::uint16 ? 65535 : 255;
    return;
  }
  // Text formats are written with either range. Fractions may overshoot a little.
  if (columns_[0]->reaches_255) full_ = 255;
  for (std::size_t row = 0; row < columns_[0]->size() && full_ == 1; ++row) {
    for (const Attribute* column : columns_) full_ = (*column)[row] >= 2 ? 255 : full_;
  }
}

double Colors::fraction(std::size_t row, std::size_t channel) const {
  const double value = channel < columns_.size() ? (*columns_[channel])[row] : absent;
  return std::isfinite(value) ? value / full_ : 1;
}

std::uint8_t Colors::byte(std::size_t row, std::size_t channel) const {
  return static_cast<std::uint8_t>(std::lround(255 * std::clamp(fraction(row, channel), 0.0, 1.0)));
}

bool Colors::is_opaque() const {
  for (std::size_t row = 0; columns_.size() == 4 && row < columns_[3]->size(); ++row) {
    if (fraction(row, 3) < 1) return false;
  }
  return true;
}

double to_srgb(double linear) {
  linear = std::clamp(linear, 0.0, 1.0);
  if (linear == 1) return 1;
  return linear <= 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
}

double to_linear(double srgb) {
  srgb = std::clamp(srgb, 0.0, 1.0);
  return srgb <= 0.04045 ? srgb / 12.92 : std::pow((srgb + 0.055) / 1.055, 2.4);
}

bool have_same_colors(const std::vector<Attribute>& a, const std::vector<Attribute>& b) {
  return std::ranges::equal(stored_colors(a), stored_colors(b), {}, &Attribute::bytes,
                            &Attribute::bytes);
}

void change_colors(std::vector<Attribute>& attributes,
                   const std::function<Point(std::size_t)>& change) {
  const Colors colors(attributes);
  std::array<Attribute, 3> changed;
  for (std::size_t k = 0; k < 3; ++k) changed[k].type = colors.columns()[k]->type;
  for (std::size_t row = 0; row < colors.columns()[0]->size(); ++row) {
    const Point step = colors.has(row) ? change(row) : Point{};
    const std::array steps{step.x, step.y, step.z};
    for (std::size_t k = 0; k < 3; ++k) {
      double level = colors.full() * std::clamp(colors.fraction(row, k) + steps[k], 0.0, 1.0);
      if (is_integer(changed[k].type) || colors.full() > 1) level = std::round(level);
      changed[k].push_back(
          steps[k] != 0 && fits(changed[k].type, level) ? level : (*colors.columns()[k])[row]);
    }
  }
  const auto changeable = [&](const Attribute* column) -> Attribute& {
    return attributes[static_cast<std::size_t>(column - attributes.data())];
  };
  if (const Attribute* packed = packed_color_in(attributes)) {
    pack_channels(changed, changeable(packed));
    return;
  }
  for (std::size_t k = 0; k < 3; ++k)
    changeable(colors.columns()[k]).bytes = std::move(changed[k].bytes);
}

bool set_text_color(std::vector<Attribute>& attributes, std::size_t row,
                    std::span<const double> values) {
  constexpr std::array names{"red", "green", "blue", "alpha"};
  if (!std::ranges::all_of(values, is_coordinate)) return false;
  for (std::size_t i = 0; i < values.size(); ++i)
    set_text_value(attributes, names.at(i), row, values[i]);
  return true;
}

void set_text_value(std::vector<Attribute>& attributes, std::string_view name, std::size_t row,
                    double value) {
  auto column = std::ranges::find(attributes, name, &Attribute::name);
  if (column == attributes.end()) {
    column = attributes.insert(column, {.name = std::string(name), .untyped = true});
  }
  pad(*column, row);
  column->push_back(value);
}

void finish_text_columns(std::vector<Attribute>& attributes, std::size_t rows) {
  for (Attribute& column : attributes) pad(column, rows);
}

std::vector<const Attribute*> normal_columns(const std::vector<Attribute>& attributes) {
  return find_attributes(attributes, {"nx", "ny", "nz"});
}

void change_normals(std::vector<Attribute>& attributes,
                    const std::function<Point(std::size_t, const Point&)>& change) {
  const std::vector<const Attribute*> columns = normal_columns(attributes);
  for (std::size_t row = 0; !columns.empty() && row < columns[0]->size(); ++row) {
    const Point present{(*columns[0])[row], (*columns[1])[row], (*columns[2])[row]};
    if (!is_finite(present)) continue;
    const auto [x, y, z] = change(row, present);
    for (const auto& [column, value] : {std::pair(columns[0], x), {columns[1], y}, {columns[2], z}})
      attributes[static_cast<std::size_t>(column - attributes.data())].set(row, value);
  }
}

std::vector<const Attribute*> uv_columns(const std::vector<Attribute>& attributes) {
  for (const auto& [u, v] :
       {std::pair{"s", "t"}, std::pair{"u", "v"}, std::pair{"texture_u", "texture_v"},
        std::pair{"texture_s", "texture_t"}}) {
    if (auto columns = find_attributes(attributes, {u, v}); !columns.empty()) return columns;
  }
  return {};
}

const Attribute* uv_list(const MeshFile& file) {
  const Attribute* list = find_attribute(file.face_attributes, "texcoord");
  return list != nullptr && list->is_list() ? list : nullptr;
}

CornerValues corner_uvs(const MeshFile& file) {
  if (!file.uvs.empty()) return file.uvs;
  const Attribute* list = uv_list(file);
  if (list == nullptr) return by_vertex(file, uv_columns(file));
  CornerValues result{.indices = Buffer<Index>(file.corners.size(), no_index)};
  for (std::size_t face = 0; face < file.face_count(); ++face) {
    const std::size_t start = list->starts[face];
    if (list->starts[face + 1] - start != 2 * file.face(face).size()) continue;
    for (std::size_t k = 0; k < file.face(face).size(); ++k) {
      const Point uv{(*list)[start + 2 * k], (*list)[start + 2 * k + 1], 0};
      result.indices[file.face_starts[face] + k] = static_cast<Index>(result.values.size());
      result.values.push_back(is_finite(uv) ? uv : Point{});
    }
  }
  return result;
}

void move_uvs_to_corners(MeshFile& file) {
  file.uvs = corner_uvs(file);
  std::vector<std::string> names;
  for (const Attribute* column : uv_columns(file)) names.push_back(column->name);
  std::erase_if(file.vertex_attributes, [&](const Attribute& column) {
    return std::ranges::count(names, column.name) > 0;
  });
  if (const Attribute* list = uv_list(file))
    file.face_attributes.erase(file.face_attributes.begin() + (list - file.face_attributes.data()));
}

CornerValues corner_normals(const MeshFile& file, std::span<const Point> points) {
  CornerValues stored =
      file.normals.empty() ? by_vertex(file, normal_columns(file.vertex_attributes)) : file.normals;
  if (stored.empty() || std::ranges::equal(points, file.points)) return stored;
  CornerValues groups = group_by_position(file, stored);
  recompute(file, points, groups);
  if (stored.indices != file.corners) return groups;
  // Some readers rely on a vertex's normal having the vertex's own index.
  for (std::size_t corner = 0; corner < file.corners.size(); ++corner) {
    stored.values[stored.indices[corner]] = groups.values[groups.indices[corner]];
  }
  return stored;
}

bool is_per_vertex(const MeshFile& file, const CornerValues& corners) {
  Buffer<Index> seen(file.points.size(), no_index);
  for (std::size_t corner = 0; corner < corners.indices.size(); ++corner) {
    const Index index = corners.indices[corner];
    Index& first = seen[file.corners[corner]];
    if (first == no_index) first = index;
    if (index != no_index && corners.values[first] != corners.values[index]) return false;
  }
  return true;
}

Buffer<Point> per_vertex_uvs(const MeshFile& file) {
  CornerValues uvs = corner_uvs(file);
  if (uvs.empty() || !is_per_vertex(file, uvs)) return {};
  if (uvs.indices == file.corners && uvs.values.size() == file.points.size())
    return std::move(uvs.values);
  Buffer<Point> result(file.points.size(), Point{});
  for (std::size_t corner = 0; corner < uvs.indices.size(); ++corner) {
    if (uvs.indices[corner] != no_index)
      result[file.corners[corner]] = uvs.values[uvs.indices[corner]];
  }
  return result;
}

Buffer<Point> per_vertex_normals(const MeshFile& file, const CornerValues& normals) {
  if (normals.empty()) return {};
  if (normals.indices == file.corners && normals.values.size() == file.points.size()) {
    return normals.values;
  }
  Buffer<Point> sums(file.points.size(), Point{});
  for (std::size_t corner = 0; corner < normals.indices.size(); ++corner) {
    const Index index = normals.indices[corner];
    if (index != no_index) sums[file.corners[corner]] += normals.values[index];
  }
  for (Point& sum : sums) sum = normalized(sum);
  return sums;
}

}  // namespace facetflow::internal
