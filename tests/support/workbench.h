#pragma once

#include <atomic>
#include <string>
#include <vector>

#include "facetflow/framework/cache/disk_cache.h"
#include "facetflow/framework/graph/compile.h"
#include "facetflow/framework/run/run.h"
#include "tests/support/scratch.h"

namespace facetflow::test {

using Arguments = std::vector<internal::Argument>;

/// Runs graphs of toy nodes, which lets the engine be tested without meshes:
///
/// - `add` (a, b = 0 from -1000 to 1000): a + b. `cheap_add` is the same, but not stored on disk.
/// - `count` (n): the integer n, and the list `items` of 1 to n.
/// - `check` (value, limit): the value; it fails, and warns first, if that exceeds the limit.
/// - `exceeds` (value, limit): a switch.
/// - `pick` (word: one or two): 1 or 2.
/// - `read_number` (path): the number in a file, plus that in its companion "path.more".
/// - `write_number` (value, path).
/// - `wrap` (value) and `unwrap` (parcel): a number as a type that is no literal.
class Workbench : public internal::Observer {
 public:
  Workbench();

  /// Writes "version: 1" and `yaml` to graph.yaml, and compiles that.
  internal::Plan compile(const std::string& yaml, const Arguments& arguments = {},
                         bool to_run = true) const;

  /// What checking the graph reports, with the scratch folder left out of the paths.
  std::string mistakes(const std::string& yaml, const Arguments& arguments = {}) const;

  internal::RunReport run(const std::string& yaml, const Arguments& arguments = {}) const;

  /// The first output as text, or the errors likewise.
  std::string result(const std::string& yaml, const Arguments& arguments = {}) const;

  void warning(const std::string& message) override { warnings.push_back(message); }

  Scratch scratch;
  Registry registry;
  internal::RunOptions options{.observer = this};
  std::atomic<int> additions = 0;
  std::vector<std::string> warnings;
};

/// The same with a disk cache.
struct CachedWorkbench : Workbench {
  CachedWorkbench() { options.disk = &disk; }

  internal::DiskCache disk{scratch / "cache"};
};

/// A number that counts how many of its kind exist.
struct Parcel {
  explicit Parcel(double number);
  ~Parcel() { --alive; }
  Parcel(const Parcel& other) : Parcel(other.value) {}
  Parcel& operator=(const Parcel&) = delete;

  double value;
  static inline std::atomic<int> alive = 0;
  static inline std::atomic<int> most_alive = 0;
};

const internal::NodeReport& node_named(const internal::RunReport& report, const std::string& name);

/// "a=ran b=cached", for the nodes outside loops.
std::string statuses(const internal::RunReport& report);

}  // namespace facetflow::test

template <>
struct facetflow::WireTraits<facetflow::test::Parcel> {
  static constexpr std::string_view name = "parcel";
};
