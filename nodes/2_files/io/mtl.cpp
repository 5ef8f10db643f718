#include "facetflow/nodes/io/mtl.h"

#include <algorithm>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/scanner.h"

namespace facetflow::internal {
namespace {

bool names_image(const std::string& keyword) {
  return (keyword.starts_with("map_") && keyword != "map_aat") || keyword == "bump" ||
         keyword == "disp" || keyword == "decal" || keyword == "refl" || keyword == "norm";
}

/// Reads up to three numbers into `values`, and returns how many. With `before_name`, the line's
/// last word is left.
int read_numbers(Scanner& scanner, Point& values, bool before_name) {
  int count = 0;
  for (double* value : {&values.x, &values.y, &values.z}) {
    Scanner ahead = scanner;
    const std::optional<double> number = parse_number(ahead.word());
    if (!number || !is_coordinate(*number) || (before_name && ahead.at_line_end())) break;
    *value = *number;
    scanner = ahead;
    ++count;
  }
  return count;
}

/// -o, -s, -t and -mm take numbers, and any other option one word. Says whether the line had these.
bool read_option(Scanner& scanner, TextureMap& map, bool before_name) {
  const std::string_view option = scanner.word();
  Point ignored{};
  if (option == "-s" || option == "-o")
    return read_numbers(scanner, option == "-s" ? map.scale : map.offset, before_name) > 0;
  if (option == "-t" || option == "-mm") return read_numbers(scanner, ignored, before_name) > 0;
  const std::string_view value = scanner.word();
  if (option == "-clamp") map.wraps.fill(value == "on" ? Wrap::clamp : Wrap::repeat);
  return !value.empty();
}

std::string_view next_word(Scanner scanner) {
  return scanner.word();
}

/// A name may have spaces and dashes, so only the options of the specification end it.
bool read_final_options(Scanner scanner, TextureMap& map) {
  constexpr std::array options{"-blendu", "-blendv",  "-bm",  "-boost", "-cc",
                               "-clamp",  "-imfchan", "-mm",  "-o",     "-s",
                               "-t",      "-texres",  "-type"};
  TextureMap changed = map;
  for (std::size_t count = 0; !scanner.at_line_end(); ++count) {
    if (count == options.size() || std::ranges::count(options, next_word(scanner)) == 0 ||
        !read_option(scanner, changed, false))
      return false;
  }
  map = std::move(changed);
  return true;
}

void read_map(Scanner& scanner, TextureMap& map) {
  for (Scanner ahead = scanner; next_word(ahead).starts_with('-'); scanner = ahead) {
    read_option(ahead, map, true);
    if (ahead.at_line_end()) break;
  }
  const std::string_view first = scanner.word();
  std::string_view last = first;
  const auto at_comment = [&] {
    return next_word(scanner).starts_with('#') && last.find('.') != std::string_view::npos;
  };
  while (!at_comment() && !read_final_options(scanner, map)) last = scanner.word();
  map.file = {first.begin(), last.end()};
}

Wraps read_wraps(Scanner& scanner) {
  Wraps wraps{};
  for (Wrap& wrap : wraps) {
    const auto* name = std::ranges::find(wrap_names, scanner.word());
    if (name != wrap_names.end()) wrap = static_cast<Wrap>(name - wrap_names.begin());
  }
  return wraps;
}

}  // namespace

std::vector<TextureMap> texture_maps(std::string_view text) {
  std::vector<TextureMap> maps;
  std::string_view material;
  Wraps wraps{};
  for (Scanner scanner(text, text, false); scanner.find_line(); scanner.skip_line()) {
    TextureMap map{.material = material,
                   .keyword = lowercase(scanner.word()),
                   .wraps = std::exchange(wraps, {})};
    if (map.keyword == "newmtl") material = scanner.rest_of_line();
    if (map.keyword == "#" && scanner.word() == "wrap") wraps = read_wraps(scanner);
    if (!names_image(map.keyword)) continue;
    read_map(scanner, map);
    if (!map.file.empty()) maps.push_back(std::move(map));
  }
  return maps;
}

std::vector<std::pair<std::string_view, Point>> material_colors(std::string_view text) {
  std::vector<std::pair<std::string_view, Point>> materials;
  for (Scanner scanner(text, text, false); scanner.find_line(); scanner.skip_line()) {
    const std::string keyword = lowercase(scanner.word());
    if (keyword == "newmtl") materials.emplace_back(scanner.rest_of_line(), Point{1, 1, 1});
    if (keyword != "kd" || materials.empty()) continue;
    Point& color = materials.back().second;
    if (read_numbers(scanner, color, false) == 1) color.y = color.z = color.x;
  }
  return materials;
}

}  // namespace facetflow::internal
