#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"

/// Material libraries and texture images, on their way in and out with a mesh.
namespace facetflow::internal {

/// The files that read_mesh reads beside the mesh file at `path`, whose content is `bytes`.
std::vector<std::filesystem::path> find_companions(const std::filesystem::path& path,
                                                   std::string_view bytes);

/// Reads the companions that `file` refers to, and warns of those that are missing.
void load_companions(MeshFile& file, const std::filesystem::path& folder, const Warn& warn);

/// Puts companions where a mesh file in `folder` finds them. It uses a file that is there already
/// if the content is the same, and otherwise never overwrites one: the new file gets another name.
class CompanionWriter {
 public:
  explicit CompanionWriter(std::filesystem::path folder) : folder_(std::move(folder)) {}

  /// These return the name for the mesh file to use.
  std::string add_library(const Companion& library);
  std::string add_image(const Companion& image) { return add_image(image, {}); }

  /// The files that get another name than the one they had.
  [[nodiscard]] std::vector<std::string> renamed() const;

  /// Nothing is written before this. False if another writer has taken one of the names meanwhile,
  /// so that they must be chosen again. @throws Error
  [[nodiscard]] bool write() const;

 private:
  std::string add_image(const Companion& image, const std::filesystem::path& subfolder);
  std::filesystem::path place(const std::filesystem::path& name, Companion companion);
  [[nodiscard]] bool holds(const std::filesystem::path& name, std::string_view content) const;

  std::filesystem::path folder_;
  std::map<std::filesystem::path, Companion> planned_;
  std::set<std::filesystem::path> named_by_content_;
};

}  // namespace facetflow::internal
