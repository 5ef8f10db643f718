#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "facetflow/framework/graph/document/diagnostics.h"

namespace facetflow::internal {

/// A YAML value that knows where it was written. Aliases and `<<` are already expanded.
struct Yaml {
  enum class Kind : std::uint8_t { null, scalar, list, map };

  Kind kind = Kind::null;
  /// Its span, with any anchor and tag. For messages, an alias has the span of what it names, and
  /// an empty value in a map that of its key.
  Location where;
  std::string text;         ///< Of a scalar.
  std::vector<Yaml> items;  ///< Of a list; or a map's values, in file order.
  std::string key;          ///< Of a value in a map.
  Location key_where;
  /// The text to replace for another value here. It is `where`, but for an alias the alias itself,
  /// and for an empty value the place after its ':' or '-'.
  Location written;

  [[nodiscard]] bool is(Kind other) const { return kind == other; }

  /// A map's value for `name`, or null.
  [[nodiscard]] const Yaml* find(std::string_view name) const;
};

/// Parses one YAML document in UTF-8, UTF-16 or Latin-1, within the sizes of bounds.h.
/// Duplicate keys are reported and dropped; after any other mistake there is no result.
std::optional<Yaml> parse_yaml(std::string_view bytes, const std::shared_ptr<const Origin>& origin,
                               Diagnostics& diagnostics);

/// Spares a long-lived program the parsing of files that have not changed. It is for one thread.
class ParsedFiles {
 public:
  /// As parse_yaml.
  std::optional<Yaml> parse(std::string_view bytes, const std::shared_ptr<const Origin>& origin,
                            Diagnostics& diagnostics);

 private:
  struct File {
    std::string bytes;
    Yaml root;
  };

  std::map<std::pair<Origin::Kind, std::string>, File> files_;
};

/// Stands in for graph files, in a program that holds them itself. It gives nothing after a mistake
/// that it has reported. @throws Error if the file is not to be had.
using OpenGraph = std::function<std::optional<Yaml>(const std::filesystem::path&, Diagnostics&)>;

/// A map's values. Reports anything but a map or an empty value, saying that `example` is expected.
const std::vector<Yaml>& entries_of(const Yaml* map, std::string_view example,
                                    Diagnostics& diagnostics);

/// The fix for a key that has swallowed its colon and value, as in `{a:b}`; empty for any other.
std::string suggest_space(std::string_view key);

/// The fix for an entry whose key is not among `known`.
std::string suggest_key(const Yaml& entry, const std::vector<std::string>& known);

/// Reports each key of `map` that is not among `known`.
void check_keys(const Yaml& map, const std::vector<std::string>& known, std::string_view owner,
                Diagnostics& diagnostics);

}  // namespace facetflow::internal
