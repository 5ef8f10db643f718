#include "facetflow/nodes/io/companions.h"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/mtl.h"
#include "facetflow/nodes/io/scanner.h"

namespace facetflow::internal {
namespace {

namespace fs = std::filesystem;

/// A reference as a path: without quotes, in UTF-8, and with slashes for backslashes.
fs::path path_of(std::string_view reference) {
  if (reference.size() > 2 && reference.starts_with('"') && reference.ends_with('"')) {
    reference = reference.substr(1, reference.size() - 2);
  }
  std::string text = as_utf8(reference);
  std::ranges::replace(text, '\\', '/');
  return fs::path(text).lexically_normal();
}

/// A mesh from elsewhere must not get just any file of this machine copied into the output.
bool is_companion_type(const fs::path& path) {
  constexpr std::array extensions{".mtl",  ".png", ".jpg",  ".jpeg", ".tga", ".bmp", ".tif",
                                  ".tiff", ".gif", ".dds",  ".exr",  ".hdr", ".ppm", ".pgm",
                                  ".webp", ".psd", ".ktx2", ".jfif", ".jpe"};
  return std::ranges::count(extensions, extension_of(path)) > 0;
}

/// Files from other systems give paths that only existed there, and are careless of case.
std::optional<fs::path> locate(const fs::path& folder, std::string_view reference) {
  const fs::path name = path_of(reference);
  if (!is_companion_type(name)) return std::nullopt;
  std::error_code error;
  for (const fs::path& candidate : {folder / reference, folder / name, folder / name.filename()}) {
    if (fs::is_regular_file(candidate, error)) return candidate;
  }
  for (const fs::path& place : {(folder / name).parent_path(), folder}) {
    for (fs::directory_iterator entry(place.empty() ? "." : place, error);
         !error && entry != fs::directory_iterator(); entry.increment(error)) {
      if (lowercase(entry->path().filename().string()) == lowercase(name.filename().string())) {
        return entry->path();
      }
    }
  }
  return std::nullopt;
}

/// Reads companions, or with no `warn` only lists them.
class Loader {
 public:
  explicit Loader(const Warn* warn) : warn_(warn) {}

  void load_library(Companion& library, const fs::path& folder) {
    if (library.found) {  // It stands for a glTF file's materials, whose images may be outside.
      for (Companion& image : library.images) load_image(image, folder);
      return;
    }
    const std::optional<fs::path> path = load(library, folder, "material library", true);
    if (!path) return;
    std::string storage;
    const std::string_view text = plain_text(library.view(), storage);
    library.set_content(text);
    for (const TextureMap& map : texture_maps(library.view())) {
      if (std::ranges::count(library.images, map.file, &Companion::reference) > 0) continue;
      load_image(library.images.emplace_back(Companion{.reference = std::string(map.file)}),
                 path->parent_path());
    }
  }

  void load_image(Companion& image, const fs::path& folder) {
    if (!image.found) load(image, folder, "texture", warn_ != nullptr);
  }

  [[nodiscard]] const std::vector<fs::path>& paths() const { return paths_; }

 private:
  std::optional<fs::path> load(Companion& companion, const fs::path& folder, std::string_view kind,
                               bool read) {
    std::optional<fs::path> path = locate(folder, companion.reference);
    paths_.push_back(path.value_or(fs::path()));
    try {
      if (!path) throw Error("it was not found");
      if (read) companion.content = std::make_shared<const Buffer<char>>(read_file(*path).bytes);
      companion.found = true;
      return path;
    } catch (const Error& error) {
      if (warn_ != nullptr) {
        (*warn_)(fmt::format("going on without the {} {}: {}", kind, in_quotes(companion.reference),
                             error.what()));
      }
      return std::nullopt;
    }
  }

