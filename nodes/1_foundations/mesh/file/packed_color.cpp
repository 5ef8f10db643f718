#include "facetflow/nodes/mesh/file/packed_color.h"

#include <array>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// By channel: its name, and its place among the four little-endian bytes.
constexpr std::array<std::pair<const char*, std::size_t>, 4> packed_channels{
    {{"red", 2}, {"green", 1}, {"blue", 0}, {"alpha", 3}}};

}  // namespace

bool is_packed_color(const Attribute& column) {
  const std::string name = lowercase(column.name);
  return (name == "rgb" || name == "rgba") && !column.is_list() && size_of(column.type) == 4;
}

std::vector<Attribute> unpacked_channels(const Attribute& packed) {
  std::vector<Attribute> channels;
  for (const auto& channel : std::span(packed_channels).first(packed.name.size())) {
    const auto byte = [&](std::size_t row) { return packed.bytes[4 * row + channel.second]; };
    channels.push_back(
        {.name = channel.first, .type = ScalarType::uint8, .bytes = tabulate(packed.size(), byte)});
  }
  return channels;
}

void pack_channels(std::span<const Attribute> channels, Attribute& packed) {
  for (std::size_t k = 0; k < channels.size(); ++k) {
    for (std::size_t row = 0; row < channels[k].size(); ++row)
      packed.bytes[4 * row + packed_channels.at(k).second] = channels[k].bytes[row];
  }
}

}  // namespace facetflow::internal
