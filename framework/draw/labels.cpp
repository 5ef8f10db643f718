#include "facetflow/framework/draw/labels.h"

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

constexpr std::size_t longest_text = 90;
constexpr std::string_view plain_table = R"(<table border="0" cellspacing="0" cellpadding="1">)";

/// Graphviz refuses a font element with nothing in it.
std::string styled(std::string_view text, std::string_view color, int size, bool bold = false) {
  const std::string content = text.empty() ? " " : escape_label(text);
  return fmt::format(R"(<font color="{}" point-size="{}">{}</font>)", color, size,
                     bold ? "<b>" + content + "</b>" : content);
}

std::string port_row(const std::vector<Diagram::Port>& ports, char prefix, const Catalog& catalog) {
  if (ports.empty()) return {};
  std::string cells;
  for (std::size_t index = 0; index < ports.size(); ++index) {
    const auto& [name, type] = ports[index];
    const bool typed = prefix == 'o' && type->name != name;
    cells += fmt::format(
        R"(<td port="{}{}" bgcolor="{}">{}</td>)", prefix, index, catalog.color_of(*type),
        styled(name, "white", 10) + (typed ? "<br/>" + styled(type->name, "white", 8) : ""));
  }
  return fmt::format(R"(<tr><td cellpadding="0"><table border="0" cellspacing="2" cellpadding="2">)"
                     "<tr>{}</tr></table></td></tr>",
                     cells);
}

std::string settings_row(const std::vector<Outline::Setting>& settings) {
  if (settings.empty()) return {};
  std::string rows;
  for (const Outline::Setting& setting : settings) {
    std::string value;
    for (const std::string& line : wrap(shorten(setting.value, 100), 30))
      value += (value.empty() ? "" : "<br/>") + styled(shorten(line, 36), "#1f2328", 10);
    rows += fmt::format(R"(<tr><td align="left">{}</td><td align="left" balign="left">{}</td>)"
                        R"(<td align="left">{}</td></tr>)",
                        styled(setting.name + " ", "#57606a", 10), value.empty() ? " " : value,
                        styled(" " + setting.source, "#9a6700", 10));
  }
  return fmt::format("<tr><td>{}{}</table></td></tr>", plain_table, rows);
}

}  // namespace

std::string escape_label(std::string_view text) {
  std::string result;
  for (const char c : printable(shorten(text, longest_text))) {
    switch (c) {
        // clang-format off
      case '&': result += "&amp;"; break;
      case '<': result += "&lt;"; break;
      case '>': result += "&gt;"; break;
      case '"': result += "&quot;"; break;
      case '[': result += "&#91;"; break;
      case ']': result += "&#93;"; break;
      case '\\': result += "\\\\"; break;  // Graphviz would expand \N, \G and others.
      case '\n': result += ' '; break;
      default: result += c;
        // clang-format on
    }
  }
  return result;
}

std::string box_label(const Diagram::Box& box, const Catalog& catalog) {
  return fmt::format(
      R"(<<table style="rounded" bgcolor="{}" color="#8c959f" border="{}" cellborder="0" )"
      R"(cellspacing="0" cellpadding="3">{}<tr><td>{}<br/>{}</td></tr>{}{}</table>>)",
      fill_of(box), box.kind == Diagram::Box::Kind::graph ? 3 : 1,
      port_row(box.inputs, 'i', catalog), styled(box.title, "#1f2328", 13, true),
      styled(box.subtitle, "#57606a", 11), settings_row(box.settings),
      port_row(box.outputs, 'o', catalog));
}

std::string brief_label(const Diagram::Box& box) {
  const std::string name = styled(box.title, "#1f2328", 11, true);
  if (box.kind == Diagram::Box::Kind::terminal) return "<" + name + ">";
  const std::string type = box.subtitle.substr(0, box.subtitle.find(' '));
  return fmt::format("<{}<br/>{}>", name, styled(type, "#57606a", 11));
}

std::string_view fill_of(const Diagram::Box& box) {
  if (box.kind == Diagram::Box::Kind::loop) return "#fdeeb8";
  return box.kind == Diagram::Box::Kind::graph ? "#f3f6fa" : "white";
}

std::string heading_label(std::string_view title, std::string_view words,
                          const std::vector<std::string>& lines) {
  std::string rows = fmt::format(R"(<tr><td align="left">{}</td><td align="left">{}</td></tr>)",
                                 styled(title, "#1f2328", 13, true),
                                 styled(fmt::format(" {}", words), "#57606a", 11));
  for (const std::string& line : lines) {
    rows += fmt::format(R"(<tr><td align="left" colspan="2">{}</td></tr>)",
                        styled(line, "#57606a", 11));
  }
  return fmt::format("<{}{}</table>>", plain_table, rows);
}

}  // namespace facetflow::internal
