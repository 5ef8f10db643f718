#pragma once

#include <filesystem>

#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/io/stream/spooled_file.h"

namespace facetflow::internal {

/// Writes a file of a streamed format as write_mesh does, but leaves the normals as they are. A
/// piece of faces may have normals of its own, in place of indices into a table. PLY takes only
/// those in columns. `edge` is about the mean edge length.
/// @throws Error with the file and the cause.
void write_spooled(const SpooledFile& file, double edge, const std::filesystem::path& path,
                   const WriteOptions& options, const Workspace& workspace,
                   const Progress& progress = {});

}  // namespace facetflow::internal
