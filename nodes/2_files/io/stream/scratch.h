#pragma once

#include <algorithm>
#include <filesystem>
#include <memory>
#include <tuple>

#include "facetflow/framework/archive.h"
#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/spool.h"

namespace facetflow::internal {

/// The room that work on a streamed mesh has.
struct Workspace {
  std::filesystem::path folder;  ///< For scratch files.
  std::size_t memory = 0;        ///< In bytes.

  /// How much of a file one thread takes at a time.
  [[nodiscard]] std::size_t window_bytes() const {
    return std::clamp<std::size_t>(memory / 256, 4096, std::size_t{2} << 20U);
  }
  /// As many as are `wanted`, or 0 for all cores, if there is room. Each holds a window and what it
  /// makes of that.
  [[nodiscard]] int threads_of(int wanted) const {
    const std::size_t room = std::min<std::size_t>(memory / (24 * window_bytes()) + 1, 1024);
    return std::min(wanted > 0 ? wanted : core_count(), static_cast<int>(room));
  }
  [[nodiscard]] std::shared_ptr<Spool> new_spool() const { return std::make_shared<Spool>(folder); }
};

/// Values that lie in a spool, which lasts as long as any of them does.
template <class... Ts>
class Stashed {
 public:
  Stashed() = default;
  explicit Stashed(std::shared_ptr<Spool> spool, const Ts&... values) : spool_(std::move(spool)) {
    ArchiveWriter archive;
    archive(values...);
    place_ = spool_->append(archive.pieces());
  }

  explicit operator bool() const { return spool_ != nullptr; }

  [[nodiscard]] std::tuple<Ts...> load() const {
    const Buffer<char> bytes = spool_->read(place_);
    std::tuple<Ts...> values;
    std::apply(ArchiveReader({bytes.data(), bytes.size()}), values);
    return values;
  }

 private:
  std::shared_ptr<Spool> spool_;
  Spool::Place place_;
};

}  // namespace facetflow::internal
