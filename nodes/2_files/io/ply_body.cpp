#include "facetflow/nodes/io/ply_body.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

void close_list(Attribute& column, std::size_t length) {
  if (column.starts.back() + length > most_corners) throw ParseError("the mesh has too many faces");
  column.starts.push_back(column.starts.back() + static_cast<std::uint32_t>(length));
}

class BinaryBody {
 public:
  BinaryBody(std::string_view bytes, const PlyHeader& header)
      : bytes_(bytes), at_(header.size), swap_(header.encoding == PlyEncoding::big_endian) {}

  void read(Element& element) {
    std::size_t least_row_size = 0;
    for (const Attribute& column : element.attributes) {
      least_row_size += size_of(column.is_list() ? column.count_type : column.type);
    }
    if (least_row_size == 0) return;
    if (element.rows > left() / least_row_size) {
      throw ParseError::at_byte(bytes_.size(), cut_short(element, left() / least_row_size));
    }
    if (const auto layout = uniform_layout(element)) {
      read_column_by_column(element, *layout);
    } else {
      read_row_by_row(element);
    }
    if (swap_) std::ranges::for_each(element.attributes, swap_bytes);
  }

  [[nodiscard]] std::size_t left() const { return bytes_.size() - at_; }

  WholeRows skip_whole_rows(const Element& element, std::size_t most) {
    WholeRows whole;
    if (std::ranges::none_of(element.attributes, &Attribute::is_list)) {
      std::size_t size = 0;
      for (const Attribute& column : element.attributes) size += size_of(column.type);
      whole.rows = size > 0 ? std::min(most, left() / size) : most;
      return {whole.rows, whole.rows * size};
    }
    for (; whole.rows < most; whole = {whole.rows + 1, at_}) {
      for (const Attribute& column : element.attributes) {
        const std::size_t count_size = column.is_list() ? size_of(column.count_type) : 0;
        if (count_size > left()) return whole;
        const std::string_view count = bytes_.substr(at_, count_size);
        at_ += count_size;
        const std::size_t size =
            (count.empty() ? 1 : length_in(count, column)) * size_of(column.type);
        if (size > left()) return whole;
        at_ += size;
      }
    }
    return whole;
  }

 private:
  /// Where a column's values lie within a row, and how many there are.
  struct Cell {
    std::size_t offset;
    std::size_t length;
  };

  /// The cells of the first row, and one past the last, if every row has them alike.
  [[nodiscard]] std::optional<std::vector<Cell>> uniform_layout(const Element& element) const {
    if (element.rows == 0) return std::nullopt;
    std::vector<Cell> cells;
    std::size_t size = 0;
    for (const Attribute& column : element.attributes) {
      const std::size_t count_size = column.is_list() ? size_of(column.count_type) : 0;
      if (size + count_size > left()) return std::nullopt;
      const double length =
          column.is_list() ? stored_length(bytes_.substr(at_ + size, count_size), column) : 1;
      if (length < 0 || length * static_cast<double>(element.rows) > most_corners)
        return std::nullopt;
      cells.push_back({size + count_size, static_cast<std::size_t>(length)});
      size = cells.back().offset + cells.back().length * size_of(column.type);
    }
    if (element.rows > left() / size) return std::nullopt;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (!element.attributes[i].is_list()) continue;
      const std::size_t count_size = size_of(element.attributes[i].count_type);
      const char* first = bytes_.data() + at_ + cells[i].offset - count_size;
      const auto differs = [=](std::size_t row) {
        return count_size == 1 ? first[row * size] != *first
                               : std::memcmp(first + row * size, first, count_size) != 0;
      };
      if (parallel_find(element.rows, differs) < element.rows) return std::nullopt;
    }
    cells.push_back({size, 0});
    return cells;
  }

  void read_column_by_column(Element& element, std::span<const Cell> cells) {
    const std::size_t row_size = cells.back().offset;
    for (std::size_t i = 0; i < element.attributes.size(); ++i) {
      Attribute& column = element.attributes[i];
      const std::size_t length = cells[i].length;
      if (column.is_list())
        column.starts = tabulate(element.rows + 1, [=](std::size_t row) {
          return static_cast<std::uint32_t>(row * length);
        });
      visit_scalar(column.type, [&](auto zero) {
        column.bytes.resize(element.rows * length * sizeof zero);
        parallel_for(element.rows, [=, from = bytes_.data() + at_ + cells[i].offset,
                                    to = column.bytes.data()](std::size_t row) {
          for (std::size_t k = 0; k < length; ++k)
            std::memcpy(to + (row * length + k) * sizeof zero,
                        from + row * row_size + k * sizeof zero, sizeof zero);
        });
      });
    }
    at_ += element.rows * row_size;
  }

  void read_row_by_row(Element& element) {
    for (std::size_t row = 0; row < element.rows; ++row) {
      if (row % default_grain == 0) check_cancelled();
      const auto take = [&](std::size_t size) {
        if (size > left()) throw ParseError::at_byte(bytes_.size(), cut_short(element, row));
        at_ += size;
        return bytes_.substr(at_ - size, size);
      };
      for (Attribute& column : element.attributes) {
        const std::size_t length =
            column.is_list() ? length_in(take(size_of(column.count_type)), column) : 1;
        const std::string_view values = take(length * size_of(column.type));
        column.bytes.resize(column.bytes.size() + values.size());
        std::ranges::copy(values, column.bytes.end() - std::ssize(values));
        if (column.is_list()) close_list(column, length);
      }
    }
  }

  [[nodiscard]] double stored_length(std::string_view bytes, const Attribute& column) const {
    if (column.count_type == ScalarType::uint8) return static_cast<unsigned char>(bytes[0]);
    std::string ordered(bytes);
    if (swap_) std::ranges::reverse(ordered);
    return load_scalar(column.count_type, ordered.data());
  }

  [[nodiscard]] std::size_t length_in(std::string_view bytes, const Attribute& column) const {
    const double length = stored_length(bytes, column);
    if (length < 0 || length > most_corners)
      throw ParseError::at_byte(at_, fmt::format("a list has a length of {}", length));
    return static_cast<std::size_t>(length);
  }

  std::string_view bytes_;
  std::size_t at_;
  bool swap_;
};

