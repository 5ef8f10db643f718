#pragma once

#include <string_view>
#include <vector>

#include "facetflow/nodes/io/ply_header.h"
#include "facetflow/nodes/io/values.h"

namespace facetflow::internal {

/// Fills the columns of the header's elements, in their own types. `bytes` is the whole file.
/// Returns the places of a text file's positions that are not finite. @throws ParseError
std::vector<BadPoint> read_ply_body(std::string_view bytes, PlyHeader& header, const Warn& warn);

}  // namespace facetflow::internal
