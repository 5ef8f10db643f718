#include "facetflow/nodes/mesh/file/property_kind.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <unordered_set>

#include <fmt/format.h>

#include "facetflow/framework/error.h"
#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/file/packed_color.h"

namespace facetflow::internal {
namespace {

/// In lower case: "vtkOriginalPointIDs2" is vtk, original, point and ids.
std::vector<std::string> words_of(std::string_view name) {
  std::vector<std::string> words;
  int last = 0;
  for (const char byte : name) {
    const int letter = static_cast<unsigned char>(byte);
    if (std::isalpha(letter) != 0) {
      if (std::isalpha(last) == 0 || (std::islower(last) != 0 && std::isupper(letter) != 0))
        words.emplace_back();
      words.back() += static_cast<char>(std::tolower(letter));
    }
    last = letter;
  }
  return words;
}

bool has_stem(std::string_view name, std::initializer_list<std::string_view> stems) {
  return std::ranges::any_of(stems, [lower = lowercase(name)](std::string_view stem) {
    return lower.find(stem) != std::string::npos;
  });
}

bool is_named_like_labels(std::string_view name) {
  const auto is_telling = [](const std::string& word) {
    constexpr std::array words{"id",   "idx", "index", "tag",  "part", "type",
                               "kind", "set", "flag",  "code", "ref",  "mask"};
    return std::ranges::any_of(
        words, [&](const char* own) { return word == own || word == own + std::string("s"); });
  };
  return has_stem(name,
                  {"label",   "class",   "segment",  "material", "region",   "group",  "zone",
                   "cluster", "categor", "instance", "entity",   "domain",   "marker", "partid",
                   "faceid",  "cellid",  "pointid",  "nodeid",   "objectid", "blockid"}) ||
         std::ranges::any_of(words_of(name), is_telling);
}

bool is_named_like_a_quantity(std::string_view name) {
  return has_stem(name,
                  {"height", "depth",    "elevation", "dist",   "thick",  "temp",   "pressure",
                   "veloc",  "speed",    "displace",  "stress", "curv",   "intens", "densit",
                   "qualit", "confiden", "weight",    "time",   "radius", "error"});
}

bool has_fractions(const Attribute& column) {
  const auto is_fraction = [&](std::size_t row) { return std::abs(std::fmod(column[row], 1)) > 0; };
  return parallel_find(column.size(), is_fraction) < column.size();
}

/// In doubt it is a label: a quantity that is not blended is only a little less smooth.
bool has_few_values(const Attribute& column, std::size_t most) {
  std::unordered_set<double> values;
  for (std::size_t row = 0; row < column.size(); ++row) {
    if (!std::isnan(column[row])) values.insert(column[row]);
    if (values.size() > most) return false;
  }
  return true;
}

}  // namespace

PropertyKind kind_of(const Attribute& column, const std::vector<Attribute>& all) {
  if (column.is_list()) return PropertyKind::label;
  if (column.kind) return *column.kind;
  if (std::ranges::count(stored_colors(all), &column) > 0) return PropertyKind::color;
  if (std::ranges::count(normal_columns(all), &column) > 0) return PropertyKind::direction;
  const std::string name = lowercase(column.name);
  if (is_integer(column.type) || is_packed_color(column)) return PropertyKind::label;
  if (std::ranges::count(uv_columns(all), &column) > 0 || has_fractions(column))
    return PropertyKind::quantity;
  const bool is_label =
      is_named_like_labels(column.name) ||
      (!is_named_like_a_quantity(name) && has_few_values(column, column.size() / 8));
  return is_label ? PropertyKind::label : PropertyKind::quantity;
}

bool looks_like_labels(const Attribute& column) {
  constexpr std::size_t most_unnamed = 64;
  return is_named_like_labels(column.name) ||
         (!is_named_like_a_quantity(column.name) && has_few_values(column, most_unnamed));
}

void state_kind(MeshFile& file, const std::string& name, PropertyKind kind) {
  std::vector<std::string> names;
  bool is_found = false;
  for (auto* columns : {&file.vertex_attributes, &file.face_attributes}) {
    for (Attribute& column : *columns) {
      if (column.is_list()) continue;
      names.push_back(column.name);
      if (column.name != name) continue;
      column.kind = kind;
      is_found = true;
    }
  }
  std::vector<Rider> riders = file.payload.riders();
  for (Rider& rider : riders) {
    if (!rider.name.starts_with('_')) continue;
    names.push_back(rider.name);
    if (rider.name != name) continue;
    rider.kind = kind == PropertyKind::label ? Rider::Kind::label : Rider::Kind::quantity;
    is_found = true;
  }
  file.payload.set_riders(std::move(riders));
  if (is_found) return;
  throw Error(fmt::format("the mesh has no property {}{}", in_quotes(name),
                          names.empty() ? "" : "; " + suggest(name, names, "properties")));
}

}  // namespace facetflow::internal
