#include "facetflow/nodes/io/piecewise.h"
#include "facetflow/nodes/io/ply_body.h"
#include "facetflow/nodes/io/stream/read_spooled.h"
#include "facetflow/nodes/io/stream/windows.h"

namespace facetflow::internal {
namespace {

PlyHeader read_ply_header(Windows& windows) {
  PlyHeader header;
  windows.next([&](const Window& ahead) -> std::size_t {
    const std::size_t end = ahead.view().find("\nend_header");
    const bool is_whole =
        end != std::string_view::npos && ahead.view().find('\n', end + 1) != std::string_view::npos;
    constexpr std::size_t longest = std::size_t{4} << 20U;
    if (!is_whole && !ahead.ends_file() && ahead.view().size() < longest) return 0;
    header = parse_ply_header(ahead.view(), ahead.file->size());
    return header.size;
  });
  return header;
}

void spool_element(const SpoolJob& job, const PlyHeader& header, const Element& element,
                   Windows& windows) {
  MeshFile none;
  Element empty{.name = element.name};
  const std::size_t number = job.spooler.head.elements.size();
  if (!take_ply_rows(empty, 0, 0, none)) job.spooler.head.elements.push_back(element);
  std::size_t done = element.attributes.empty() ? element.rows : 0;
  run_pipeline([&]() -> Work {
    if (done == element.rows) return {};
    WholeRows whole;
    const Window window = windows.next([&](const Window& ahead) {
      whole = whole_ply_rows(ahead.view(), header.encoding, element, element.rows - done);
      return whole.bytes;
    });
    if (whole.rows == 0) throw ParseError::at_byte(job.file.size(), cut_short(element, done));
    return [&, window, rows = whole.rows, first = std::exchange(done, done + whole.rows)] {
      PlyHeader part{
          .encoding = header.encoding, .elements = {element}, .vertex_count = header.vertex_count};
      Element& own = part.elements.front();
      own.rows = rows;
      window.locating(
          [&] { read_ply_body(window.view(), part, job.tally.for_part(window.offset)); });
      MeshFile piece;
      return take_ply_rows(own, first, header.vertex_count, piece)
                 ? job.spooler.add(std::move(piece))
                 : job.spooler.add_element(number, std::move(own));
    };
  });
}

}  // namespace

void spool_ply(const SpoolJob& job) {
  const bool is_text = !is_binary_ply(job.file.read(0, 4096).view());
  Windows windows(job.file, job.workspace.window_bytes(), is_text, job.progress);
  const PlyHeader header = read_ply_header(windows);
  warn_of_header(header, job.options.warn);
  MeshFile& head = job.spooler.head;
  head.comments = header.comments;
  for (const std::string& name : header.textures) head.textures.push_back({.reference = name});
  job.spooler.expect_vertices(header.vertex_count);
  for (const Element& element : header.elements) spool_element(job, header, element, windows);

  if (!is_text) warn_of_surplus(windows.left(), job.options.warn);
  while (is_text && windows.left() > 0) {
    const Window rest = windows.next([](const Window& ahead) { return ahead.view().size(); });
    PlyHeader nothing_more;
    rest.locating([&] { read_ply_body(rest.view(), nothing_more, {}); });
  }
}

}  // namespace facetflow::internal
