#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "facetflow/framework/buffer.h"

namespace facetflow::internal {

/// Numbers for each vertex that only one format can write, such as a skin's weights. They ride
/// along in its payload, and follow a change of faces like any attribute.
struct Rider {
  enum class Kind : std::uint8_t {
    label,
    quantity,
    texture,     ///< Two coordinates.
    offset,      ///< A vector by which the vertex may move.
    influences,  ///< Pairs of a joint and its weight.
    place,       ///< Where it lay in the file. That is blended, and holds no edit back.
  };

  std::string name;
  Kind kind = Kind::quantity;
  std::size_t width = 1;
  double scale = 1;  ///< From an offset to the mesh's units.
  Buffer<float> values;

  std::span<const float> operator[](std::size_t row) const {
    return std::span(values).subspan(row * width, width);
  }

  static void members(auto& self, auto& archive) {
    archive(self.name, self.kind, self.width, self.scale, self.values);
  }
};

}  // namespace facetflow::internal