class TextBody {
 public:
  TextBody(std::string_view bytes, const PlyHeader& header)
      : scanner_(bytes, bytes.substr(header.size), false), vertex_count_(header.vertex_count) {}

  void read(Element& element, const Warn& warn) {
    const Colors colors(element.attributes);
    std::vector<Use> uses;
    for (Attribute& column : element.attributes) {
      uses.push_back(use_of(element, colors, column));
      // Writers declare positions as float and then give all the digits that they have.
      if (uses.back() == Use::position) column.type = ScalarType::float64;
    }
    std::size_t long_rows = 0;
    std::size_t bad_colors = 0;
    for (std::size_t row = 0; row < element.rows && !uses.empty(); ++row) {
      if (row % default_grain == 0) check_cancelled();
      if (!scanner_.find_line()) scanner_.fail(cut_short(element, row));
      has_bad_color_ = false;
      for (std::size_t i = 0; i < uses.size(); ++i) read_cell(element.attributes[i], uses[i], row);
      bad_colors += has_bad_color_ ? 1U : 0U;
      long_rows += scanner_.at_line_end() ? 0U : 1U;
      while (!scanner_.at_line_end()) scanner_.any_number("the end of the line");
    }
    warn_of_colors(bad_colors, warn);
    if (long_rows > 0 && warn) {
      warn(fmt::format("ignoring the numbers beyond the declared properties in {} of {}",
                       count_of(long_rows, "row"), in_quotes(element.name)));
    }
  }

  std::vector<BadPoint> finish() {
    if (scanner_.find_line())
      scanner_.fail("the file goes on after the elements that it announces");
    return std::move(bad_points_);
  }

 private:
  enum class Use : std::uint8_t { position, corner, color, other };

  static Use use_of(const Element& element, const Colors& colors, const Attribute& column) {
    if (element.name == "vertex" &&
        (column.name == "x" || column.name == "y" || column.name == "z"))
      return Use::position;
    if (element.name == "face" && column.name.starts_with("vertex_ind")) return Use::corner;
    return std::ranges::count(colors.columns(), &column) > 0 ? Use::color : Use::other;
  }

  void read_cell(Attribute& column, Use use, std::size_t row) {
    if (!column.is_list()) {
      read_number(column, use, row);
      return;
    }
    const std::size_t length = scanner_.count("a list's length", scanner_.rest().size());
    for (std::size_t i = 0; i < length; ++i) read_number(column, use, row);
    if (!fits(column.count_type, static_cast<double>(length)))
      column.count_type = ScalarType::uint32;
    close_list(column, length);
  }

  void read_number(Attribute& column, Use use, std::size_t row) {
    const Scanner place = scanner_;
    if (!read_value(scanner_, column)) {
      const double value = scanner_.any_number("a number");
      if (use != Use::color || std::isfinite(value)) {
        scanner_.fail(fmt::format("{} is {}, which its type '{}' cannot hold",
                                  in_quotes(column.name), value, ply_name(column.type)));
      }
      column.push_back(nearest_of(column.type, column.type == ScalarType::uint16 ? 65535 : 255));
      has_bad_color_ = true;
    }
    if (use != Use::position && use != Use::corner) return;
    const double value = column[column.size() - 1];
    if (use == Use::position && !is_coordinate(value)) bad_points_.push_back({row, place});
    if (use == Use::corner && !(value >= 0 && value < static_cast<double>(vertex_count_))) {
      scanner_.fail(fmt::format("vertex {} does not exist; the file has {}", value, vertex_count_));
    }
  }

  Scanner scanner_;
  std::size_t vertex_count_;
  std::vector<BadPoint> bad_points_;
  bool has_bad_color_ = false;  ///< In the present row.
};

}  // namespace

std::string cut_short(const Element& element, std::size_t row) {
  return fmt::format("the file ends after {} of its {} {} elements; it may be cut short", row,
                     element.rows, in_quotes(element.name));
}

WholeRows whole_ply_rows(std::string_view bytes, PlyEncoding encoding, const Element& element,
                         std::size_t most) {
  if (encoding != PlyEncoding::ascii)
    return BinaryBody(bytes, {.encoding = encoding}).skip_whole_rows(element, most);
  if (element.attributes.empty()) return {most, 0};
  WholeRows whole;
  for (Scanner lines(bytes, bytes, false); whole.rows < most && lines.find_line(); ++whole.rows) {
    lines.skip_line();
    whole.bytes = bytes.size() - lines.rest().size();
  }
  return whole;
}

void warn_of_surplus(std::size_t bytes, const Warn& warn) {
  // A final line end does no harm.
  if (bytes > 2 && warn)
    warn(fmt::format("{} after the announced elements were ignored", format_bytes(bytes)));
}

std::vector<BadPoint> read_ply_body(std::string_view bytes, PlyHeader& header, const Warn& warn) {
  if (header.encoding == PlyEncoding::ascii) {
    TextBody body(bytes, header);
    for (Element& element : header.elements) body.read(element, warn);
    return body.finish();
  }
  BinaryBody body(bytes, header);
  for (Element& element : header.elements) body.read(element);
  warn_of_surplus(body.left(), warn);
  return {};
}

}  // namespace facetflow::internal
