#pragma once

#include <cstdint>
#include <filesystem>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow {

struct ReadOptions {
  /// Join vertices on open borders that coincide but for rounding, so that they move together.
  bool weld = true;
  /// Told of missing materials, and of the mesh's defects in one line.
  Warn warn;
};

/// Reads the format that the extension names. docs/files.md says what each format keeps.
/// @throws Error with the file, the place in it and the cause.
Mesh read_mesh(const std::filesystem::path& path, const ReadOptions& options = {});

/// How PLY, STL and VTK files are written. `automatic` is binary, except for an STL file that had
/// several solids, or whose coordinates single precision would spoil.
enum class Encoding : std::uint8_t { automatic, binary, ascii };

struct WriteOptions {
  Encoding encoding = Encoding::automatic;
  /// Told in one line of what the format cannot hold.
  Warn warn;
};

/// Writes the mesh as its input had it, but for the positions, in the format that the extension
/// names. The file appears whole or not at all. Materials and textures are put beside it.
/// @throws Error with the file and the cause.
void write_mesh(const Mesh& mesh, const std::filesystem::path& path,
                const WriteOptions& options = {});

}  // namespace facetflow
