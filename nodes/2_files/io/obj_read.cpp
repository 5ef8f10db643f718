#include <algorithm>
#include <array>
#include <exception>
#include <utility>

#include <fmt/format.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/piecewise.h"
#include "facetflow/nodes/io/polypaint.h"
#include "facetflow/nodes/io/values.h"
#include "facetflow/nodes/mesh/file/channels.h"

// The file is cut into parts at line ends and read twice in parallel: once to count each part's
// vertices and faces, and then, with every part's place known, to parse them.

namespace facetflow::internal {
namespace {

constexpr std::size_t part_bytes = std::size_t{128} << 10U;

/// What one part of the text holds, apart from what goes straight into the whole file.
struct Part {
  ObjCounts before;  ///< Among the lines that are being parsed.
  Buffer<Index> corners;
  Buffer<Index> corner_uvs;  ///< Shorter than `corners` if the last ones have none.
  Buffer<Index> corner_normals;
  std::vector<Attribute> vertex_attributes;
  std::vector<Statement> statements;
  std::vector<BadPoint> bad_points;
  std::size_t bad_colors = 0;
  std::exception_ptr error;
};

/// Blanks out each backslash at the end of a line, with the line end. Comments and names are left
/// alone, since there it ends a Windows path.
std::string_view join_continued_lines(std::string_view text, std::string& storage) {
  std::size_t line = 0;
  for (std::size_t at = 0, searched = 0; (at = text.find('\\', at)) != std::string_view::npos;
       ++at) {
    const std::size_t end = text.find_first_not_of(" \t\r", at + 1);
    if (end == std::string_view::npos || text[end] != '\n') continue;
    const std::size_t previous = text.substr(searched, at - searched).rfind('\n');
    if (previous != std::string_view::npos) line = searched + previous + 1;
    searched = at;
    const std::string_view keyword = Scanner(text, text.substr(line, at - line), true).word();
    if (keyword != "f" && keyword != "l" && keyword != "p" && !keyword.starts_with('v')) continue;
    if (storage.empty()) storage = text;
    text = storage;
    storage[at] = storage[end] = ' ';
  }
  return text;
}

std::vector<std::string_view> split(std::string_view text) {
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    const std::size_t end = text.find('\n', part_bytes);
    parts.push_back(text.substr(0, end == std::string_view::npos ? end : end + 1));
    text.remove_prefix(parts.back().size());
  }
  return parts;
}

ObjCounts count(Scanner scanner) {
  ObjCounts counts;
  for (; scanner.find_line(); scanner.skip_line()) {
    const std::string_view keyword = scanner.word();
    const auto one_if = [&](std::string_view word) { return keyword == word ? 1U : 0U; };
    counts = counts + ObjCounts{one_if("v"), one_if("vt"), one_if("vn"), one_if("f")};
  }
  return counts;
}

class PartParser {
 public:
  PartParser(Scanner scanner, Part& part, const ObjCounts& ahead, const ObjCounts& total,
             MeshFile& file)
      : scanner_(scanner),
        part_(&part),
        file_(&file),
        seen_(part.before),
        ahead_(ahead),
        total_(total) {}

  void parse() {
    while (scanner_.find_line()) {
      const std::string_view keyword = scanner_.word();
      if (keyword == "v") {
        parse_vertex();
      } else if (keyword == "f") {
        parse_face();
      } else if (keyword == "vt") {
        file_->uvs.values[seen_.uvs++] = parse_numbers("a texture coordinate", 1);
      } else if (keyword == "vn") {
        file_->normals.values[seen_.normals++] = parse_numbers("a normal's coordinate", 3);
      } else {
        parse_statement(keyword);
      }
      scanner_.end_line();
    }
  }

 private:
  void parse_vertex() {
    file_->points[seen_.points] = read_point(scanner_, seen_.points, part_->bad_points);
    const std::size_t row = seen_.points++ - part_->before.points;
    std::array<double, 4> more{};
    std::size_t size = 0;
    for (; size < more.size() && !scanner_.at_line_end(); ++size)
      more[size] = scanner_.any_number("a colour");
    if (size == 2)
      scanner_.fail("a vertex has 3 numbers, then perhaps a weight or a colour; not 5");
    if (size > 2 && !set_text_color(part_->vertex_attributes, row, std::span(more).first(size)))
      ++part_->bad_colors;
    if (size == 1 && more[0] != 1)
      set_text_value(part_->vertex_attributes, "obj_weight", row, more[0]);
  }

