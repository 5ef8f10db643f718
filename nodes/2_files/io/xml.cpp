#include "facetflow/nodes/io/xml.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/memory.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

struct DepthCheck : pugi::xml_tree_walker {
  bool for_each(pugi::xml_node& node) override {
    last = node;
    return depth() < Xml::most_depth;
  }
  pugi::xml_node last;
};

struct StringWriter : pugi::xml_writer {
  void write(const void* data, std::size_t size) override {
    text.append(static_cast<const char*>(data), size);
  }
  std::string text;
};

}  // namespace

Xml::Xml(std::string_view bytes, std::string name)
    : name_(std::move(name)), original_(plain_text(bytes, decoded_)), parsed_(original_) {
  constexpr double bytes_per_node = 64;
  const auto nodes = std::ranges::count_if(parsed_, [](char c) { return c == '<' || c == '='; });
  require_memory(bytes_per_node * static_cast<double>(nodes), "its XML",
                 "use a machine with more memory");
  // Line ends are left alone, so that text keeps its place in the file.
  const pugi::xml_parse_result result = document_.load_buffer_inplace(
      parsed_.data(), parsed_.size(),
      (pugi::parse_default | pugi::parse_comments) & ~pugi::parse_eol, pugi::encoding_utf8);
  if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
  if (!result) {
    const bool at_end = static_cast<std::size_t>(result.offset) + 2 >= parsed_.size();
    fail_at(result.offset, fmt::format("invalid XML: {}{}", lowercase(result.description()),
                                       at_end ? "; the file may be cut short" : ""));
  }
  if (DepthCheck check; !document_.traverse(check))
    fail(check.last, fmt::format("the XML is nested more than {} levels deep", most_depth));
}

void Xml::fail_at(std::ptrdiff_t offset, const std::string& cause) const {
  const std::string_view before =
      original_.substr(0, static_cast<std::size_t>(std::max<std::ptrdiff_t>(offset, 0)));
  const std::size_t line = 1 + static_cast<std::size_t>(std::ranges::count(before, '\n'));
  if (name_.empty()) throw ParseError::at_line(line, cause);
  throw ParseError(fmt::format("{}:{}: {}", printable(name_), line, cause));
}

void Xml::fail(pugi::xml_node node, const std::string& cause) const {
  fail_at(node.offset_debug(), cause);
}

void Xml::reject(pugi::xml_node node, const char* attribute, std::string_view wanted) const {
  const std::string_view found = node.attribute(attribute).value();
  fail(node, fmt::format("'{}' of {} is {}, but must be {}{}", attribute, in_quotes(node.name()),
                         found.empty() ? "missing" : in_quotes(found), wanted,
                         has_decimal_comma(found) ? "; numbers need a decimal point" : ""));
}

std::size_t Xml::count(pugi::xml_node node, const char* attribute,
                       std::optional<std::size_t> fallback, std::size_t limit) const {
  const std::string_view text = trim(node.attribute(attribute).value());
  if (text.empty() && fallback) return *fallback;
  std::size_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || value >= limit)
    reject(node, attribute, fmt::format("a whole number below {}", limit));
  return value;
}

double Xml::number(pugi::xml_node node, const char* attribute) const {
  const std::optional<double> value = parse_number(trim(node.attribute(attribute).value()));
  if (!value || !is_coordinate(*value)) reject(node, attribute, "a finite number");
  return *value;
}

Scanner Xml::scanner(pugi::xml_node node) const {
  const std::string_view text = node.text().get();
  return {parsed_, text.empty() ? std::string_view(node.name()).substr(0, 0) : text, false,
          original_};
}

std::string Xml::saved() const {
  return std::string(xml_declaration) + xml_of(document_.root());
}

std::string_view local_name(const char* name) {
  const std::string_view whole = name;
  return whole.substr(whole.find(':') + 1);
}

pugi::xml_node local_child(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node child) { return local_name(child.name()) == name; });
}

pugi::xml_attribute local_attribute(pugi::xml_node node, std::string_view name) {
  return node.find_attribute(
      [&](pugi::xml_attribute attribute) { return local_name(attribute.name()) == name; });
}

void put_attribute(pugi::xml_node node, const char* attribute, std::string_view value) {
  if (node.attribute(attribute).empty()) node.append_attribute(attribute);
  node.attribute(attribute).set_value(value.data(), value.size());
}

std::string xml_escaped(std::string_view text) {
  std::string result = printable(as_utf8(text));
  for (const auto& [plain, escaped] :
       {std::pair("&", "&amp;"), {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}})
    result = replace_all(std::move(result), plain, escaped);
  return result;
}

std::string xml_of(pugi::xml_node node) {
  StringWriter writer;
  node.print(writer, "", pugi::format_indent, pugi::encoding_utf8);
  return std::move(writer.text);
}

}  // namespace facetflow::internal
