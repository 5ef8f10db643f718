#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "facetflow/framework/draw/diagram.h"

/// Graphviz's HTML-like labels. Every text that goes into one is escaped here.
namespace facetflow::internal {

/// Text that Graphviz shows as it is, inside an HTML-like label.
std::string escape_label(std::string_view text);

/// Input ports above, output ports below. Ports are named i0, i1, … and o0, o1, ….
std::string box_label(const Diagram::Box& box, const Catalog& catalog);

/// Its name, over its type.
std::string brief_label(const Diagram::Box& box);

std::string_view fill_of(const Diagram::Box& box);

/// A bold title followed by plain words, and further lines below, for a cluster or a terminal.
std::string heading_label(std::string_view title, std::string_view words,
                          const std::vector<std::string>& lines = {});

}  // namespace facetflow::internal