  /// Exporters write NaN for the normals of degenerate faces, which is no reason to refuse a mesh.
  Point parse_numbers(std::string_view what, std::size_t least) {
    std::array<double, 3> numbers{};
    for (std::size_t i = 0; i < numbers.size() && (i < least || !scanner_.at_line_end()); ++i) {
      numbers[i] = scanner_.any_number(what);
    }
    const bool usable = std::ranges::all_of(numbers, is_coordinate);
    return usable ? Point{numbers[0], numbers[1], numbers[2]} : Point{};
  }

  /// Indices count from 1, or back from the latest if they are negative.
  Index parse_index(std::string_view what, std::size_t seen, std::size_t total) {
    const std::int64_t number = scanner_.integer_part("an index");
    const std::int64_t index = number < 0 ? static_cast<std::int64_t>(seen) + number : number - 1;
    if (index < 0 || std::cmp_greater_equal(index, total)) {
      scanner_.fail(number == 0 ? "an index is 0, but OBJ counts from 1"
                                : fmt::format("{} {} does not exist; the file has {}{}", what,
                                              number, number < 0 ? seen : total,
                                              number < 0 ? " before this line" : ""));
    }
    return static_cast<Index>(index);
  }

  /// Some exporters write these indices without ever writing what they refer to.
  void parse_optional_index(std::string_view what, std::size_t seen, std::size_t total,
                            Buffer<Index>& indices) {
    if (scanner_.at_word_end() || scanner_.rest().starts_with('/')) return;
    if (total == 0) {
      scanner_.integer_part("an index");
      return;
    }
    indices.resize(part_->corners.size(), no_index);
    indices.back() = parse_index(what, seen, total);
  }

  void parse_face() {
    const std::size_t first = part_->corners.size();
    while (!scanner_.at_line_end()) {
      part_->corners.push_back(parse_index("vertex", ahead_.points + seen_.points, total_.points));
      if (!scanner_.accept('/')) continue;
      parse_optional_index("texture coordinate", ahead_.uvs + seen_.uvs, total_.uvs,
                           part_->corner_uvs);
      if (!scanner_.accept('/')) continue;
      parse_optional_index("normal", ahead_.normals + seen_.normals, total_.normals,
                           part_->corner_normals);
    }
    if (part_->corners.size() < first + 3 && scanner_.rest().empty()) scanner_.expected("an index");
    // Relative to the part, until join() knows where that starts.
    file_->face_starts[++seen_.faces] = static_cast<Index>(part_->corners.size());
  }

  void parse_statement(std::string_view keyword) {
    const auto is_name = [](char c) {
      return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_';
    };
    if (!std::ranges::all_of(keyword, is_name) ||
        std::isdigit(static_cast<unsigned char>(keyword[0])) != 0) {
      scanner_.fail(fmt::format("expected an OBJ statement such as 'v' or 'f', but found {}",
                                in_quotes(keyword)));
    }
    std::string arguments;
    if (keyword == "l" || keyword == "p") {
      // All vertices are written before them, so relative indices would come to mean others.
      while (!scanner_.at_line_end()) {
        arguments +=
            fmt::format("{}{}", arguments.empty() ? "" : " ",
                        1 + parse_index("vertex", ahead_.points + seen_.points, total_.points));
        if (scanner_.accept('/') && !scanner_.at_word_end() && total_.uvs > 0 &&
            !scanner_.rest().starts_with('/')) {
          arguments += fmt::format(
              "/{}", 1 + parse_index("texture coordinate", ahead_.uvs + seen_.uvs, total_.uvs));
        }
        if (!scanner_.at_word_end()) scanner_.word();
      }
    } else {
      arguments = scanner_.rest_of_line();
    }
    if (keyword == "mtllib") return;
    part_->statements.push_back(
        {static_cast<Index>(seen_.faces), std::string(keyword), std::move(arguments)});
  }

