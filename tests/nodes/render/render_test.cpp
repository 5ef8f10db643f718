#include "facetflow/nodes/render/render.h"

#include "facetflow/nodes/io/mesh_io.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

internal::Rgb pixel(const internal::Image& image, std::size_t x, std::size_t y) {
  const std::size_t at = 3 * (y * image.width + x);
  return {image.bytes[at], image.bytes[at + 1], image.bytes[at + 2]};
}

}  // namespace

TEST_CASE("a picture shows the nearest side, upright and unmirrored, on white") {
  const Mesh cube = make_cube(2);
  const FacePoints centroids = face_centroids(cube);
  // Red on the right, green on top, blue at the back.
  const auto paint = [&](Index face, const std::array<double, 3>&) {
    return Vec3<bool>{centroids[face].x > 0, centroids[face].z > 0, centroids[face].y > 0}
        .as<double>();
  };
  const internal::Image image = internal::render(
      cube, cube, {.width = 80, .height = 40, .azimuth = 0, .elevation = 0}, paint);
  CHECK(pixel(image, 5, 20) == internal::Rgb{255, 255, 255});
  CHECK(pixel(image, 30, 30) == internal::Rgb{0, 0, 0});
  const std::uint8_t lit = pixel(image, 50, 10)[0];
  CHECK(lit > 100);
  CHECK(pixel(image, 50, 10) == internal::Rgb{lit, lit, 0});
  CHECK(pixel(image, 50, 30) == internal::Rgb{lit, 0, 0});
}

TEST_CASE("a wireframe darkens the edges and leaves the faces") {
  const Mesh cube = make_cube(2);
  const auto picture = [&](bool wireframe) {
    return internal::render(
        cube, cube,
        {.width = 81, .height = 81, .azimuth = 0, .elevation = 0, .wireframe = wireframe},
        internal::own_colors(cube));
  };
  const internal::Image plain = picture(false);
  const internal::Image wired = picture(true);
  CHECK(pixel(wired, 40, 30)[0] < 0.8 * pixel(plain, 40, 30)[0]);
  CHECK(pixel(wired, 44, 30) == pixel(plain, 44, 30));
}

TEST_CASE("a legend runs through the scale's colours below the picture") {
  const Mesh cube = make_cube(1);
  internal::Image image =
      internal::render(cube, cube, {.width = 300, .height = 20}, internal::own_colors(cube));
  const internal::ColorScale scale(std::array{0.0, 5.0}, 0);
  append_legend(image, scale);
  CHECK(scale.top() == 5);
  CHECK(pixel(image, 50, 24) == scale(0));
  CHECK(pixel(image, 250, 24) == scale(5));
  CHECK(image.bytes.size() == image.height * image.row_bytes());
}

TEST_CASE_FIXTURE(Scratch, "the render node writes a PNG of the asked size") {
  write_mesh(damaged_cube().mesh(), *this / "a.ply");
  CHECK(shell("facetflow run render_mesh input=a.ply output=a.png width=33 height=17 zoom=1000")
            .status == 0);
  CHECK(read("a.png").substr(0, 24) ==
        std::string_view("\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x21\0\0\0\x11", 24));
}

}  // namespace facetflow::test
