#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string_view>

#include "facetflow/framework/support/buffer.h"

namespace facetflow::internal {

/// A scratch file without a name, so that it is gone with the process, however that ends. Any
/// number of threads may use it at once. Every method throws an Error that names its folder.
class Spool {
 public:
  /// Where some bytes lie in it.
  struct Place {
    std::uint64_t offset = 0;
    std::uint64_t size = 0;
  };

  explicit Spool(std::filesystem::path folder);
  ~Spool();
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;

  /// Adds the pieces, one after the other.
  Place append(std::span<const std::string_view> pieces);
  [[nodiscard]] Buffer<char> read(const Place& place) const;

 private:
  [[noreturn]] void fail(int error) const;

  std::filesystem::path folder_;
  int descriptor_ = -1;
  std::atomic<std::uint64_t> size_ = 0;
};

}  // namespace facetflow::internal
