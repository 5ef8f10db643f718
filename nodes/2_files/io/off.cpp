#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/io/row_writer.h"
#include "facetflow/nodes/io/values.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal {
namespace {

/// The prefixes of the keyword `[ST][C][N]OFF`.
struct Header {
  bool uvs = false;
  bool colors = false;
  bool normals = false;
};

/// The keyword is optional, and some data sets run it into the first count.
Header parse_keyword(Scanner& scanner) {
  const auto accept = [&](std::string_view prefix) {
    if (!scanner.rest().starts_with(prefix)) return false;
    for (const char c : prefix) scanner.accept(c);
    return true;
  };
  if (!scanner.find_line()) throw ParseError("the file is empty");
  if (std::isdigit(static_cast<unsigned char>(scanner.rest()[0])) != 0 &&
      !scanner.rest().starts_with("4OFF")) {
    return {};
  }
  const Scanner start = scanner;
  Header header{.uvs = accept("ST"), .colors = accept("C"), .normals = accept("N")};
  header.colors = accept("C") || header.colors;
  if (!accept("OFF"))
    start.expected("the keyword of a three-dimensional mesh, such as OFF or COFF");
  if (!scanner.at_line_end() && accept("BINARY"))
    scanner.fail("binary OFF is not supported; save it as text");
  return header;
}

void next_row(Scanner& scanner, std::size_t row, std::size_t rows, std::string_view plural) {
  if (row % default_grain == 0) check_cancelled();
  if (!scanner.find_line()) {
    scanner.fail(
        fmt::format("the file ends after {} of its {} {}; it may be cut short", row, rows, plural));
  }
}

template <std::size_t Size>
std::span<const double> remaining_numbers(Scanner& scanner, std::array<double, Size>& storage) {
  std::size_t size = 0;
  for (; size < Size && !scanner.at_line_end(); ++size)
    storage[size] = scanner.any_number("a number");
  return std::span(storage).first(size);
}

/// What is not finite.
struct Flaws {
  std::vector<BadPoint> points;
  std::size_t colors = 0;
};

void parse_vertex(Scanner& scanner, const Header& header, MeshFile& file, Flaws& flaws) {
  const std::size_t row = file.points.size();
  file.points.push_back(read_point(scanner, row, flaws.points));
  if (header.normals) {
    for (const char* name : {"nx", "ny", "nz"}) {
      set_text_value(file.vertex_attributes, name, row,
                     scanner.any_number("a normal's coordinate"));
    }
  }
  std::array<double, 6> storage{};
  std::span<const double> numbers = remaining_numbers(scanner, storage);
  if (header.uvs) {
    if (numbers.size() < 2) scanner.expected("a texture coordinate");
    set_text_value(file.vertex_attributes, "s", row, numbers[numbers.size() - 2]);
    set_text_value(file.vertex_attributes, "t", row, numbers.back());
    numbers = numbers.first(numbers.size() - 2);
  }
  // Colours turn up without a C in the keyword too.
  if (numbers.size() == 3 || numbers.size() == 4) {
    if (!set_text_color(file.vertex_attributes, row, numbers)) ++flaws.colors;
  } else if (numbers.size() == 1 && header.colors) {
    set_text_value(file.vertex_attributes, "color_index", row, numbers[0]);
  } else if (!numbers.empty()) {
    scanner.fail("this vertex has too many numbers; the header may count too many vertices");
  }
  scanner.end_line();
}

void parse_face(Scanner& scanner, MeshFile& file, Flaws& flaws) {
  const std::size_t size = scanner.count("the number of a face's corners", scanner.rest().size());
  for (std::size_t k = 0; k < size; ++k) {
    if (file.points.empty()) scanner.fail("a face uses a vertex, but there are none");
    file.corners.push_back(
        static_cast<Index>(scanner.count("a vertex index", file.points.size() - 1)));
  }
  if (file.corners.size() > most_corners) scanner.fail("the mesh has too many faces");
  std::array<double, 4> storage{};
  const std::span<const double> numbers = remaining_numbers(scanner, storage);
  if (numbers.size() == 2) scanner.fail("a face's colour has 1, 3 or 4 numbers, not 2");
  if (numbers.size() == 1)
    set_text_value(file.face_attributes, "color_index", file.face_count(), numbers[0]);
  if (numbers.size() > 2 && !set_text_color(file.face_attributes, file.face_count(), numbers))
    ++flaws.colors;
  file.close_face();
  scanner.end_line();
}

/// Writes the colours or colour indices of vertices or faces.
class ColorWriter {
 public:
  explicit ColorWriter(const std::vector<Attribute>& attributes)
      : colors_(attributes), indices_(find_attributes(attributes, {"color_index"})) {
    for (std::size_t channel = 0; channel < colors_.columns().size(); ++channel) {
      for (std::size_t row = 0; row < colors_.columns()[0]->size() && as_bytes_; ++row) {
        as_bytes_ =
            std::abs(255 * colors_.fraction(row, channel) - colors_.byte(row, channel)) < 1e-3;
      }
    }
  }

