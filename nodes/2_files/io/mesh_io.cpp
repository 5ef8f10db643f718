#include "facetflow/nodes/io/mesh_io.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/companions.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/io/piecewise.h"
#include "facetflow/nodes/mesh/affine.h"
#include "facetflow/nodes/mesh/connectivity.h"

namespace facetflow {

using internal::Format;
using internal::MeshFile;

namespace {

/// Many programs put millimetres into glTF files unconverted, which only the size gives away.
Mesh in_frame_of(const Format& format, const Mesh& mesh, const Warn& warn) {
  if (format.frame == nullptr) return mesh;
  const internal::Frame frame = format.frame(mesh.file().payload);
  if (mesh.file().frame.unit == "meter" && frame.unit != "meter") {
    constexpr double largest_print = 5;
    double length = 0;
    for (double Point::* const axis : {&Point::x, &Point::y, &Point::z}) {
      const auto [low, high] = std::ranges::minmax(mesh.points().values(), {}, axis);
      length = std::max(length, high.*axis - low.*axis);
    }
    if (length > largest_print) {
      warn(
          fmt::format("the mesh is {:.3g} metres long; if its numbers are millimetres, convert "
                      "it with unit=millimeter",
                      length));
    }
  }
  return internal::converted_to(mesh, frame);
}

/// Whether the format writes the payload back, and can give its scene the mesh's motion. glTF's
/// nodes cannot shear.
bool moves_along(const Format& format, const internal::Payload& payload) {
  const auto& [x, y, z] = payload.motion().linear.columns;
  const double shear = std::abs(dot(x, y)) + std::abs(dot(y, z)) + std::abs(dot(z, x));
  return payload && internal::format_of("mesh" + payload.extension()).parse == format.parse &&
         !payload.motion().is_identity() && shear <= 1e-7 * norm(x) * norm(y);
}

}  // namespace

Warn internal::naming(const std::filesystem::path& path, const Warn& warn) {
  return [path, warn](const std::string& message) {
    if (warn) warn(fmt::format("{}: {}", path.string(), message));
  };
}

void internal::require_surface(std::size_t vertices, std::size_t faces) {
  if (vertices == 0) throw ParseError("the file holds no vertices");
  if (faces == 0) {
    throw ParseError(
        fmt::format("the file holds {} but no faces; a point cloud must be meshed first",
                    count_of(vertices, "vertex", "vertices")));
  }
}

std::optional<MeshFile> internal::with_textures_for(const Format& format, const MeshFile& file,
                                                    const Warn& warn) {
  if ((format.features & holds_statements) != 0)
    return file.textures.empty() ? with_plain_uvs(file, true, warn) : with_material_library(file);
  if ((format.features & (holds_scene | holds_package)) != 0 ||
      (format.features & holds_vertex_uvs) == 0)
    return std::nullopt;
  std::optional<MeshFile> plain = with_plain_uvs(file, false, warn);
  if ((format.features & holds_properties) == 0) return plain;
  return with_texture_list(plain ? *plain : file);
}

void internal::write_with_companions(const std::filesystem::path& path, const WriteOptions& options,
                                     const std::function<void(const Export&)>& write) {
  const Warn warn = naming(path, options.warn);
  const MeshFile none;
  for (bool written = false; !written;) {
    AtomicFile output(path);
    CompanionWriter companions(path.parent_path());
    try {
      write({.file = none,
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
    if (const auto renamed = companions.renamed(); !renamed.empty())
      warn("so as to overwrite nothing, it uses " + join(renamed, " and "));
  }
}

void internal::warn_of_losses(const MeshFile& file, const std::filesystem::path& path,
                              const WriteOptions& options) {
  const Format& format = format_of(path);
  if (const auto lost = losses(file, format, options.encoding); !lost.empty())
    naming(path, options.warn)(
        fmt::format("{} files cannot hold {}", format.extension, join(lost, ", ")));
}

Mesh read_mesh(const std::filesystem::path& path, const ReadOptions& options) {
  const Format& format = internal::format_of(path);
  const Warn warn = internal::naming(path, options.warn);
  internal::FileContent content = internal::read_file(path);
  return internal::naming_file(path, [&] {
    MeshFile file = format.parse(std::exchange(content, {}).view(),
                                 {{.weld = options.weld, .warn = warn}, path.parent_path()});
    file.extension = format.extension;
    load_companions(file, path.parent_path(), warn);
    internal::require_surface(file.points.size(), file.face_count());
    Mesh mesh(std::move(file), options.weld ? internal::Weld::rounded : internal::Weld::none);
    if (const auto defects = describe(mesh.connectivity().repairs); !defects.empty()) {
      warn("working around " + internal::join(defects, ", "));
    }
    return mesh;
  });
}

void write_mesh(const Mesh& mesh, const std::filesystem::path& path, const WriteOptions& options) {
  const Format& format = internal::format_of(path);
  const Warn warn = internal::naming(path, options.warn);
  Mesh framed;
  internal::Placement motion;
  Buffer<Point> points;
  try {
    framed = in_frame_of(format, mesh, warn);
    if (const internal::Payload& payload = framed.file().payload; moves_along(format, payload)) {
      motion = payload.motion();
      framed = transformed(framed, motion.inverse());
    }
    points = framed.source_points();
    internal::check_points(points);
  } catch (const Error& error) {
    throw Error(fmt::format("{}: not written, since {}", path.string(), error.what()));
  }
  const std::optional<MeshFile> adapted = with_textures_for(format, framed.file(), warn);
  const MeshFile& file = adapted ? *adapted : framed.file();

  internal::write_with_companions(path, options, [&](internal::Export job) {
    job.motion = motion;
    job.weld = mesh.connectivity().weld;
    format.write(job.of(file, points));
  });
  internal::warn_of_losses(file, path, options);
}

}  // namespace facetflow
