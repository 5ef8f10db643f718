#include "facetflow/nodes/io/gltf/source.h"

namespace facetflow::internal {
namespace gltf {
namespace {

struct SceneKey {
  static constexpr std::string_view extension = ".glb";
  static constexpr std::string_view name = "glTF scene";
};

/// The bits of a payload's reading.
constexpr unsigned read_with_pose = 1;
constexpr unsigned read_with_rig = 2;

}  // namespace

Payload packed(const Asset& asset, bool is_posed, std::optional<std::vector<Rider>> rig) {
  const unsigned reading = (is_posed ? read_with_pose : 0) | (rig ? read_with_rig : 0);
  return Payload::pack<SceneKey>({asset.as_glb(), reading},
                                 std::move(rig).value_or(std::vector<Rider>()));
}

std::optional<Source> unpacked(const Payload& payload) {
  const Payload::Content* content = payload.open<SceneKey>();
  if (content == nullptr) return std::nullopt;
  return Source{Asset::parse(content->bytes, {}), (content->reading & read_with_pose) != 0,
                (content->reading & read_with_rig) != 0};
}

}  // namespace gltf

bool is_posed_scene(const MeshFile& file) {
  const Payload::Content* content = file.payload.open<gltf::SceneKey>();
  return content != nullptr && (content->reading & gltf::read_with_pose) != 0 &&
         file.payload.has_same_faces();
}

}  // namespace facetflow::internal
