#include "facetflow/nodes/fields/table.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/fields/properties.h"
#include "facetflow/nodes/io/row_writer.h"
#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/mesh/edge_rows.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

std::string text_cell(const std::string& text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  const bool acts = first != std::string::npos &&
                    std::string_view("=+-@").find(text[first]) != std::string_view::npos;
  return fmt::format("\"{}{}\"", acts ? "'" : "", replace_all(as_utf8(text), "\"", "\"\""));
}

void write_number_cell(double value, Bytes& line) {
  if (std::abs(value) < 1e15 && value == std::trunc(value)) {
    line.number(static_cast<std::int64_t>(value));  // 100000, and not 1e+05.
  } else if (std::isfinite(value)) {
    line.number(value);
  }
}

}  // namespace

void Table::add(Column column) {
  if (!columns_.empty() && column.size() != columns_.front().size()) {
    throw Error(fmt::format("the column {} has {}, but {} has {}", in_quotes(column.name),
                            count_of(column.size(), "row"), in_quotes(columns_.front().name),
                            columns_.front().size()));
  }
  columns_.push_back(std::move(column));
}

void Table::add(const std::string& name, const Value& value) {
  Column column{.name = name};
  for (const Value& cell : value.type().element != nullptr ? value.items() : Value::List{value}) {
    if (cell.is<bool>()) column.numbers.push_back(cell.as<bool>() ? 1 : 0);
    if (cell.is<int>()) column.numbers.push_back(cell.as<int>());
    if (cell.is<double>()) column.numbers.push_back(cell.as<double>());
    if (cell.is<std::string>()) column.texts.push_back(cell.as<std::string>());
  }
  add(std::move(column));
}

void Table::add(const std::string& name, const Mesh& mesh, const Columns& field) {
  if (on_ == On::nothing) {
    on_ = field.kind.on;
    add_row_numbers(mesh);
  }
  if (field.kind.on != on_) {
    throw Error(fmt::format("{} is on {}, but the columns before it are on {}", in_quotes(name),
                            to_text(field.kind.on), to_text(on_)));
  }
  const std::vector<std::string> names = component_names(name, field.kind);
  const Columns whole = whole_polygons(mesh, field);
  for (std::size_t k = 0; k < names.size(); ++k)
    add({names[k], by_file_row(mesh, on_, whole.parts[k])});
}

void Table::add_row_numbers(const Mesh& mesh) {
  if (on_ != On::edges) {
    const bool by_face = on_ == On::faces;
    add({by_face ? "face" : "vertex",
         tabulate(by_face ? mesh.file().face_count() : mesh.file().points.size(),
                  [](std::size_t row) { return static_cast<double>(row); })});
    return;
  }
  const Buffer<Index>& ends = mesh.connectivity().derived<EdgeRows>().ends;
  for (const std::size_t end : {0U, 1U}) {
    add({end == 0 ? "from" : "to", tabulate(ends.size() / 2, [&](std::size_t row) -> double {
           return ends[2 * row + end];
         })});
  }
}

void Table::write(const std::filesystem::path& path, bool marks_encoding) const {
  AtomicFile file(path);
  Bytes bytes;
  const auto is_beyond_ascii = [](const std::string& text) {
    return std::ranges::any_of(text, [](unsigned char byte) { return byte > 127; });
  };
  const auto needs_mark = [&](const Column& column) {
    return std::ranges::any_of(column.texts, is_beyond_ascii);
  };
  if (marks_encoding && std::ranges::any_of(columns_, needs_mark)) bytes.text("\xEF\xBB\xBF");
  const auto write_line = [&](const auto& write_cell) {
    const std::size_t before = bytes.view().size();
    for (const Column& column : columns_) {
      if (&column != columns_.data()) bytes.text(",");
      write_cell(column);
    }
    // Readers skip an empty line, which would shift the rows after it.
    bytes.text(bytes.view().size() == before ? "\"\"\r\n" : "\r\n");
  };
  write_line([&](const Column& column) { bytes.text(text_cell(column.name)); });
  for (std::size_t row = 0; !columns_.empty() && row < columns_.front().size(); ++row) {
    write_line([&](const Column& column) {
      if (column.texts.empty()) {
        write_number_cell(column.numbers[row], bytes);
      } else {
        bytes.text(text_cell(column.texts[row]));
      }
    });
    if (bytes.view().size() < 1U << 20U) continue;
    check_cancelled();
    file.write(bytes.view());
    bytes.clear();
  }
  file.write(bytes.view());
  file.commit();
}

}  // namespace facetflow::internal
