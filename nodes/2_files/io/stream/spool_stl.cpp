#include <algorithm>

#include "facetflow/framework/digest.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/piecewise.h"
#include "facetflow/nodes/io/stream/read_spooled.h"
#include "facetflow/nodes/io/stream/windows.h"
#include "facetflow/nodes/mesh/file/coincident.h"

// Equal corners become one vertex in two steps. Each piece first joins its own. What is left are
// the candidates, numbered through the file. Those are dealt into buckets by their positions, so
// that equal ones meet in a bucket that fits in memory.

namespace facetflow::internal {
namespace {

/// Up to the last facet that ends in it.
std::size_t whole_facets(const Window& ahead) {
  return ahead.through_last([](std::string_view line) { return lowercase(line) == "endfacet"; });
}

/// Pieces with their own points, whose rows are those.
PieceTable read_facets(const SpoolJob& job, std::size_t& solids) {
  const FileContent start = job.file.read(0, 2 * stl_header_bytes);
  const bool is_text = !is_binary_stl(start.view(), job.file.size());
  Windows windows(job.file, job.workspace.window_bytes(), is_text, [&](double done) {
    if (job.progress) job.progress(0.6 * done);
  });
  const std::size_t facets =
      is_text ? 0
              : parse_stl_header(start.view(), job.file.size(), job.options.warn, job.spooler.head);
  if (!is_text) windows.next([](const Window& /*ahead*/) { return stl_header_bytes; });
  std::size_t done = 0;
  const auto whole_records = [&](const Window& ahead) {
    return std::min(ahead.view().size() / stl_facet_bytes, facets - done) * stl_facet_bytes;
  };

  const std::shared_ptr<Spool> spool = job.workspace.new_spool();
  PieceTable pieces;
  run_pipeline([&]() -> Work {
    if (is_text ? windows.left() == 0 : done == facets) return {};
    const Window window = is_text ? windows.next(whole_facets) : windows.next(whole_records);
    const std::size_t first = std::exchange(done, done + window.view().size() / stl_facet_bytes);
    return [&, window, first]() -> Finish {
      MeshFile piece;
      if (is_text) {
        window.locating([&] { parse_text_facets(window.view(), window.ends_file(), piece); });
      } else {
        parse_binary_facets(window.view(), first, piece);
      }
      index_stl_corners(piece, job.options.weld);
      return [&, stashed = Stashed<MeshFile>(spool, piece), rows = piece.points.size(),
              names = piece.statements.size()] {
        pieces.add(stashed, rows);
        solids += names;
      };
    };
  });
  if (pieces.rows() > most_corners) throw ParseError("the mesh has too many faces");
  return pieces;
}

/// A candidate, and the first one in its place.
using Twins = std::array<Index, 2>;

struct Repeats {
  Bits candidates;  ///< Those that are not the first in their place.
  std::vector<std::vector<Stashed<Buffer<Twins>>>> by_piece;
};

Repeats find_repeats(const PieceTable& pieces, const Workspace& workspace) {
  constexpr std::size_t bytes_per_point = 200;
  const std::size_t count = pieces.rows() * bytes_per_point / workspace.memory + 1;
  const std::shared_ptr<Spool> spool = workspace.new_spool();
  using Share = Stashed<Buffer<Index>, Buffer<Point>>;
  std::vector<std::vector<Share>> buckets(count, std::vector<Share>(pieces.size()));
  const auto deal = [&](std::size_t piece) {
    std::vector<std::pair<Buffer<Index>, Buffer<Point>>> shares(count);
    auto candidate = static_cast<Index>(pieces.first_row(piece));
    for (const MeshFile rows = pieces[piece]; const Point& point : rows.points) {
      const Point key = point + Point{};  // Adding 0 turns -0 into +0.
      auto& [numbers, points] = shares[digest_of(std::as_bytes(std::span(&key, 1))).high % count];
      numbers.push_back(candidate++);
      points.push_back(point);
    }
    for (std::size_t i = 0; i < count; ++i)
      buckets[i][piece] = Share(spool, shares[i].first, shares[i].second);
  };
  parallel_for(pieces.size(), deal, 1);

  Repeats repeats{Bits(pieces.rows()), {pieces.size(), std::vector<Stashed<Buffer<Twins>>>()}};
  for (const std::vector<Share>& bucket : buckets) {
    check_cancelled();
    Buffer<Index> numbers;
    Buffer<Point> points;
    for (const Share& share : bucket) {
      const auto [own_numbers, own_points] = share.load();
      numbers.insert(numbers.end(), own_numbers.begin(), own_numbers.end());
      points.insert(points.end(), own_points.begin(), own_points.end());
    }
    const Buffer<Index> first = first_coincident(points);
    for (std::size_t piece = 0, i = 0; piece < pieces.size(); ++piece) {
      Buffer<Twins> twins;
      for (; i < numbers.size() && numbers[i] < pieces.first_row(piece + 1); ++i) {
        if (first[i] == i) continue;
        twins.push_back({numbers[i], numbers[first[i]]});
        repeats.candidates.set(numbers[i]);
      }
      if (!twins.empty()) repeats.by_piece[piece].emplace_back(spool, twins);
    }
  }
  return repeats;
}

/// Leaves the piece those points that are new in the file, and gives its corners the file's
/// numbers.
void number_through(MeshFile& piece, std::size_t first, const Bits& repeated,
                    std::span<const Stashed<Buffer<Twins>>> twins) {
  const auto vertex_of = [&](std::size_t candidate) {
    return static_cast<Index>(candidate) - repeated.rank(candidate);
  };
  Buffer<Index> vertices(piece.points.size());
  std::size_t kept = 0;
  for (std::size_t row = 0; row < vertices.size(); ++row) {
    vertices[row] = vertex_of(first + row);
    if (!repeated[first + row]) piece.points[kept++] = piece.points[row];
  }
  piece.points.resize(kept);
  for (const auto& stashed : twins) {
    for (const auto [list] = stashed.load(); const auto& [own, earlier] : list)
      vertices[own - first] = vertex_of(earlier);
  }
  for (Index& corner : piece.corners) corner = vertices[corner];
}

}  // namespace

void spool_stl(const SpoolJob& job) {
  std::size_t solids = 0;
  const PieceTable pieces = read_facets(job, solids);
  Repeats repeats{Bits(pieces.rows()), {pieces.size(), std::vector<Stashed<Buffer<Twins>>>()}};
  if (job.options.weld) repeats = find_repeats(pieces, job.workspace);
  job.spooler.expect_vertices(pieces.rows() - repeats.candidates.count());
  run_in_order(pieces.size(), [&](std::size_t number) {
    MeshFile piece = pieces[number];
    number_through(piece, pieces.first_row(number), repeats.candidates, repeats.by_piece[number]);
    if (solids == 1 && !piece.statements.empty()) {
      take_solid_for_title(piece);
      job.spooler.head.comments = std::exchange(piece.comments, {});
    }
    return job.spooler.add(std::move(piece));
  });
}

}  // namespace facetflow::internal
