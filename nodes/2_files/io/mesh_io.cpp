#include "facetflow/nodes/io/mesh_io.h"

#include <fmt/core.h>

#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/companions.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/mesh/connectivity.h"

namespace facetflow {
namespace {

using internal::Format;
using internal::MeshFile;
using internal::ParseError;

Warn naming(const std::filesystem::path& path, const Warn& warn) {
  return [&path, &warn](const std::string& message) {
    if (warn) warn(fmt::format("{}: {}", path.string(), message));
  };
}

Mesh build_mesh(MeshFile file, bool weld) {
  if (file.points.empty()) throw ParseError("the file holds no vertices");
  if (file.face_count() == 0) {
    throw ParseError(
        fmt::format("the file holds {} but no faces; a point cloud must be meshed first",
                    internal::count_of(file.points.size(), "vertex", "vertices")));
  }
  return {std::move(file), weld ? internal::Weld::rounded : internal::Weld::none};
}

/// The file with its textures tied to it as the format does it, unless they are so already.
std::optional<MeshFile> with_textures_for(const Format& format, const MeshFile& file,
                                          const Warn& warn) {
  if ((format.features & internal::holds_statements) != 0)
    return file.textures.empty() ? with_plain_uvs(file, true, warn) : with_material_library(file);
  if ((format.features & (internal::holds_scene | internal::holds_package)) != 0 ||
      (format.features & internal::holds_vertex_uvs) == 0)
    return std::nullopt;
  std::optional<MeshFile> plain = with_plain_uvs(file, false, warn);
  if ((format.features & internal::holds_properties) == 0) return plain;
  return with_texture_list(plain ? *plain : file);
}

}  // namespace

Mesh read_mesh(const std::filesystem::path& path, const ReadOptions& options) {
  const Format& format = internal::format_of(path);
  const Warn warn = naming(path, options.warn);
  internal::FileContent content = internal::read_file(path);
  return internal::naming_file(path, [&] {
    MeshFile file = format.parse(std::exchange(content, {}).view(),
                                 {{.weld = options.weld, .warn = warn}, path.parent_path()});
    file.extension = format.extension;
    load_companions(file, path.parent_path(), warn);
    Mesh mesh = build_mesh(std::move(file), options.weld);
    if (const auto defects = describe(mesh.connectivity().repairs); !defects.empty()) {
      warn("working around " + internal::join(defects, ", "));
    }
    return mesh;
  });
}

void write_mesh(const Mesh& mesh, const std::filesystem::path& path, const WriteOptions& options) {
  const Format& format = internal::format_of(path);
  const Warn warn = naming(path, options.warn);
  const std::optional<MeshFile> adapted = with_textures_for(format, mesh.file(), warn);
  const MeshFile& file = adapted ? *adapted : mesh.file();
  const Buffer<Point> points = mesh.source_points();
  try {
    internal::check_points(points);
  } catch (const Error& error) {
    throw Error(fmt::format("{}: not written, since {}", path.string(), error.what()));
  }

  for (bool written = false; !written;) {
    internal::AtomicFile output(path);
    internal::CompanionWriter companions(path.parent_path());
    try {
      format.write({.file = file,
                    .points = points,
                    .encoding = options.encoding,
                    .companions = &companions,
                    .write = [&](std::string_view bytes) { output.write(bytes); },
                    .warn = warn});
    } catch (const ParseError& error) {
      throw Error(
          fmt::format("{}: not written, because of its input{}", path.string(), error.what()));
    }
    written = companions.write();
    if (!written) continue;
    output.commit();
    if (const auto renamed = companions.renamed(); !renamed.empty()) {
      warn("so as to overwrite nothing, it uses " + internal::join(renamed, " and "));
    }
  }
  if (const auto lost = losses(file, format, options.encoding); !lost.empty()) {
    warn(fmt::format("{} files cannot hold {}", format.extension, internal::join(lost, ", ")));
  }
}

}  // namespace facetflow
