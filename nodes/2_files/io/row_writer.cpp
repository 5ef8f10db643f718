#include "facetflow/nodes/io/row_writer.h"

#include <bit>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {

static_assert(std::endian::native == std::endian::little,
              "binary PLY and STL are read and written in the machine's byte order");

void write_rows(const Export& job, std::size_t count,
                const std::function<void(std::size_t, Bytes&)>& format) {
  constexpr std::size_t rows_per_piece = 4096;
  constexpr std::size_t pieces_per_batch = 32;
  // One task writes the last batch while the others format the next.
  std::vector<Bytes> formatted(pieces_per_batch);
  std::vector<Bytes> waiting(pieces_per_batch);
  const auto write_waiting = [&] {
    for (Bytes& piece : waiting) {
      job.write(piece.view());
      piece.clear();
    }
  };
  for (std::size_t first = 0; first < count; first += pieces_per_batch * rows_per_piece) {
    const auto work = [&](std::size_t task) {
      if (task == 0) {
        write_waiting();
        return;
      }
      const std::size_t begin = first + (task - 1) * rows_per_piece;
      Bytes piece = std::move(formatted[task - 1]);  // Neighbours share a cache line.
      for (std::size_t row = begin; row < std::min(begin + rows_per_piece, count); ++row)
        format(row, piece);
      formatted[task - 1] = std::move(piece);
    };
    parallel_for(
        1 + std::min(pieces_per_batch, (count - first + rows_per_piece - 1) / rows_per_piece), work,
        1);
    formatted.swap(waiting);
  }
  write_waiting();
}

std::vector<std::string> comment_lines(const MeshFile& file) {
  std::vector<std::string> lines;
  for (const std::string& comment : file.comments) {
    // An STL header may hold any bytes, which are then no Latin-1.
    std::string text = file.extension == ".stl" ? comment : as_utf8(comment);
    std::ranges::replace_if(
        text, [](char c) { return c == '\0' || c == '\t' || c == '\n' || c == '\r'; }, ' ');
    lines.push_back(printable(trim(text)));
  }
  return lines;
}

void write_comments(const Export& job, std::string_view prefix) {
  Bytes bytes;
  for (const std::string& line : comment_lines(job.file)) bytes.text(prefix).text(line).text("\n");
  job.write(bytes.view());
}

}  // namespace facetflow::internal
