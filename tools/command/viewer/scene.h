#pragma once

#include <nlohmann/json.hpp>

#include "facetflow/nodes/measure/color_map.h"
#include "facetflow/nodes/render/camera.h"
#include "tools/command/display/subject.h"

namespace facetflow::viewer {

using internal::Plan;
using internal::SlotId;
using internal::Step;
using internal::Value;

using Json = nlohmann::json;

/// Arrays for the page, named by their content, so that it fetches only those that have changed.
using Blobs = std::map<std::string, std::shared_ptr<const std::string>>;

/// Returns the blob's name.
std::string add_blob(Blobs& blobs, std::span<const std::byte> bytes);

/// Where the camera starts, which is where that of a picture is.
Json describe_home(const internal::View& view);

/// One mesh as the page draws it, with the ways in which it can be coloured.
class Scene {
 public:
  /// Points are scaled so that `framed` fills the unit sphere, which keeps survey coordinates
  /// exact.
  Scene(const Mesh& mesh, const Mesh& framed, Blobs& blobs);

  /// Offers to colour the mesh by a value, if that is a field of it that has colours.
  void add_coloring(const std::string& name, const Value& field, double top = 0);

  /// Offers to colour it by each property of its file, on the scale of `other`'s if that has
  /// one of the same name. Vertex colours and texture coordinates are shown as such instead.
  void add_attributes(const Mesh& other);

  [[nodiscard]] const Json& json() const { return json_; }

 private:
  void add_surface();
  void add_colors(const std::string& name, internal::On on, Json legend,
                  const std::function<internal::Rgb(std::size_t)>& color);

  Mesh mesh_;
  Blobs* blobs_;
  Buffer<Index> order_;  ///< The faces, sorted by their textures.
  Json json_;
};

}  // namespace facetflow::viewer
