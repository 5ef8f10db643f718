#include "facetflow/nodes/io/polypaint.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include <fmt/format.h>

#include "facetflow/nodes/io/scanner.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal {

std::vector<std::uint32_t> painted_values(std::string_view text) {
  constexpr std::string_view keyword = "#MRGB";
  constexpr std::size_t digits = 8;
  std::vector<std::uint32_t> values;
  for (std::size_t at = 0; (at = text.find(keyword, at)) != std::string_view::npos; ++at) {
    Scanner line(text, text.substr(at), false);
    if ((at > 0 && text[at - 1] != '\n') || line.word() != keyword) continue;
    for (std::string_view rest = line.word(); !rest.empty(); rest.remove_prefix(digits)) {
      std::uint32_t value = 0;
      const std::string_view own = rest.substr(0, digits);
      const auto parsed = std::from_chars(own.data(), own.data() + own.size(), value, 16);
      if (std::cmp_not_equal(parsed.ptr - own.data(), digits)) return values;
      values.push_back(value);
    }
  }
  return values;
}

void add_polypaint(std::vector<std::uint32_t> values, std::size_t vertex_count, MeshFile& file,
                   const Warn& warn) {
  if (values.empty()) return;
  std::erase_if(file.comments, [](const std::string& line) { return line.starts_with("MRGB "); });
  if (Colors(file.vertex_attributes)) return;  // Some versions write them both ways.
  if (values.size() != vertex_count && warn) {
    warn(fmt::format("the #MRGB lines give {} colours for {} vertices", values.size(),
                     vertex_count));
  }
  values.resize(vertex_count, 0xFFFFFFFF);
  for (const auto& [name, shift] :
       {std::pair("red", 16U), {"green", 8U}, {"blue", 0U}, {"mask", 24U}}) {
    Attribute column{.name = name, .type = ScalarType::uint8};
    for (const std::uint32_t value : values) column.push_back(value >> shift & 0xFFU);
    const bool varies =
        std::ranges::adjacent_find(column.bytes, std::not_equal_to()) != column.bytes.end();
    if (varies || column.name != "mask") file.vertex_attributes.push_back(std::move(column));
  }
}

}  // namespace facetflow::internal
