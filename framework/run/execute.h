#pragma once

#include <vector>

#include "facetflow/framework/run/context.h"

namespace facetflow::internal {

/// Does one step of `block`, be it a node, a loop, a choice or a list, and tells the monitor.
/// @throws Error naming the node that failed; Cancelled.
std::vector<Value> execute(const Block& block, const Step& step, std::vector<Value> inputs,
                           const Context& context);

/// A failure within a loop, whose message names its node already.
class InnerFailure : public Error {
 public:
  using Error::Error;
};

/// All rounds of a `repeat` or `map` step. @throws InnerFailure; Error if its lists do not fit.
std::vector<Value> run_loop(const Step& step, std::vector<Value> inputs, const Context& context);

/// `value` as the port `name` needs it. @throws Error if it cannot be.
Value converted(const Value& value, Conversion convert, const std::string& name);

/// "file:line:column: node 'name' (type) failed: reason", with a place only in an author's file.
std::string failure_of(const Step& step, const std::string& reason);

}  // namespace facetflow::internal
