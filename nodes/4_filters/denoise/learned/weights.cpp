#include <cstdint>

#include <Eigen/Core>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/denoise/learned/network.h"

namespace facetflow::internal {

std::string_view built_in_weights() {
  return denoiser_file("weights");
}

std::string encode_network(const Network& network) {
  std::string bytes;
  for (const float parameter : network.parameters()) {
    const auto bits = Eigen::numext::bit_cast<std::uint16_t>(Eigen::half(parameter));
    bytes += {static_cast<char>(bits & 0xFFU), static_cast<char>(bits >> 8U)};
  }
  return bytes;
}

void decode_network(std::string_view bytes, std::size_t stage, Network& network) {
  if (stage >= bytes.size() / encoded_network_size) {
    throw Error("the denoiser's weights lack a stage; tools/scripts/train rebuilds them");
  }
  const auto* byte = reinterpret_cast<const std::uint8_t*>(&bytes[stage * encoded_network_size]);
  for (float& parameter : network.parameters()) {
    const auto bits = static_cast<std::uint16_t>(byte[0] | byte[1] << 8U);
    parameter = static_cast<float>(Eigen::numext::bit_cast<Eigen::half>(bits));
    byte += 2;
  }
}

}  // namespace facetflow::internal
