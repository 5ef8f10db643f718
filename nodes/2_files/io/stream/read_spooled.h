#pragma once

#include <filesystem>
#include <optional>

#include "facetflow/framework/support/files.h"
#include "facetflow/nodes/io/stream/spooler.h"
#include "facetflow/nodes/io/stream/tally.h"

namespace facetflow::internal {

/// Whether files of this name can be read and written piece by piece.
bool is_streamed(const std::filesystem::path& path);
inline constexpr std::string_view streamed_formats = "PLY, OBJ and STL";

/// About how many triangles a file has, from its header or from a few places in it. For a format
/// that is not streamed, it is a low guess. It is 0 for a file that cannot be read.
std::size_t guess_triangles(const std::filesystem::path& path);

/// Reads a file of a streamed format as read_mesh does, but onto the disk.
/// @throws Error with the file, the place in it and the cause.
SpooledFile read_spooled(const std::filesystem::path& path, const ReadOptions& options,
                         const Workspace& workspace, const Progress& progress = {});

/// What the readers of the three formats get.
struct SpoolJob {
  const FileReader& file;
  const Workspace& workspace;
  ReadOptions options;
  Progress progress;
  Spooler& spooler;
  WarningTally& tally;  ///< For what concerns the rows of one window.
};

void spool_obj(const SpoolJob& job);
void spool_ply(const SpoolJob& job);
void spool_stl(const SpoolJob& job);

}  // namespace facetflow::internal
