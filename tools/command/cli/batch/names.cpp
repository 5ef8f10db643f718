#include "tools/command/cli/batch/names.h"

#include <algorithm>
#include <set>
#include <sstream>

#include <fmt/format.h>
#include <glob.h>

#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"
#include "tools/command/cli/common/arguments.h"

namespace facetflow::cli {
namespace {

namespace fs = std::filesystem;

std::vector<std::string> listed_in(const fs::path& list) {
  std::string storage;
  const internal::FileContent content = internal::read_file(list);
  std::istringstream lines{std::string(internal::decode_text(content.view(), storage))};
  std::vector<std::string> files;
  for (std::string line; std::getline(lines, line);) {
    std::string_view name = internal::trim(line);
    if (name.size() > 2 && name.starts_with('"') && name.ends_with('"')) {
      name = name.substr(1, name.size() - 2);
    }
    if (name.empty() || name.starts_with('#')) continue;
    std::error_code ignored;
    const fs::path beside = list.parent_path() / name;
    files.emplace_back(!fs::exists(name, ignored) && fs::exists(beside, ignored) ? beside.string()
                                                                                 : name);
  }
  return files;
}

/// Folders end in a slash.
std::vector<std::string> matches_of(const std::string& pattern) {
  glob_t matches{};
  // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread reads the user database.
  glob(pattern.c_str(), GLOB_BRACE | GLOB_TILDE | GLOB_MARK, nullptr, &matches);
  std::vector<std::string> paths(matches.gl_pathv, matches.gl_pathv + matches.gl_pathc);
  globfree(&matches);
  return paths;
}

/// "**/" stands for any number of folders.
std::vector<std::string> deep_matches_of(const std::string& pattern) {
  const std::size_t stars = pattern.find("**/");
  if (stars == std::string::npos) return matches_of(pattern);
  std::vector<std::string> paths;
  for (std::string folder = pattern.substr(0, stars);; folder += "*/") {
    std::ranges::move(deep_matches_of(folder + pattern.substr(stars + 3)),
                      std::back_inserter(paths));
    if (matches_of(folder + "*/").empty()) return paths;
  }
}

void check_placeholder(std::string_view text) {
  if (!text.starts_with('{') || text.find('}') == std::string_view::npos) return;
  const std::string_view word = text.substr(1, text.find('}') - 1);
  if (const auto meant = internal::closest(word, {"stem", "name", "ext", "dir", "parent"})) {
    throw UsageError(fmt::format("there is no {{{}}}; did you mean {{{}}}?", word, *meant));
  }
}

}  // namespace

std::vector<std::string> files_of(const std::string& source) {
  std::error_code ignored;
  if (fs::is_directory(source, ignored)) {
    throw UsageError(fmt::format("{} is a folder; write a pattern such as '{}'", source,
                                 (fs::path(source) / "*.ply").string()));
  }
  std::vector<std::string> files{source};
  if (source.starts_with('@')) {
    files = listed_in(source.substr(1));
  } else if (!fs::exists(source, ignored)) {
    files = deep_matches_of(source);
  } else if (internal::extension_of(source) == ".txt") {
    files = listed_in(source);
  }
  std::set<std::string> seen;
  std::erase_if(files, [&](const std::string& file) {
    return file.ends_with('/') || !seen.insert(file).second;
  });
  if (files.empty()) throw UsageError(internal::in_quotes(source) + " names no file");
  return files;
}

/// In one pass, so that a file named "{name}.ply" is only a name.
std::string filled_in(std::string_view text, const fs::path& input) {
  const std::array<std::pair<std::string_view, std::string>, 5> fields{{
      {"{stem}", input.stem().string()},
      {"{name}", input.filename().string()},
      {"{ext}", input.has_extension() ? input.extension().string().substr(1) : ""},
      {"{dir}", input.has_parent_path() ? input.parent_path().string() : "."},
      {"{parent}", fs::absolute(input).lexically_normal().parent_path().filename().string()},
  }};
  std::string result;
  while (!text.empty()) {
    const auto* field =
        std::ranges::find_if(fields, [&](const auto& f) { return text.starts_with(f.first); });
    if (field == fields.end()) check_placeholder(text);
    result += field != fields.end() ? field->second : text.substr(0, 1);
    text.remove_prefix(field != fields.end() ? field->first.size() : 1);
  }
  return result;
}

}  // namespace facetflow::cli
