#pragma once

#include <algorithm>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include <CGAL/IO/Color.h>
#include <CGAL/Surface_mesh.h>

#include "facetflow/nodes/mesh/attributes.h"

namespace facetflow::internal {

/// CGAL 5 answers with a pair, and CGAL 6 with an optional.
template <class Key, class T, class P>
auto find_map(const CGAL::Surface_mesh<P>& mesh, const std::string& name) {
  auto found = mesh.template property_map<Key, T>(name);
  if constexpr (requires { found.second; }) {
    return found.second ? std::optional(found.first) : std::nullopt;
  } else {
    return found;
  }
}

/// Where to_surface_mesh notes the row of the file that each vertex and face came from. No property
/// of a file has a blank in its name.
inline constexpr const char* source_map = "facetflow source";

/// Turns the property maps of a Surface_mesh's vertices or faces into a file's columns.
template <class Key, class P>
class MapReader {
 public:
  /// The columns get a row for each index, or for each of `rows`.
  explicit MapReader(const CGAL::Surface_mesh<P>& mesh) : mesh_(&mesh) {
    for (Index i = 0; i < (on == On::vertices ? mesh.num_vertices() : mesh.num_faces()); ++i)
      rows_.emplace_back(i);
  }
  MapReader(const CGAL::Surface_mesh<P>& mesh, std::vector<Key> rows)
      : mesh_(&mesh), rows_(std::move(rows)) {}

  std::vector<Attribute> columns(const Warn& warn) {
    using K = typename CGAL::Kernel_traits<P>::Kernel;
    std::set<std::string> seen{source_map};
    for (const std::string& map : mesh_->template properties<Key>()) {
      if (!seen.insert(map).second) continue;
      const std::string name =
          map.substr(map.starts_with(on == On::vertices ? "v:" : "f:") ? 2 : 0);
      const bool is_cgals =
          name != map && (name == "point" || name == "connectivity" || name == "removed");
      const bool fit = !unfit_attribute_name(on, name) && find_attribute(columns_, name) == nullptr;
      const bool taken =
          fit &&
          (take_any<double, float, int, unsigned, std::int8_t, std::uint8_t, std::int16_t,
                    std::uint16_t, std::int64_t, std::uint64_t, std::vector<double>>(map, name) ||
           (!is_cgals && take_any<bool, typename K::Vector_3, P, CGAL::IO::Color>(map, name)));
      if (!taken && !is_cgals && warn)
        warn("the property map '" + map + "' is left out, since no file holds its name or type");
    }
    return std::move(columns_);
  }

 private:
  static constexpr On on = std::is_same_v<Key, CGAL::SM_Vertex_index> ? On::vertices : On::faces;

  template <class... Ts>
  bool take_any(const std::string& map, const std::string& name) {
    return (take<Ts>(map, name) || ...);
  }

  void add(const std::string& name, ScalarType type, const auto& value_at) {
    std::vector<double> values;
    for (const Key key : rows_) values.push_back(static_cast<double>(value_at(key)));
    // A map of normals or colours was added later than the file's own, and takes their place.
    std::erase_if(columns_, [&](const Attribute& column) { return column.name == name; });
    columns_.push_back(column_like({.name = name, .type = type}, values, false));
  }

  template <class T>
  bool take(const std::string& map_name, const std::string& name) {
    const auto found = find_map<Key, T>(*mesh_, map_name);
    if (!found) return false;
    const auto& map = *found;
    if constexpr (std::is_arithmetic_v<T>) {
      ScalarType type = std::is_same_v<T, float> ? ScalarType::float32 : ScalarType::float64;
      if (std::is_integral_v<T>) type = sizeof(T) == 1 ? ScalarType::uint8 : ScalarType::int32;
      add(name, type, [&](Key key) -> T { return map[key]; });
    } else if constexpr (std::is_same_v<T, CGAL::IO::Color>) {
      const std::string prefix = name == "color" ? "" : name + "_";
      add(prefix + "red", ScalarType::uint8, [&](Key key) { return map[key].red(); });
      add(prefix + "green", ScalarType::uint8, [&](Key key) { return map[key].green(); });
      add(prefix + "blue", ScalarType::uint8, [&](Key key) { return map[key].blue(); });
      if (std::ranges::any_of(rows_, [&](Key key) { return map[key].alpha() != 255; }))
        add(prefix + "alpha", ScalarType::uint8, [&](Key key) { return map[key].alpha(); });
    } else if constexpr (std::is_same_v<T, std::vector<double>>) {
      Attribute& lists = columns_.emplace_back(
          Attribute{.name = name, .starts = {0}, .count_type = ScalarType::int32});
      for (const Key key : rows_) {
        for (const double value : map[key]) lists.push_back(value);
        lists.starts.push_back(static_cast<std::uint32_t>(lists.size()));
      }
    } else {
      for (int k = 0; k < 3; ++k) {
        add((name == "normal" ? "n" : name + "_") + "xyz"[k], ScalarType::float64,
            [&](Key key) { return CGAL::to_double(map[key][k]); });
      }
    }
    return true;
  }

  const CGAL::Surface_mesh<P>* mesh_;
  std::vector<Key> rows_;
  std::vector<Attribute> columns_;
};

}  // namespace facetflow::internal
