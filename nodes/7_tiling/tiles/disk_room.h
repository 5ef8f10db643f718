#pragma once

#include <cstdint>
#include <filesystem>
#include <map>

namespace facetflow::internal {

/// Where scratch files go: in $TMPDIR, or else beside `file`. The system's own folder for such
/// files is often in memory.
std::filesystem::path scratch_folder(const std::filesystem::path& file);

/// The bytes that files are about to take, disk by disk.
class DiskNeeds {
 public:
  /// `place` is a folder, or a file that need not exist yet.
  void add(const std::filesystem::path& place, double bytes);

  /// @throws Error, naming a folder, unless each disk has the room.
  void check() const;

 private:
  struct Need {
    std::filesystem::path folder;
    double bytes = 0;
  };

  std::map<std::uint64_t, Need> by_device_;
};

/// About what a streamed mesh file takes in scratch files, with its tiles.
double scratch_bytes(const std::filesystem::path& file, std::size_t triangles);

}  // namespace facetflow::internal
