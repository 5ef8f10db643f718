#pragma once

#include "facetflow/nodes/image/image.h"
#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/measure/color_map.h"
#include "tests/support/scans.h"

namespace facetflow::test {

inline internal::Rgb pixel(const internal::Image& image, std::size_t x, std::size_t y) {
  const std::size_t at = image.channels * (y * image.width + x);
  return {image.bytes.at(at), image.bytes.at(at + 1), image.bytes.at(at + 2)};
}

/// The picture that `render_mesh` takes with these settings.
inline internal::Image picture_of(const Mesh& mesh, const std::string& settings) {
  const Scratch scratch;
  write_mesh(mesh, scratch / "a.ply");
  const auto run = scratch.shell("facetflow run render_mesh input=a.ply output=a.png " + settings);
  INFO(run.errors);
  REQUIRE(run.status == 0);
  return internal::decode_png(scratch.read("a.png"));
}

}  // namespace facetflow::test