  const Warn* warn_;
  std::vector<fs::path> paths_;
};

/// The reference as a path that stays within the output's folder.
fs::path contained(std::string_view reference) {
  const fs::path name = path_of(reference);
  const bool leaves =
      name.is_absolute() || *name.begin() == ".." || name.begin()->string().ends_with(':');
  return leaves ? name.filename() : name;
}

}  // namespace

std::vector<fs::path> find_companions(const fs::path& path, std::string_view bytes) {
  Loader loader(nullptr);
  const fs::path folder = path.parent_path();
  const std::string extension = extension_of(path);
  if (extension == ".gltf" || extension == ".glb") {
    std::vector<fs::path> paths;
    for (const std::string& name : gltf_references(bytes))
      paths.push_back(locate(folder, name).value_or(folder / name));
    std::erase_if(paths, [](const fs::path& other) {
      return !is_companion_type(other) && !extension_of(other).ends_with("bin") &&
             extension_of(other) != ".glbuf";
    });
    return paths;
  }
  if (extension != ".obj" && extension != ".ply") return {};
  for (std::string& name :
       extension == ".obj" ? obj_material_references(bytes) : ply_texture_references(bytes)) {
    Companion companion{.reference = std::move(name)};
    if (extension == ".obj") {
      loader.load_library(companion, folder);
    } else {
      loader.load_image(companion, folder);
    }
  }
  return loader.paths();
}

void load_companions(MeshFile& file, const fs::path& folder, const Warn& warn) {
  Loader loader(&warn);
  for (Companion& library : file.material_libraries) loader.load_library(library, folder);
  for (Companion& image : file.textures) loader.load_image(image, folder);
}

std::string CompanionWriter::add_library(const Companion& library) {
  if (!library.found) return library.reference;
  const fs::path name = contained(library.reference);
  std::string text;
  std::string_view rest = library.view();
  for (const TextureMap& map : texture_maps(library.view())) {
    const auto before = static_cast<std::size_t>(map.file.data() - rest.data());
    text += rest.substr(0, before);
    const auto image = std::ranges::find(library.images, map.file, &Companion::reference);
    text += image != library.images.end() ? add_image(*image, name.parent_path())
                                          : std::string(map.file);
    rest.remove_prefix(before + map.file.size());
  }
  text += rest;
  Companion rewritten;
  rewritten.set_content(text);
  return place(name, rewritten).string();
}

std::string CompanionWriter::add_image(const Companion& image, const fs::path& subfolder) {
  if (!image.found) return image.reference;
  if (holds(subfolder / path_of(image.reference), image.view()))
    return path_of(image.reference).string();
  fs::path name = contained(image.reference);
  // A filtered texture is a PNG image, whatever it was before.
  if (image.view().starts_with("\x89PNG") && extension_of(name) != ".png")
    name.replace_extension(".png");
  return (name.parent_path() / place(subfolder / name, image).filename()).string();
}

fs::path CompanionWriter::place(const fs::path& name, Companion companion) {
  if (holds(name, companion.view())) return name;
  std::error_code error;
  fs::path free = name;
  if (planned_.contains(name) || fs::exists(fs::symlink_status(folder_ / name, error))) {
    free.replace_filename(fmt::format("{}-{:.8}{}", name.stem().string(),
                                      digest_of(companion.view()).hex(),
                                      name.extension().string()));
    named_by_content_.insert(free);
  }
  if (!holds(free, companion.view())) planned_[free] = std::move(companion);
  return free;
}

bool CompanionWriter::holds(const fs::path& name, std::string_view content) const {
  if (const auto entry = planned_.find(name); entry != planned_.end())
    return entry->second.view() == content;
  std::error_code error;
  return fs::file_size(folder_ / name, error) == content.size() &&
         read_file(folder_ / name).view() == content;
}

std::vector<std::string> CompanionWriter::renamed() const {
  std::vector<std::string> names;
  for (const fs::path& name : named_by_content_) names.push_back(name.string());
  return names;
}

bool CompanionWriter::write() const {
  return std::ranges::all_of(planned_, [this](const auto& entry) {
    AtomicFile file(folder_ / entry.first);
    file.write(entry.second.view());
    if (!named_by_content_.contains(entry.first)) return file.commit_if_new();
    file.commit();
    return true;
  });
}

}  // namespace facetflow::internal
