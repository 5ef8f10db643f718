#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/piecewise.h"
#include "facetflow/nodes/io/polypaint.h"
#include "facetflow/nodes/io/stream/read_spooled.h"
#include "facetflow/nodes/io/stream/windows.h"

// The file is read twice: first to count, since an index can only be checked against the totals.

namespace facetflow::internal {
namespace {

/// Up to the last line that does not go on in the next.
std::size_t whole_statements(const Window& ahead) {
  return ahead.through_last([](std::string_view line) { return !line.ends_with('\\'); });
}

/// Calls `work(window, its number)` for each, in a pipeline. The pass makes this share of the
/// progress.
void for_each_window(const SpoolJob& job, double from, double to,
                     const std::function<Finish(const Window&, std::size_t)>& work) {
  Windows windows(job.file, job.workspace.window_bytes(), true, [&](double done) {
    if (job.progress) job.progress(std::lerp(from, to, done));
  });
  std::size_t number = 0;
  run_pipeline([&]() -> Work {
    if (windows.left() == 0) return {};
    return std::bind_front(std::cref(work), windows.next(whole_statements), number++);
  });
}

}  // namespace

void spool_obj(const SpoolJob& job) {
  MeshFile& head = job.spooler.head;
  std::vector<ObjCounts> befores(1);
  std::vector<std::uint32_t> paint;
  for_each_window(job, 0, 0.25, [&](const Window& window, std::size_t number) -> Finish {
    if (number == 0) head.comments = comments_of(window.view(), false);
    return [&, counts = ObjLines(window.view()).counts(), colors = painted_values(window.view()),
            libraries = obj_material_references(window.view())] {
      befores.push_back(befores.back() + counts);
      paint.insert(paint.end(), colors.begin(), colors.end());
      for (const std::string& name : libraries)
        head.material_libraries.push_back({.reference = name});
    };
  });

  job.spooler.expect_vertices(befores.back().points);
  std::atomic<std::size_t> bad_colors = 0;
  std::atomic<bool> has_colors = false;
  for_each_window(job, 0.25, 1, [&](const Window& window, std::size_t number) {
    if (number + 1 >= befores.size()) job.file.fail("it grew while being read");
    std::vector<BadPoint> bad_points;
    std::size_t bad = 0;
    MeshFile piece = window.locating([&] {
      return ObjLines(window.view()).parse(befores[number], befores.back(), bad_points, bad);
    });
    bad_colors += bad;
    if (find_attribute(piece.vertex_attributes, "red") != nullptr) has_colors = true;
    return job.spooler.add(std::move(piece));
  });
  warn_of_colors(bad_colors, job.options.warn);
  add_polypaint(std::move(paint), befores.back().points, head,
                has_colors ? Warn() : job.options.warn);
  if (has_colors) head.vertex_attributes.clear();  // Some versions write them both ways.
}

}  // namespace facetflow::internal
