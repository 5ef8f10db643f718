#pragma once

#include <cstddef>

/// Bounds that keep checking quick whatever a graph file holds. docs/graphs.md states them.
namespace facetflow::internal::bounds {

inline constexpr std::size_t file_bytes = std::size_t{256} << 10U;
inline constexpr std::size_t yaml_depth = 64;
/// Per file, with every alias expanded.
inline constexpr std::size_t yaml_values = 100'000;
inline constexpr std::size_t yaml_text_bytes = std::size_t{4} << 20U;
/// Graphs within graphs.
inline constexpr std::size_t graph_depth = 32;
/// Nodes and values in all, with every sub-graph and `$name` expanded.
inline constexpr std::size_t nodes = 10'000;
inline constexpr std::size_t values = 1'000'000;
/// Nodes in a row that each refer to one written further down.
inline constexpr std::size_t forward_references = 200;
/// Combinations in a `grid`.
inline constexpr std::size_t grid_rounds = 1'000'000;
/// Rounds of a loop that reads files by `{index}`.
inline constexpr std::size_t numbered_files = 10'000;
inline constexpr std::size_t mistakes = 100;

}  // namespace facetflow::internal::bounds
