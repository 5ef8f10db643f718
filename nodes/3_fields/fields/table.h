#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "facetflow/nodes/fields/any_field.h"

namespace facetflow::internal {

/// Named columns of one length, to be written as CSV.
class Table {
 public:
  struct Column {
    std::string name;
    Buffer<double> numbers;
    std::vector<std::string> texts;

    [[nodiscard]] std::size_t size() const { return numbers.size() + texts.size(); }
  };

  /// It has numbers or texts. @throws Error if its length differs from that of those before.
  void add(Column column);

  /// A number, a switch or a text as one row, or a list of them as one for each.
  /// @throws Error if the length differs from that of the columns before.
  void add(const std::string& name, const Value& value);

  /// A field in the order of its mesh's file. The first adds the number of each vertex or polygon,
  /// or of each edge's ends. @throws Error if it belongs to another mesh or domain than the rest.
  void add(const std::string& name, const Mesh& mesh, const Columns& field);

  /// RFC 4180, in UTF-8. What is missing is an empty cell. All text is in quotes, and gets an
  /// apostrophe if a spreadsheet would take it for a formula.
  /// With `marks_encoding`, text beyond ASCII gives it the byte-order mark that Excel needs.
  void write(const std::filesystem::path& path, bool marks_encoding = false) const;

 private:
  void add_row_numbers(const Mesh& mesh);

  std::vector<Column> columns_;
  On on_ = On::nothing;
};

}  // namespace facetflow::internal
