#include "tools/command/viewer/values.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/fields/any_field.h"
#include "facetflow/nodes/fields/statistics.h"
#include "facetflow/nodes/scales/scale_stack.h"

namespace facetflow::viewer {
namespace {

using internal::count_of;

std::string summary_of_field(const Value& field) {
  const auto columns = internal::Columns::of(field);
  const internal::On on = columns.kind.on;
  std::string elements = count_of(columns.size(), on == internal::On::faces ? "face" : "edge");
  if (on == internal::On::vertices) elements = count_of(columns.size(), "vertex", "vertices");
  if (columns.kind.width() == 3) return "on " + elements;
  const internal::Statistics spread = internal::statistics_of(columns.parts[0], 0.5);
  if (columns.kind.item == internal::Item::flag)
    return fmt::format("{:.0f} of {}", spread.sum, elements);
  if (spread.count == 0) return "missing on all " + elements;
  return fmt::format("{:.4g} to {:.4g}, mean {:.4g}", spread.min + 0.0, spread.max + 0.0,
                     spread.mean + 0.0);
}

std::string summary_of(const Value& value) {
  if (is_literal(value.type())) return internal::shorten(to_short_text(value), 400);
  if (value.type().element != nullptr) return count_of(value.items().size(), "entry", "entries");
  if (internal::field_kind(&value.type())) return summary_of_field(value);
  if (value.is<ScaleStack>()) return count_of(value.as<ScaleStack>().scale_count(), "scale");
  if (!value.is<Mesh>()) return "";
  const Mesh& mesh = value.as<Mesh>();
  return count_of(mesh.face_count(), "face") + ", " +
         count_of(mesh.vertex_count(), "vertex", "vertices");
}

std::size_t item_count(const Value& value) {
  if (value.is<ScaleStack>()) return value.as<ScaleStack>().levels().size();
  return value && value.type().element != nullptr && !is_literal(value.type())
             ? value.items().size()
             : 0;
}

std::size_t item_index(const Value& value, std::optional<std::size_t> item) {
  const std::size_t last = item_count(value) - 1;
  return std::min(item.value_or(value.is<ScaleStack>() ? 0 : last), last);
}

}  // namespace

Json describe_value(const std::string& name, const Value& value) {
  constexpr std::size_t most_rows = 200;
  Json json{{"name", name}, {"type", value.type().name}, {"text", summary_of(value)}};
  if (value.type().element == nullptr || !is_literal(value.type())) return json;
  json["length"] = value.items().size();
  json["rows"] = Json::array();
  for (std::size_t i = 0; i < std::min(value.items().size(), most_rows); ++i)
    json["rows"].push_back(internal::shorten(to_short_text(value.items()[i]), 80));
  return json;
}

Value shown_item(const Value& value, std::optional<std::size_t> item) {
  if (item_count(value) == 0) return value;
  const std::size_t index = item_index(value, item);
  return value.is<ScaleStack>() ? Value::of(value.as<ScaleStack>().levels()[index])
                                : shown_item(value.items()[index], std::nullopt);
}

Json describe_items(const Value& value, std::optional<std::size_t> item) {
  if (item_count(value) == 0) return {};
  return {{"count", item_count(value)},
          {"shown", item_index(value, item)},
          {"areLevels", value.is<ScaleStack>()}};
}

}  // namespace facetflow::viewer
