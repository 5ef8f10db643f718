#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/render/figure.h"
#include "tests/support/pictures.h"

namespace facetflow::test {
namespace {

/// A floor 100 wide with a wall 10 high along x = 50, seen from above at two pixels to the unit.
internal::Image wall_from_above(const std::string& settings) {
  const Mesh floor = height_field(101, [](double x, double) { return x == 50 ? 10 : 0; });
  return picture_of(floor, "up=z view=top width=213 height=213 " + settings);
}

int grey_at(const internal::Image& wall, double x) {
  return pixel(wall, static_cast<std::size_t>(6.5 + 2 * x), 106)[1];
}

/// The largest difference between pixels side by side, in the middle of the picture.
int largest_step(const internal::Image& image) {
  int largest = 0;
  for (std::size_t x = image.width / 4; x < 3 * image.width / 4; ++x) {
    const std::size_t y = image.height / 2 + 3;
    largest = std::max(largest, std::abs(pixel(image, x, y)[1] - pixel(image, x + 1, y)[1]));
  }
  return largest;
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
  for (const bool perspective : {false, true}) {
    const internal::Image image = internal::Figure{
        .panels = {{cube, paint}},
        .framed = cube,
        .view = {.width = 80,
                 .height = 40,
                 .azimuth = 0,
                 .elevation = 0,
                 .perspective =
                     perspective}}.draw();
    const auto lit = [&](std::size_t x, std::size_t y) {
      const internal::Rgb color = pixel(image, x, y);
      return Vec3<bool>{color[0] > 200, color[1] > 200, color[2] > 200};
    };
    CHECK(pixel(image, 5, 20) == internal::Rgb{255, 255, 255});
    CHECK(lit(30, 30) == Vec3<bool>{false, false, false});
    CHECK(lit(50, 10) == Vec3<bool>{true, true, false});
    CHECK(lit(50, 30) == Vec3<bool>{true, false, false});
  }
}

TEST_CASE("in perspective the near end of a bar is wider, and in an orthographic picture not") {
  const Mesh bar = moved(make_cube(1), [](const Point& p) { return Point{p.x, 4 * p.y, p.z}; });
  const auto narrowing = [&](const std::string& projection) {
    const internal::Image image =
        picture_of(bar, "up=z azimuth=0 elevation=50 width=200 height=200 background=transparent " +
                            projection);
    const auto width_at = [&](std::size_t y) {
      double sum = 0;
      for (std::size_t x = 0; x < 200; ++x) sum += image.alpha(200 * y + x);
      return sum;
    };
    return width_at(20) / width_at(140);
  };
  CHECK(narrowing("") == doctest::Approx(1));
  CHECK(narrowing("projection=perspective") < 0.85);
}

TEST_CASE("in perspective, colours stay at their places within a face") {
  const Mesh face = Soup({{-1, -4, 0}, {1, -4, 0}, {0, 4, 0}}, {{0, 1, 2}}).mesh();
  const internal::Camera camera(face, {.perspective = true});
  const Point middle = camera.pixel_of(camera.place_of(face_centroids(face)[0]));
  for (const double weight :
       internal::SeenSurface(face, camera, false).weights_at(0, middle.x, middle.y))
    CHECK(weight == doctest::Approx(1.0 / 3));
}

TEST_CASE("a wireframe darkens the edges and leaves the faces") {
  const std::string settings = "view=front width=81 height=81 wireframe=";
  const internal::Image plain = picture_of(make_cube(2), settings + "false");
  const internal::Image wired = picture_of(make_cube(2), settings + "true");
  CHECK(pixel(wired, 40, 30)[0] < 0.8 * pixel(plain, 40, 30)[0]);
  CHECK(pixel(wired, 44, 30) == pixel(plain, 44, 30));
}

TEST_CASE("smooth shading hides a ball's facets, and leaves a cube as it is") {
  const std::string size = "width=200 height=200 view=front shadows=false occlusion=false";
  CHECK(largest_step(picture_of(make_sphere(6), size)) <= 2);
  CHECK(largest_step(picture_of(make_sphere(6), size + " shading=flat")) > 10);
  CHECK(picture_of(make_cube(3), "width=60 height=60").bytes ==
        picture_of(make_cube(3), "width=60 height=60 shading=flat").bytes);
}

TEST_CASE("a plane stays flat beside a fillet, even where its faces are slivers") {
  Soup strips;
  for (const Point& p : {Point{0, 0, 0}, {9.4, 0, 0}, {9.6, 0, 0}, {9.7, 0, -0.03}}) {
    const auto first = static_cast<Index>(strips.points.size());
    strips.points.insert(strips.points.end(), {p, p + Point{0, 10, 0}});
    if (first > 0)
      strips.triangles.insert(strips.triangles.end(),
                              {{first - 2, first, first + 1}, {first - 2, first + 1, first - 1}});
  }
  const internal::Image image = picture_of(
      strips.mesh(), "up=z view=top width=106 height=106 light_elevation=10 light_azimuth=270");
  CHECK(std::abs(pixel(image, 99, 53)[1] - pixel(image, 20, 53)[1]) <= 2);
}

TEST_CASE("a shadow falls away from the lamp, as far as its height says") {
  // At 26.6° it is twice as long as the wall is high.
  const std::string low = "occlusion=false light_elevation=26.6 light_azimuth=";
  const internal::Image from_left = wall_from_above(low + "270");
  const int lit = grey_at(from_left, 20);
  CHECK(grey_at(from_left, 45) == lit);
  CHECK(grey_at(from_left, 66) < 0.75 * lit);
  CHECK(grey_at(from_left, 75) == lit);
  CHECK(grey_at(wall_from_above(low + "90"), 34) < 0.75 * lit);
  CHECK(grey_at(wall_from_above(low + "270 shadows=false"), 66) == lit);
}

TEST_CASE("raking light brings out a faint relief") {
  const Mesh relief = height_field(60, [](double x, double) { return 0.05 * std::sin(x / 2); });
  const auto contrast = [&](const std::string& elevation) {
    const internal::Image image = picture_of(
        relief, "view=top width=120 height=120 light_azimuth=270 light_elevation=" + elevation);
    std::vector<int> greys;
    for (std::size_t x = 20; x < 100; ++x) greys.push_back(pixel(image, x, 60)[1]);
    CHECK(std::ranges::min(greys) > 80);
    return std::ranges::max(greys) - std::ranges::min(greys);
  };
  CHECK(contrast("8") > 3 * contrast("45"));
}

TEST_CASE("occlusion darkens the foot of a wall at any zoom, and nothing on a convex shape") {
  const internal::Image image = wall_from_above("shadows=false");
  CHECK(grey_at(image, 48) < grey_at(image, 40) - 5);
  CHECK(grey_at(image, 40) < grey_at(image, 10));
  // At this zoom no part of the wall is in view.
  const internal::Image near = wall_from_above("shadows=false zoom=200 'center=[-0.0376,0]'");
  CHECK(std::abs(pixel(near, 106, 106)[1] - grey_at(image, 48)) < 8);
  for (const Mesh& convex : {make_cube(1), make_sphere(40)}) {
    const internal::Image with = picture_of(convex, "width=90 height=90");
    const internal::Image without =
        picture_of(convex, "width=90 height=90 occlusion=false shadows=false");
    int largest = 0;
    for (std::size_t i = 0; i < with.bytes.size(); ++i)
      largest = std::max(largest, std::abs(with.bytes[i] - without.bytes[i]));
    CHECK(largest <= 3);
  }
}

TEST_CASE("on a transparent background, the alpha is the share of a pixel that is covered") {
  const std::string settings = "width=100 height=100 background=transparent";
  const auto partial_pixels = [](const internal::Image& image) {
    double covered = 0;
    int partial = 0;
    for (std::size_t i = 0; i < image.size(); ++i) {
      covered += image.alpha(i);
      partial += image.alpha(i) > 0 && image.alpha(i) < 1 ? 1 : 0;
    }
    CHECK(covered == doctest::Approx(3.1416 * 47 * 47).epsilon(0.005));
    return partial;
  };
  CHECK(partial_pixels(picture_of(make_sphere(40), settings)) > 150);
  CHECK(partial_pixels(picture_of(make_sphere(40), settings + " antialiasing=1")) == 0);
}

TEST_CASE("a picture does not depend on the units, the place or the threads") {
  const Mesh part = make_part(12);
  const std::string settings = "up=z width=64 height=64 ";
  const internal::Image first = picture_of(part, settings + "--threads 1");
  CHECK(picture_of(part, settings + "--threads 3").bytes == first.bytes);
  const internal::Image far = picture_of(
      moved(part, [](const Point& p) { return 1e-3 * p + Point{4e5, 5e6, 0}; }), settings);
  double difference = 0;
  for (std::size_t i = 0; i < first.bytes.size(); ++i)
    difference += std::abs(first.bytes[i] - far.bytes[i]);
  CHECK(difference < 0.1 * static_cast<double>(first.bytes.size()));
}

TEST_CASE_FIXTURE(Scratch, "a picture has the colours of textures, vertices and materials") {
  internal::Image texture = internal::Image::blank(2, 1, 3, false);
  texture.set_color(0, {1, 0, 0});
  texture.set_color(1, {0, 0, 1});
  write("skin.png", encode_png(texture));
  write("a.mtl", "newmtl skin\nmap_Kd skin.png\nnewmtl green\nKd 0 1 0\n");
  const std::string corners = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n";
  const auto color_of = [&](const std::string& obj, std::size_t x, const std::string& more = "") {
    write("a.obj", obj);
    shell("facetflow run render_mesh input=a.obj output=a.png view=front width=106 height=106 " +
          more);
    return pixel(internal::decode_png(read("a.png")), x, 53);
  };
  const std::string skin =
      "mtllib a.mtl\n" + corners + "vt 0 0\nvt 1 0\nusemtl skin\nf 1/1 2/2 3/2 4/1\n";
  CHECK(color_of(skin, 28)[0] > 5 * color_of(skin, 28)[2]);
  CHECK(color_of(skin, 78)[2] > 5 * color_of(skin, 78)[0]);
  CHECK(std::abs(color_of(skin, 53)[0] - color_of(skin, 53)[2]) < 10);  // Texels blend.
  CHECK(color_of(skin, 28, "colors=plain") == color_of(corners + "f 1 2 3 4\n", 28));
  for (const std::string& green :
       {"mtllib a.mtl\n" + corners + "usemtl green\nf 1 2 3 4\n",
        internal::replace_all(corners, "\n", " 0 1 0\n") + "f 1 2 3 4\n"})
    CHECK(color_of(green, 53)[1] > 5 * color_of(green, 53)[0]);
}

TEST_CASE_FIXTURE(Scratch, "the render node writes a PNG of the asked size") {
  write_mesh(damaged_cube().mesh(), *this / "a.ply");
  CHECK(shell("facetflow run render_mesh input=a.ply output=a.png width=33 height=17 zoom=1000")
            .status == 0);
  CHECK(read("a.png").substr(0, 24) ==
        std::string_view("\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\x21\0\0\0\x11", 24));
}

}  // namespace facetflow::test
