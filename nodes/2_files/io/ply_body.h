#pragma once

#include <string_view>
#include <vector>

#include "facetflow/nodes/io/ply_header.h"
#include "facetflow/nodes/io/values.h"

namespace facetflow::internal {

/// Fills the columns of the header's elements, in their own types. `bytes` is the whole file.
/// Returns the places of a text file's positions that are not finite. @throws ParseError
std::vector<BadPoint> read_ply_body(std::string_view bytes, PlyHeader& header, const Warn& warn);

struct WholeRows {
  std::size_t rows = 0;
  std::size_t bytes = 0;
};

/// Up to `most` rows of an element, at the start of `bytes`. Text must end with a whole line.
WholeRows whole_ply_rows(std::string_view bytes, PlyEncoding encoding, const Element& element,
                         std::size_t most);

/// The cause, where a file ends before this row.
std::string cut_short(const Element& element, std::size_t row);

/// For what follows a binary file's elements.
void warn_of_surplus(std::size_t bytes, const Warn& warn);

}  // namespace facetflow::internal
