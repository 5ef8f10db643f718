#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "facetflow/nodes/image/image.h"

/// The pieces of a report's page. All text that they are given stays text.
namespace facetflow::report {

using Table = std::vector<std::vector<std::string>>;

/// What stands between backticks is set as code.
std::string as_prose(std::string_view text);

/// The first row is the heading. A table without others is left out.
std::string table_section(std::string_view title, const Table& rows);

/// `content` is HTML.
std::string figure(const std::string& content, std::string_view caption);
std::string picture(const internal::Image& image, std::string_view caption);

}  // namespace facetflow::report
