#pragma once

namespace facetflow::cli {

/// Sets up the allocator for large meshes, and obeys $FACETFLOW_SIMD. Call it first thing in main.
/// @throws Error if that names no known instruction set.
void tune_process();

/// Only the last of these, for a process that is not ours.
void choose_simd();

}  // namespace facetflow::cli
