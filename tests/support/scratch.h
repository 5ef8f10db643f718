#pragma once

#include <algorithm>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include <doctest/doctest.h>

#include "facetflow/framework/error.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/process.h"
#include "tests/support/extremes.h"

namespace facetflow::test {

namespace fs = std::filesystem;

/// A folder that is deleted with all in it at the end of a test.
class Scratch {
 public:
  fs::path operator/(const fs::path& name) const { return folder_ / name; }
  [[nodiscard]] const fs::path& path() const { return folder_; }

  /// Returns the file's path.
  fs::path write(const fs::path& name, std::string_view content) const;  // NOLINT(*-nodiscard)
  [[nodiscard]] std::string read(const fs::path& name) const;
  [[nodiscard]] bool has(const fs::path& name) const { return fs::exists(folder_ / name); }

  /// The names of the files below a subfolder, sorted.
  [[nodiscard]] std::vector<std::string> files(const fs::path& subfolder = "") const;

  /// A shell command to run in this folder, with the built `facetflow` on its PATH and the cache in
  /// the subfolder "cache".
  [[nodiscard]] std::vector<std::string> command(const std::string& script) const;
  internal::ProcessResult shell(const std::string& script) const;  // NOLINT(*-nodiscard)

 private:
  internal::TemporaryFolder owner_;
  fs::path folder_ = owner_.path();
};

/// The message of the Error that `action` throws, or "(no error)".
std::string error_of(const std::function<void()>& action);

/// Collects warnings, one to a line.
struct Warnings {
  std::string text;
  Warn sink = [this](const std::string& message) { text += message + "\n"; };
};

/// ASCII text as UTF-16, with a byte-order mark.
std::string as_utf16(std::string_view text, bool big_endian = false);

std::string replaced(std::string text, std::string_view from, std::string_view to);

/// For `CHECK(text == Has("part"))`, which shows both when it fails.
struct Has {
  explicit Has(std::string wanted) : part(std::move(wanted)) {}
  friend bool operator==(const std::string& text, const Has& has) {
    return text.find(has.part) != std::string::npos;
  }
  // NOLINTNEXTLINE(readability-identifier-naming): doctest looks for this name.
  friend doctest::String toString(const Has& has) { return ("has: " + has.part).c_str(); }

  std::string part;
};

}  // namespace facetflow::test
