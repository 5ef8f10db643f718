#include "facetflow/nodes/io/stream/read_spooled.h"

#include <algorithm>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/companions.h"
#include "facetflow/nodes/io/piecewise.h"
#include "facetflow/nodes/io/ply_header.h"

namespace facetflow::internal {
namespace {

constexpr std::size_t glance_bytes = 4096;

/// The sum of `count(scanner)` over all lines, as some glances all over the text suggest.
std::size_t guess_by_lines(const FileReader& file, std::size_t (*count)(Scanner& line)) {
  const std::size_t glances = std::min<std::size_t>(file.size() / glance_bytes + 1, 64);
  std::size_t found = 0;
  std::size_t seen = 1;
  for (std::size_t i = 0; i < glances; ++i) {
    FileContent content = file.read(i * (file.size() / glances), glance_bytes);
    std::ranges::replace(content.bytes, '\r', '\n');
    Scanner lines(content.view(), content.view(), true);
    for (lines.skip_line(); lines.find_line(); lines.skip_line()) found += count(lines);
    seen += content.bytes.size();
  }
  return found * file.size() / seen;
}

std::size_t triangles_of_obj_line(Scanner& line) {
  std::size_t corners = 0;
  if (line.word() != "f") return 0;
  while (!line.word().empty()) ++corners;
  return std::max<std::size_t>(corners, 2) - 2;
}

std::size_t triangles_of_ply(const FileReader& file) {
  const FileContent start = file.read(0, 16 * glance_bytes);
  std::string storage;
  const std::string_view text =
      is_binary_ply(start.view()) ? start.view() : plain_text(start.view(), storage);
  const PlyHeader header = parse_ply_header(text, file.size());
  const auto faces = std::ranges::find(header.elements, "face", &Element::name);
  // Quads and strips make about two triangles for each vertex, and loose triangles one for three.
  const std::size_t listed = faces != header.elements.end() ? faces->rows : 0;
  return listed == 0 || 2 * listed > header.vertex_count ? std::max(listed, 2 * header.vertex_count)
                                                         : listed;
}

}  // namespace

bool is_streamed(const std::filesystem::path& path) {
  return std::ranges::count(std::array{".ply", ".obj", ".stl"}, extension_of(path)) > 0;
}

std::size_t guess_triangles(const std::filesystem::path& path) {
  try {
    const FileReader file(path);
    const std::string extension = extension_of(path);
    if (extension == ".ply") return triangles_of_ply(file);
    if (extension == ".obj") return guess_by_lines(file, triangles_of_obj_line);
    if (extension != ".stl" || is_binary_stl(file.read(0, glance_bytes).view(), file.size()))
      return file.size() / stl_facet_bytes;
    return guess_by_lines(
        file, [](Scanner& line) -> std::size_t { return lowercase(line.word()) == "endloop"; });
  } catch (const Cancelled&) {
    throw;
  } catch (const Error&) {
    return 0;  // Its reader will say why.
  }
}

SpooledFile read_spooled(const std::filesystem::path& path, const ReadOptions& options,
                         const Workspace& workspace, const Progress& progress) {
  const FileReader file(path);
  const Warn warn = naming(path, options.warn);
  return naming_file(path, [&] {
    Spooler spooler(workspace);
    WarningTally tally;
    const SpoolJob job{file, workspace, {options.weld, warn}, progress, spooler, tally};
    spooler.head.extension = extension_of(path);
    if (spooler.head.extension == ".obj") spool_obj(job);
    if (spooler.head.extension == ".ply") spool_ply(job);
    if (spooler.head.extension == ".stl") spool_stl(job);
    tally.report(0, "piece of the file", warn);
    load_companions(spooler.head, path.parent_path(), warn);
    return spooler.finish(warn);
  });
}

}  // namespace facetflow::internal
