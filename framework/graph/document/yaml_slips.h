#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace facetflow::internal {

struct YamlSlip {
  std::size_t offset;
  std::string message;
  std::string fix;
};

/// For a text that the parser has refused at `refused`: the usual slip that it has up to that line,
/// if any. A parser only says where it gave up, which is often lines later and in its own terms.
/// Lines end in LF.
std::optional<YamlSlip> find_slip(std::string_view text, std::size_t refused);

}  // namespace facetflow::internal