  [[nodiscard]] bool has_any() const { return colors_ || !indices_.empty(); }

  /// COFF readers expect four numbers at every vertex.
  void write(std::size_t row, bool always, Bytes& line) const {
    if (!indices_.empty() && is_coordinate((*indices_[0])[row])) {
      line.spaced((*indices_[0])[row]);
      return;
    }
    if (!colors_ || !(always || colors_.has(row))) return;
    for (std::size_t channel = 0; channel < (always ? 4 : colors_.columns().size()); ++channel) {
      // Readers tell the two ranges apart by the decimal point.
      const double fraction = std::clamp(colors_.fraction(row, channel), 0.0, 1.0);
      if (as_bytes_) {
        line.text(fmt::format(" {}", colors_.byte(row, channel)));
      } else {
        line.text(fraction == std::floor(fraction) ? fmt::format(" {:.1f}", fraction)
                                                   : fmt::format(" {:#}", fraction));
      }
    }
  }

 private:
  Colors colors_;
  std::vector<const Attribute*> indices_;
  bool as_bytes_ = true;
};

}  // namespace

MeshFile parse_off(std::string_view bytes, const Import& options) {
  std::string storage;
  const std::string_view text = plain_text(bytes, storage);
  Scanner scanner(text, text, true);
  const Header header = parse_keyword(scanner);
  scanner.find_line();
  // The shortest vertex is "0 0 0\n", and the shortest face "0\n".
  const std::size_t vertices =
      scanner.count("the number of vertices", std::min(text.size() / 6, most_corners));
  const std::size_t faces =
      scanner.count("the number of faces", std::min(text.size() / 2, most_corners));
  scanner.skip_line();

  MeshFile file{.comments = comments_of(text, true)};
  Flaws flaws;
  file.points.reserve(vertices);
  for (std::size_t row = 0; row < vertices; ++row) {
    next_row(scanner, row, vertices, "vertices");
    parse_vertex(scanner, header, file, flaws);
  }
  for (std::size_t row = 0; row < faces; ++row) {
    next_row(scanner, row, faces, "faces");
    parse_face(scanner, file, flaws);
  }
  if (scanner.find_line())
    scanner.fail(fmt::format("the file goes on after the {} faces that it announces", faces));
  finish_text_columns(file.vertex_attributes, vertices);
  finish_text_columns(file.face_attributes, faces);
  settle_points(file, options.warn, flaws.points);
  warn_of_colors(flaws.colors, options.warn);
  return file;
}

void write_off(const Export& job) {
  const MeshFile& file = job.file;
  const Buffer<Point> normals = per_vertex_normals(file, corner_normals(file, job.points));
  const Buffer<Point> uvs = per_vertex_uvs(file);
  const ColorWriter vertex_colors(file.vertex_attributes);
  const ColorWriter face_colors(file.face_attributes);
  job.write(fmt::format("{}{}{}OFF\n", uvs.empty() ? "" : "ST", vertex_colors.has_any() ? "C" : "",
                        normals.empty() ? "" : "N"));
  write_comments(job, "# ");  // Not before the keyword, by which readers tell the format.
  job.write(fmt::format("{} {} 0\n", job.points.size(), file.face_count()));
  write_rows(job, job.points.size(), [&](std::size_t row, Bytes& line) {
    line.number(job.points[row].x).spaced(job.points[row].y).spaced(job.points[row].z);
    if (!normals.empty()) line.spaced(normals[row]);
    vertex_colors.write(row, true, line);
    if (!uvs.empty()) line.spaced(uvs[row].x).spaced(uvs[row].y);
    line.text("\n");
  });
  write_rows(job, file.face_count(), [&](std::size_t face, Bytes& line) {
    line.number(file.face(face).size());
    for (const Index vertex : file.face(face)) line.spaced(vertex);
    face_colors.write(face, false, line);
    line.text("\n");
  });
}

}  // namespace facetflow::internal
