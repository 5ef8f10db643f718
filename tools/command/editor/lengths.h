#pragma once

#include <functional>
#include <map>

#include "facetflow/framework/graph/plan/plan.h"

namespace facetflow::editor {

/// Values as on a command line, by the names of their parameters.
using Settings = std::map<std::string, std::string>;

/// Some lists have an entry each for the same things, as scales have widths and weights. After
/// `changed` has got another length, this gives the other values that go with that.
///
/// Only the graph knows which lists belong together. So they are changed only if `count_mistakes`,
/// which is given such further values, then finds fewer. An exception is a default whose length
/// the graph ignores until it is given: it is stretched, so that its control shows the truth.
Settings matching_lengths(const std::vector<internal::Terminal>& params, const Settings& given,
                          const std::string& changed,
                          const std::function<std::size_t(const Settings&)>& count_mistakes);

}  // namespace facetflow::editor
