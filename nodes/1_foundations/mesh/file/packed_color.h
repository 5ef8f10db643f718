#pragma once

#include <span>
#include <vector>

#include "facetflow/nodes/mesh/file/attribute.h"

/// Point-cloud tools put a colour's bytes into one number of 32 bits, even into a float. From the
/// highest down, they are alpha, red, green and blue.
namespace facetflow::internal {

/// Whether it is such a column, which is called "rgb" or "rgba".
bool is_packed_color(const Attribute& column);

/// Columns of bytes for red, green and blue, and for alpha if the name has it.
std::vector<Attribute> unpacked_channels(const Attribute& packed);

/// The reverse. A byte for which there is no channel stays.
void pack_channels(std::span<const Attribute> channels, Attribute& packed);

}  // namespace facetflow::internal
