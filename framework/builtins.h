#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace facetflow::internal {

/// A node type that is part of the graph language, since it holds or picks other nodes.
struct Builtin {
  struct Key {
    std::string name;
    std::string help;
  };

  std::string name;
  std::string summary;
  std::vector<Key> keys;
};

const std::vector<Builtin>& builtins();
const Builtin* find_builtin(std::string_view name);

}  // namespace facetflow::internal
