#include "facetflow/nodes/vertices/fit_system.h"

#include <list>

#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

using Solver = LinearSolver<float>;

/// Each face adds a third of a graph Laplacian along its sides.
SparseRows<float> system_matrix(const Connectivity& mesh, const Holds& holds) {
  return {mesh.vertex_count(), [&](std::size_t vertex, RowBuilder<float>& row) {
            row.append(vertex, holds.closeness_of(vertex) +
                                   static_cast<float>(2 * mesh.fan(vertex).size()) / 3);
            for_each_neighbor(mesh, vertex, [&](Index other, Index halfedge) {
              row.append(other, mesh.opposite[halfedge] == no_index ? -1.0F / 3 : -2.0F / 3);
            });
          }};
}

Solver prepare(const Connectivity& mesh, const Holds& holds) {
  const auto block_of = [&](std::size_t vertex) {
    return face_of(std::ranges::min(mesh.fan(vertex))) / Index{block_size};
  };
  return Solver(system_matrix(mesh, holds),
                {.pins = holds.fixed, .blocks = tabulate(mesh.vertex_count(), block_of)});
}

/// The last few solvers that were prepared for one connectivity.
///
/// The caller does not hold its solver, as it does a Laplacian or a Neighborhood, because the fits
/// that share one lie in different rounds, sub-graphs and runs of the viewer, and a wire between
/// them would burden every graph. A solver follows from its key and the connectivity alone and
/// never changes, so no result can tell whether it was kept.
class PreparedSolvers {
 public:
  explicit PreparedSolvers(const Connectivity& connectivity) : connectivity_(&connectivity) {}

  [[nodiscard]] std::shared_ptr<const Solver> get(const Holds& holds) const {
    constexpr std::size_t most_kept = 2;
    const Key key(holds.closeness[0], digest_of(std::as_bytes(holds.fixed)));
    std::unique_lock lock(*mutex_);
    const auto known = std::ranges::find(entries_, key, &Entry::first);
    if (known != entries_.end()) {
      entries_.splice(entries_.begin(), entries_, known);
    } else {
      entries_.emplace_front(key, std::make_shared<Lazy<Solver>>());
      if (entries_.size() > most_kept) entries_.pop_back();
    }
    const std::shared_ptr<Lazy<Solver>> solver = entries_.front().second;
    lock.unlock();
    return {solver, &solver->get([&] { return prepare(*connectivity_, holds); })};
  }

  static void members(const PreparedSolvers& self, Footprint& footprint) {
    const std::scoped_lock lock(*self.mutex_);
    for (const Entry& entry : self.entries_) footprint(entry.second);
  }

 private:
  using Key = std::pair<float, Digest>;
  using Entry = std::pair<Key, std::shared_ptr<Lazy<Solver>>>;

  const Connectivity* connectivity_;
  std::unique_ptr<std::mutex> mutex_ = std::make_unique<std::mutex>();
  mutable std::list<Entry> entries_;
};

}  // namespace

std::shared_ptr<const Solver> fit_solver(const Connectivity& mesh, const Holds& holds) {
  return holds.closeness.size() == 1 ? mesh.derived<PreparedSolvers>().get(holds)
                                     : std::make_shared<const Solver>(prepare(mesh, holds));
}

}  // namespace facetflow::internal
