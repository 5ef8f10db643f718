#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace facetflow::cli {

/// The distinct files that a pattern or an "@list" names. @throws UsageError if there is none.
std::vector<std::string> files_of(const std::string& source);

/// A setting with {stem} and the like replaced. @throws UsageError if one of them is misspelt.
std::string filled_in(std::string_view text, const std::filesystem::path& input);

/// Absolute, and without "." or "..".
inline std::string normal_path(const std::filesystem::path& path) {
  return (std::filesystem::current_path() / path).lexically_normal().string();
}

}  // namespace facetflow::cli
