#pragma once

#include <map>
#include <vector>

#include "facetflow/framework/graph/typing/meaning.h"

namespace facetflow::internal {

/// A graph's parameter takes its type, help and limits from where it is used.
class ParamUses {
 public:
  /// Hears that `value` goes into the port `spec`, as a `type`.
  void note(const Meaning& value, const InputSpec& spec, const ValueType& type);

  [[nodiscard]] Terminal describe(const GraphParam& param) const;

 private:
  std::map<const GraphParam*, Terminal> uses_;
};

}  // namespace facetflow::internal
