#include "tools/command/report/page_parts.h"

#include <fmt/format.h>

#include "facetflow/framework/support/encoding.h"
#include "tools/command/report/charts.h"

namespace facetflow::report {

std::string as_prose(std::string_view text) {
  const std::size_t begin = text.find('`');
  const std::size_t end = begin == std::string_view::npos ? begin : text.find('`', begin + 1);
  if (end == std::string_view::npos) return as_html(text);
  return fmt::format("{}<code>{}</code>{}", as_html(text.substr(0, begin)),
                     as_html(text.substr(begin + 1, end - begin - 1)),
                     as_prose(text.substr(end + 1)));
}

std::string table_section(std::string_view title, const Table& rows) {
  if (rows.size() < 2) return "";
  std::string html = fmt::format("<h2>{}</h2><table>\n", title);
  for (const std::vector<std::string>& row : rows) {
    html += "<tr>";
    for (const std::string& cell : row)
      html += fmt::format("<{0}>{1}</{0}>", &row == rows.data() ? "th" : "td",
                          &cell == &row.back() ? as_prose(cell) : as_html(cell));
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

std::string figure(const std::string& content, std::string_view caption) {
  return fmt::format("<figure>{}<figcaption>{}</figcaption></figure>\n", content,
                     as_prose(caption));
}

std::string picture(const internal::Image& image, std::string_view caption) {
  return figure(fmt::format(R"(<img alt="{}" src="data:image/png;base64,{}">)", as_html(caption),
                            internal::encode_base64(encode_png(image))),
                caption);
}

}  // namespace facetflow::report
