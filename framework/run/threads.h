#pragma once

#include <functional>
#include <stop_token>

namespace facetflow::internal {

/// Calls `work` with at most `threads` threads (0 for one per core) at its disposal; fewer where
/// their stacks would crowd a limited address space. When `stop` is requested, the schedulers and
/// parallel loops within it throw Cancelled.
void run_on_threads(int threads, const std::stop_token& stop, const std::function<void()>& work);

}  // namespace facetflow::internal