  Scanner scanner_;
  Part* part_;
  MeshFile* file_;
  ObjCounts seen_;
  ObjCounts ahead_;  ///< Of the lines that are being parsed.
  ObjCounts total_;
};

void append(Buffer<Index>& all, std::size_t first, const Buffer<Index>& part) {
  if (part.empty()) return;
  all.resize(first, no_index);
  all.insert(all.end(), part.begin(), part.end());
}

void join(std::vector<Part>& parts, MeshFile& file) {
  std::size_t corners = 0;
  for (const Part& part : parts) corners += part.corners.size();
  if (corners > most_corners) throw ParseError("the mesh has too many faces");
  file.corners.reserve(corners);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const Part part = std::move(parts[i]);
    const std::size_t first = file.corners.size();
    const std::size_t end = i + 1 < parts.size() ? parts[i + 1].before.faces : file.face_count();
    for (std::size_t face = part.before.faces; face < end; ++face) {
      file.face_starts[face + 1] += static_cast<Index>(first);
    }
    append(file.corners, first, part.corners);
    append(file.uvs.indices, first, part.corner_uvs);
    append(file.normals.indices, first, part.corner_normals);
    for (const Attribute& column : part.vertex_attributes) {
      for (std::size_t row = 0; row < column.size(); ++row) {
        set_text_value(file.vertex_attributes, column.name, part.before.points + row, column[row]);
      }
    }
    file.statements.insert(file.statements.end(), part.statements.begin(), part.statements.end());
  }
  finish_text_columns(file.vertex_attributes, file.points.size());
}

std::vector<std::string> material_references(std::string_view text) {
  constexpr std::string_view keyword = "mtllib";
  std::vector<std::string> references;
  for (std::size_t at = 0; (at = text.find(keyword, at)) != std::string_view::npos; ++at) {
    const std::size_t before = text.substr(0, at).find_last_not_of(" \t");
    if (before != std::string_view::npos && text[before] != '\n') continue;
    Scanner line(text, text.substr(at), true);
    if (line.word() != keyword) continue;
    // Spaces may separate names or be part of them, so a name runs up to its extension.
    for (std::string_view names = line.rest_of_line(); !names.empty();) {
      const std::size_t extension = lowercase(names).find(".mtl ");
      const std::size_t size = extension != std::string::npos ? extension + 4 : names.size();
      references.emplace_back(names.substr(0, size));
      names = trim(names.substr(size));
    }
  }
  return references;
}

}  // namespace

std::vector<std::string> obj_material_references(std::string_view bytes) {
  std::string storage;
  return material_references(plain_text(bytes, storage));
}

ObjLines::ObjLines(std::string_view text)
    : original_(text),
      text_(join_continued_lines(text, joined_)),
      parts_(split(text_)),
      befores_(parts_.size() + 1) {
  parallel_for(
      parts_.size(), [&](std::size_t i) { befores_[i + 1] = count({text_, parts_[i], true}); }, 1);
  std::partial_sum(befores_.begin(), befores_.end(), befores_.begin());
}

MeshFile ObjLines::parse(const ObjCounts& before, const ObjCounts& total,
                         std::vector<BadPoint>& bad_points, std::size_t& bad_colors) const {
  if (std::max({total.points, total.uvs, total.normals, total.faces}) > most_corners)
    throw ParseError("the mesh has too many vertices or faces");
  MeshFile file;
  file.points.resize(counts().points);
  file.uvs.values.resize(counts().uvs);
  file.normals.values.resize(counts().normals);
  file.face_starts.resize(counts().faces + 1);
  std::vector<Part> parts(parts_.size());
  const auto parse_part = [&](std::size_t i) {
    parts[i].before = befores_[i];
    try {
      PartParser({text_, parts_[i], true, original_}, parts[i], before, total, file).parse();
    } catch (const ParseError&) {
      parts[i].error = std::current_exception();  // The first in the file is reported, not in time.
    }
  };
  parallel_for(parts.size(), parse_part, 1);
  for (const Part& part : parts) {
    if (part.error) std::rethrow_exception(part.error);
    bad_points.insert(bad_points.end(), part.bad_points.begin(), part.bad_points.end());
    bad_colors += part.bad_colors;
  }
  join(parts, file);
  return file;
}

MeshFile parse_obj(std::string_view bytes, const Import& options) {
  std::string decoded;
  const std::string_view text = plain_text(bytes, decoded);
  const ObjLines lines(text);
  std::vector<BadPoint> bad_points;
  std::size_t bad_colors = 0;
  MeshFile file = lines.parse({}, lines.counts(), bad_points, bad_colors);
  for (CornerValues* values : {&file.uvs, &file.normals}) {
    // Point-cloud tools write one for each vertex, and faces that do not refer to them.
    if (values->empty() && values->values.size() == file.points.size())
      values->indices = file.corners;
    if (!values->values.empty()) values->indices.resize(file.corners.size(), no_index);
  }
  settle_points(file, options.warn, bad_points);
  warn_of_colors(bad_colors, options.warn);
  file.comments = comments_of(text, false);
  add_polypaint(painted_values(text), file.points.size(), file, options.warn);
  for (std::string& name : material_references(text)) {
    file.material_libraries.push_back({.reference = std::move(name)});
  }
  return file;
}

}  // namespace facetflow::internal
