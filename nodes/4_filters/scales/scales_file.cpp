#include <algorithm>
#include <cstring>
#include <ranges>

#include <fmt/format.h>

#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/io/scanner.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/scales/scale_stack.h"

// docs/files.md specifies the format. Files of every released version must go on opening.

namespace facetflow {
namespace internal {
namespace {

constexpr std::string_view magic = "facetflow scales ";
constexpr std::size_t format_version = 1;

/// The format that a mesh came from is alone sure to hold all of it, but only PLY holds the
/// properties that a graph has added.
std::string extension_to_keep(const MeshFile& file) {
  if (file.payload.has_same_faces()) return file.payload.extension();
  if (file.extension == ".vtk" || file.extension == ".vtp") return ".vtp";
  if (file.extension != ".obj" && file.extension != ".off") {
    const bool has_solids = file.extension == ".stl" && !file.statements.empty();
    return file.material_libraries.empty() && !has_solids ? ".ply" : ".obj";
  }
  const auto holds_all = [&](const std::string& extension) {
    return losses(file, format_of("mesh" + extension)).empty();
  };
  return !holds_all(file.extension) && holds_all(".ply") ? ".ply" : file.extension;
}

class ScalesWriter {
 public:
  ScalesWriter(const std::filesystem::path& path, Warn warn) : file_(path), warn_(std::move(warn)) {
    file_.write(fmt::format("{}{}\n", magic, format_version));
  }

  void write(const ScaleStack& stack) {
    const Mesh& original = stack.levels().back();
    const MeshFile* written = nullptr;
    const Repairs& repairs = original.connectivity().repairs;
    if (repairs.welded_vertices + repairs.rounded_vertices > 0)
      section("welded", repairs.rounded_vertices > 0 ? "rounded" : "", "");
    for (const Mesh& level : std::views::reverse(stack.levels())) {
      const Buffer<Point> points = level.source_points();
      check_points(points);
      if (&level.file() != written) write_mesh_file(level.file());
      written = &level.file();
      section("points", "",
              {reinterpret_cast<const char*>(points.data()), points.size() * sizeof(Point)});
    }
    section("end", "", "");
    file_.commit();
  }

 private:
  void section(std::string_view kind, std::string_view name, std::string_view content) {
    file_.write(fmt::format("{} {} {} {}\n", kind, content.size(), digest_of(content).hex(), name));
    file_.write(content);
  }

  void write_mesh_file(const MeshFile& file) {
    const std::string extension = extension_to_keep(file);
    std::string bytes;
    Export job{.file = file,
               .points = file.points,
               .write = [&](std::string_view part) { bytes += part; },
               .warn = [](const std::string&) {}};
    format_of("mesh" + extension).write(job);
    if (is_posed_scene(file)) section("posed", "", "");
    section("mesh", extension, bytes);
    if (const auto lost = losses(file, format_of("mesh" + extension)); !lost.empty())
      warn_(fmt::format("its {} mesh cannot hold {}", extension, join(lost, ", ")));
    if (file.payload.has_same_faces()) return;  // That holds the images too.
    for (const auto* companions : {&file.material_libraries, &file.textures}) {
      for (const Companion& companion : *companions) {
        if (!companion.found) continue;
        section("companion", companion.reference, companion.view());
        for (const Companion& image : companion.images)
          section(image.found ? "image" : "missing", image.reference, image.view());
      }
    }
  }

  AtomicFile file_;
  Warn warn_;
};

class ScalesReader {
 public:
  ScalesReader(std::string_view bytes, bool verify)
      : bytes_(bytes), rest_(bytes), verify_(verify) {}

  ScaleStack read() {
    if (!rest_.starts_with(magic)) throw ParseError("this is not a scale stack");
    Scanner header(bytes_, rest_.substr(magic.size()), false);
    if (const std::size_t version = header.count("a version", 1'000'000);
        version != format_version) {
      throw ParseError(
          fmt::format("this scale stack is of version {}; use a newer facetflow", version));
    }
    header.end_line();
    rest_ = header.rest();
    while (read_section()) {
    }
    if (levels_.size() < 2) fail("the stack has fewer than two levels");
    return {levels_.front(), std::span(levels_).subspan(1)};
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw ParseError::at_byte(bytes_.size() - rest_.size(), cause);
  }

