#include "facetflow/nodes/io/ply_header.h"

#include <algorithm>
#include <array>
#include <set>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/scanner.h"

namespace facetflow::internal {
namespace {

// In the order of ScalarType.
constexpr std::array<std::string_view, 10> old_names{"char", "uchar", "short",  "ushort", "int",
                                                     "uint", "float", "double", "int64",  "uint64"};
constexpr std::array<std::string_view, 10> new_names{
    "int8", "uint8", "int16", "uint16", "int32", "uint32", "float32", "float64", "int64", "uint64"};

constexpr std::size_t most_properties = 10'000;

ScalarType parse_type(Scanner& scanner) {
  const Scanner before = scanner;
  const std::string_view word = scanner.word();
  for (std::size_t i = 0; i < old_names.size(); ++i) {
    if (word == old_names[i] || word == new_names[i]) return static_cast<ScalarType>(i);
  }
  before.expected("a PLY type such as 'float' or 'uchar'");
}

PlyEncoding parse_encoding(Scanner& scanner) {
  const Scanner before = scanner;
  const std::string_view word = scanner.word();
  if (word == "ascii") return PlyEncoding::ascii;
  if (word == "binary_little_endian") return PlyEncoding::little_endian;
  if (word == "binary_big_endian") return PlyEncoding::big_endian;
  before.expected("'ascii', 'binary_little_endian' or 'binary_big_endian'");
}

void parse_property(Scanner& scanner, Element& element) {
  Attribute property;
  if (Scanner ahead = scanner; ahead.word() == "list") {
    scanner = ahead;
    property.count_type = parse_type(scanner);
    property.starts = {0};
    if (!is_integer(property.count_type)) scanner.fail("a list's length must have an integer type");
  }
  property.type = parse_type(scanner);
  property.name = scanner.rest_of_line();
  if (property.name.empty()) scanner.expected("the property's name");
  if (find_attribute(element.attributes, property.name) != nullptr) {
    scanner.fail(fmt::format("the property {} is declared twice", in_quotes(property.name)));
  }
  element.attributes.push_back(std::move(property));
}

void parse_comment(Scanner& scanner, PlyHeader& header) {
  if (Scanner ahead = scanner; lowercase(ahead.word()) == "texturefile") {
    header.textures.emplace_back(ahead.rest_of_line());
  } else {
    header.comments.emplace_back(scanner.rest_of_line());
  }
}

/// Whether a line that starts with this word is a comment without its keyword, rather than a
/// misspelt declaration, or the data after a header that does not end.
bool is_remark(std::string_view word) {
  return !closest(lowercase(word), {"element", "property", "end_header"}) && !parse_number(word) &&
         word.find('\0') == std::string_view::npos;
}

}  // namespace

PlyHeader parse_ply_header(std::string_view bytes, std::size_t more) {
  Scanner scanner(bytes, bytes, false);
  if (!scanner.find_line()) throw ParseError("the file is empty");
  if (Scanner ahead = scanner; lowercase(ahead.word()) != "ply") scanner.expected("'ply'");
  PlyHeader header;
  bool has_format = false;
  std::size_t declarations = 0;
  for (scanner.skip_line(); scanner.find_line(); scanner.skip_line()) {
    const Scanner before = scanner;
    const std::string_view keyword = scanner.word();
    if (keyword == "end_header") {
      if (!has_format) scanner.fail("the header has no 'format' line");
      for (const char* name : {"vertex", "face", "tristrips"}) {
        if (std::ranges::count(header.elements, name, &Element::name) > 1)
          throw ParseError(fmt::format("the element '{}' is declared twice", name));
      }
      scanner.skip_line();
      header.size = bytes.size() - scanner.rest().size();
      return header;
    }
    if (keyword == "format") {
      header.encoding = parse_encoding(scanner);
      has_format = true;
    } else if (keyword == "comment" || keyword == "obj_info") {
      parse_comment(scanner, header);
    } else if (++declarations > most_properties) {
      scanner.fail(
          fmt::format("a header is limited to {} elements and properties", most_properties));
    } else if (keyword == "element") {
      Element& element = header.elements.emplace_back(Element{.name = std::string(scanner.word())});
      element.rows = scanner.count("the number of " + in_quotes(element.name) + " elements",
                                   std::min(bytes.size() + more, most_corners));
      if (element.name == "vertex") header.vertex_count = element.rows;
    } else if (keyword == "property" && !header.elements.empty()) {
      parse_property(scanner, header.elements.back());
    } else if (is_remark(keyword)) {
      scanner = before;
      header.comments.emplace_back(scanner.rest_of_line());
      ++header.unmarked_comments;
    } else {
      before.expected("'element', 'property' or 'end_header'");
    }
  }
  scanner.expected("'end_header'");
}

void warn_of_header(const PlyHeader& header, const Warn& warn) {
  if (header.unmarked_comments > 0 && warn) {
    warn(fmt::format("taking {} without a keyword for a comment",
                     count_of(header.unmarked_comments, "header line")));
  }
}

bool is_binary_ply(std::string_view start) {
  return start.substr(0, 4096).find("format binary_") != std::string_view::npos;
}

std::string_view ply_name(ScalarType type) {
  return old_names[static_cast<std::size_t>(type)];
}

}  // namespace facetflow::internal
