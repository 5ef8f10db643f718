#include "facetflow/nodes/io/stream/tally.h"

#include <algorithm>
#include <sstream>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/framework/support/whole.h"

namespace facetflow::internal {
namespace {

/// The message without its numbers, and without the noun after each, which may be plural.
std::string shape_of(const std::string& message) {
  std::istringstream words(message);
  std::string shape;
  bool follows_number = false;
  for (std::string word; words >> word;) {
    const bool is_number =
        word.find_first_of("0123456789") < word.find_first_not_of("(-0123456789");
    if (!std::exchange(follows_number, is_number) && !is_number) shape += word + " ";
  }
  return shape;
}

}  // namespace

void WarningTally::add(std::size_t part, const std::string& message) {
  const std::string shape = shape_of(message);
  const std::scoped_lock lock(mutex_);
  auto kind = std::ranges::find(kinds_, shape, &Kind::shape);
  if (kind == kinds_.end()) kind = kinds_.insert(kind, {shape, message, {part}});
  kind->varies = kind->varies || message != kind->first;
  if (part < *kind->parts.begin()) kind->first = message;
  kind->parts.insert(part);
}

void WarningTally::report(std::size_t parts, std::string_view noun, const Warn& warn) const {
  for (const Kind& kind : kinds_) {
    const bool is_of_all = kind.parts.size() == parts;
    const std::string text = replace_all(kind.first, if_in_all_parts, "");
    if (!warn || (text != kind.first && !is_of_all)) continue;
    if (kind.parts.size() == 1 || text != kind.first || (is_of_all && !kind.varies)) {
      warn(text);
    } else {
      warn(fmt::format("{} (so in one {}, and alike in {} more)", text, noun,
                       kind.parts.size() - 1));
    }
  }
}

}  // namespace facetflow::internal