  /// False after the last.
  bool read_section() {
    Scanner line(bytes_, rest_, false);
    const std::string_view kind = line.word();
    const double size = parse_number(line.word()).value_or(-1);
    const std::string_view checksum = line.word();
    const std::string name(line.rest_of_line());
    line.skip_line();
    if (size < 0 || size > static_cast<double>(line.rest().size()))
      fail("the file is cut short or damaged");
    const std::string_view content = line.rest().substr(0, static_cast<std::size_t>(size));
    if (verify_ && digest_of(content).hex() != checksum)
      fail("the section that starts here is damaged");

    if (kind == "welded") {
      weld_ = name == "rounded" ? Weld::rounded : Weld::exact;
    } else if (kind == "posed") {
      is_posed_ = true;
    } else if (kind == "mesh") {
      add_mesh(name, content);
    } else if (kind == "points") {
      add_level(content);
    } else if (kind == "companion" || kind == "image" || kind == "missing") {
      add_companion(
          kind, {.reference = name,
                 .found = kind != "missing",
                 .content = std::make_shared<const Buffer<char>>(content.begin(), content.end())});
    } else if (kind != "end") {
      fail("unknown section " + in_quotes(kind));
    }
    rest_ = line.rest().substr(content.size());
    return kind != "end";
  }

  void add_mesh(const std::string& extension, std::string_view content) {
    try {
      pending_ = format_of("mesh" + extension).parse(content, {{}, {}, is_posed_});
    } catch (const Error& error) {
      fail(fmt::format("the mesh in this section is unusable (mesh{})", error.what()));
    }
    pending_->extension = extension;
    library_ = nullptr;
  }

  void add_companion(std::string_view kind, const Companion& companion) {
    if (!pending_ || (kind != "companion" && library_ == nullptr))
      fail("this section is out of place");
    if (kind != "companion") {
      library_->images.push_back(companion);
      return;
    }
    for (auto* companions : {&pending_->material_libraries, &pending_->textures}) {
      const auto place = std::ranges::find_if(*companions, [&](const Companion& other) {
        return other.reference == companion.reference && !other.found;
      });
      if (place != companions->end()) library_ = &(*place = companion);
    }
  }

  void add_level(std::string_view content) {
    if (!pending_ && levels_.empty()) fail("this section is out of place");
    if (pending_ && !levels_.empty() &&
        (pending_->corners != levels_[0].file().corners ||
         pending_->face_starts != levels_[0].file().face_starts ||
         pending_->points.size() != levels_[0].file().points.size())) {
      fail("this level has other faces than the first");
    }
    Mesh level = levels_.empty() ? Mesh() : levels_.back();
    if (pending_) {
      level = levels_.empty() ? Mesh(std::move(*pending_), weld_)
                              : level.with_file(std::move(*pending_));
    }
    pending_.reset();

    const MeshFile& file = level.file();
    Buffer<Point> points(content.size() / sizeof(Point));
    const bool counts_left_out = points.size() == file.points.size() + file.left_out.size();
    if (content.size() % sizeof(Point) != 0 ||
        (!counts_left_out && points.size() != file.points.size()))
      fail("this level has another number of vertices");
    std::memcpy(points.data(), content.data(), content.size());
    check_points(points);
    for (std::size_t number = 0; counts_left_out && number < points.size(); ++number) {
      if (const Index row = file.row_of_stored(number); row != no_index)
        points[row] = points[number];
    }
    levels_.push_back(level.with_points(tabulate(level.vertex_count(), [&](std::size_t vertex) {
      return points[level.source_vertex(vertex)];
    })));
  }

  std::string_view bytes_;
  std::string_view rest_;
  bool verify_;
  Weld weld_ = Weld::none;
  bool is_posed_ = false;
  std::optional<MeshFile> pending_;  ///< The mesh of the next level, if it has its own.
  Companion* library_ = nullptr;
  std::vector<Mesh> levels_;
};

}  // namespace

ScaleStack parse_scales(std::string_view bytes, bool verify) {
  return ScalesReader(bytes, verify).read();
}

void write_scales(const ScaleStack& stack, const std::filesystem::path& path, const Warn& warn) {
  ScalesWriter(path, [&](const std::string& message) {
    if (warn) warn(path.string() + ": " + message);
  }).write(stack);
}

}  // namespace internal

void write_scales(const ScaleStack& stack, const std::filesystem::path& path) {
  internal::write_scales(stack, path, {});
}

ScaleStack read_scales(const std::filesystem::path& path) {
  const internal::FileContent content = internal::read_file(path);
  return internal::naming_file(path, [&] { return internal::parse_scales(content.view(), true); });
}

}  // namespace facetflow
