#include "facetflow/nodes/texture/colors.h"

#include <numbers>

#include <fmt/format.h>

#include "facetflow/framework/support/files.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/texture/sample_parts.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

using internal::Image;

/// A unit square at `x`, mapped to the rectangle from (u0, v0) to (u1, v1).
struct Chart {
  double x;
  double u0, v0, u1, v1;
  std::string material = "skin";
  bool upside_down = false;
};

Image grey_image(std::size_t width, std::size_t height,
                 const std::function<double(double, double)>& level, std::size_t channels = 3,
                 bool deep = false) {
  Image image = Image::blank(width, height, channels, deep);
  std::ranges::fill(image.bytes, 255);
  for (std::size_t pixel = 0; pixel < image.size(); ++pixel) {
    const std::size_t row = pixel / width;
    image.set_color(
        pixel, level(static_cast<double>(pixel % width) + 0.5, static_cast<double>(row) + 0.5) *
                   Point{1, 1, 1});
  }
  return image;
}

Image two_greys() {
  return grey_image(64, 32, [](double x, double) { return x < 32 ? 0.4 : 0.6; });
}

double level(const Image& image, std::size_t x, std::size_t y) {
  return image.color(y * image.width + x).x;
}

Image texture_of(const Mesh& mesh, std::size_t number = 0) {
  return decode_texture(*internal::Materials(mesh.file()).images().at(number));
}

Mesh smoothed(const Mesh& mesh, SdOptions options = {.lambda = 50, .eta = 2, .mu = 1, .nu = 1}) {
  options.unit_length = false;
  const ColorSamples samples(mesh);
  return paint_colors(samples, filter_colors(samples, sample_neighborhood(samples, options.eta),
                                             samples.colors(), samples.colors(), options));
}

struct Textures : Scratch {
  Mesh model(const Image& image, const std::vector<Chart>& charts,
             const std::string& library = "newmtl skin\nmap_Kd skin.png\n") {
    write("skin.png", encode_png(image));
    write("a.mtl", library);
    std::string obj = "mtllib a.mtl\n";
    for (const Chart& c : charts) {
      obj += fmt::format(
          "v {0} 0 0\nv {1} 0 0\nv {1} 1 0\nv {0} 1 0\nvt {2} {3}\nvt {4} {3}\nvt {4} {5}\nvt {2} "
          "{5}\nusemtl {6}\n",
          c.x, c.x + 1, c.u0, c.v0, c.u1, c.v1, c.material);
      obj += c.upside_down ? "f -1/-1 -2/-2 -3/-3 -4/-4\n" : "f -4/-4 -3/-3 -2/-2 -1/-1\n";
    }
    return read_mesh(write("a.obj", obj), {.weld = false});
  }
};

}  // namespace

TEST_CASE_FIXTURE(Textures,
                  "charts mix where they meet on the surface, not where they touch in the image") {
  const Image apart =
      texture_of(smoothed(model(two_greys(), {{0, 0, 0, 0.5, 1}, {5, 0.5, 0, 1, 1}})));
  CHECK(apart.bytes == two_greys().bytes);
  const Image joined =
      texture_of(smoothed(model(two_greys(), {{0, 0, 0, 0.5, 1}, {-1, 0.5, 0, 1, 1}})));
  CHECK(level(joined, 63, 16) - level(joined, 0, 16) < 0.03);
  CHECK(level(joined, 32, 16) - level(joined, 31, 16) > 0.12);
  const Image two_sided = texture_of(
      smoothed(model(two_greys(), {{0, 0, 0, 0.5, 1}, {0, 0.5, 0, 1, 1, "skin", true}})));
  CHECK(two_sided.bytes == two_greys().bytes);
}

TEST_CASE_FIXTURE(Textures, "several materials mix across their seam") {
  write("other.png", encode_png(grey_image(20, 20, [](double, double) { return 0.6; }, 1)));
  const Mesh result =
      smoothed(model(grey_image(20, 20, [](double, double) { return 0.4; }),
                     {{0, 0, 0, 1, 1}, {1, 0, 0, 1, 1, "other"}},
                     "newmtl skin\nmap_Kd skin.png\nnewmtl other\nmap_Kd other.png\n"));
  CHECK(std::abs(level(texture_of(result, 1), 0, 10) - level(texture_of(result, 0), 19, 10)) <
        0.03);
  CHECK(texture_of(result, 1).channels == 1);
}

TEST_CASE_FIXTURE(Textures, "images of one name in two folders each keep their own content") {
  std::string obj = "mtllib dark/a.mtl\nmtllib light/a.mtl\nvt 0 0\nvt 1 0\nvt 0 1\n";
  for (const auto& [name, grey] : std::map<std::string, double>{{"dark", 0.2}, {"light", 0.8}}) {
    const Image image = grey_image(8, 8, [level = grey](double, double) { return level; });
    write(name + "/skin.png", encode_png(image));
    write(name + "/a.mtl", fmt::format("newmtl {}\nmap_Kd skin.png\n", name));
    obj += fmt::format("v 0 0 {0}\nv 1 0 {0}\nv 0 1 {0}\nusemtl {1}\nf -3/1 -2/2 -1/3\n",
                       100 * grey, name);
  }
  const Mesh result = smoothed(read_mesh(write("a.obj", obj)));
  CHECK(level(texture_of(result, 0), 1, 6) == doctest::Approx(0.2));
  CHECK(level(texture_of(result, 1), 1, 6) == doctest::Approx(0.8));
}

TEST_CASE_FIXTURE(
    Textures,
    "a pattern of one size on the surface is removed alike from charts of different density") {
  // The left chart has 96 texels across, and the right one 32. Both show four waves.
  const auto wave = [](double x, double) {
    return 0.5 + 0.1 * std::cos(8 * std::numbers::pi * (x < 96 ? x / 96 : (x - 96) / 32));
  };
  const Image image = grey_image(128, 96, wave, 3, true);
  const Image result =
      texture_of(smoothed(model(image, {{0, 0, 0, 0.75, 1}, {5, 0.75, 2.0 / 3, 1, 1}}),
                          {.lambda = 1, .eta = 3, .mu = 1, .nu = 1, .tolerance = 0}));
  const auto kept = [&](std::size_t crest, std::size_t trough) {
    return (level(result, crest, 16) - level(result, trough, 16)) /
           (level(image, crest, 16) - level(image, trough, 16));
  };
  CHECK(kept(48, 36) > 0.3);
  CHECK(kept(48, 36) < 0.8);
  CHECK(std::abs(kept(48, 36) - kept(112, 108)) < 0.03);
}

TEST_CASE_FIXTURE(Textures, "mirrored, shifted and repeated charts give the plain chart's result") {
  const Image image = grey_image(
      16, 16, [](double x, double y) { return std::fmod(x * x * 0.37 + y * 0.11, 1.0); });
  const Image expected =
      texture_of(smoothed(model(image, {{0, 0, 0, 1, 1}}), {.lambda = 1, .eta = 1, .nu = 1}));
  for (const std::vector<Chart>& charts : {std::vector<Chart>{{0, 1, 0, 0, 1}},
                                           {{0, -3, 2, -2, 3}},
                                           {{0, 0, 0, 1, 1}, {5, 1, 0, 0, 1}}}) {
    const Image result =
        texture_of(smoothed(model(image, charts), {.lambda = 1, .eta = 1, .nu = 1}));
    CHECK(std::ranges::equal(result.bytes, expected.bytes,
                             [](int a, int b) { return std::abs(a - b) <= 1; }));
  }
  CHECK(ColorSamples(model(image, {{0, 0, 0, 1e6, 1e6}})).colors().size() == 4 * image.size());
}

TEST_CASE_FIXTURE(Textures, "chart borders are padded, and texels further out are left") {
  const Image result = texture_of(smoothed(model(two_greys(), {{0, 0, 0, 0.5, 1}})));
  CHECK(level(result, 35, 5) == level(two_greys(), 0, 0));
  CHECK(level(result, 36, 5) == level(two_greys(), 63, 0));
}

TEST_CASE_FIXTURE(Textures, "depth and alpha stay, and transparent texels do not bleed") {
  Image image = grey_image(32, 8, [](double x, double) { return x < 16 ? 0.12345 : 1; }, 2, true);
  for (std::size_t pixel = 0; pixel < image.size(); ++pixel) {
    if (pixel % 32 >= 16) image.bytes[4 * pixel + 2] = image.bytes[4 * pixel + 3] = 0;
  }
  const Image result =
      texture_of(smoothed(model(image, {{0, 0, 0, 1, 1}}), {.lambda = 1, .eta = 1, .nu = 1}));
  CHECK(result.deep);
  CHECK(result.channels == 2);
  CHECK(result.alpha(15) == 1);
  CHECK(result.alpha(16) == 0);
  CHECK(std::abs(level(result, 15, 4) - 0.12345) < 1e-3);
}

TEST_CASE_FIXTURE(
    Textures,
    "JPEG and palette images are read, and a filtered JPEG is written as a PNG beside it") {
  const std::string jpeg(internal::read_file(FACETFLOW_SOURCE_DIR "/tests/data/halves.jpg").view());
  CHECK(norm(internal::decode_image(jpeg).color(15) - Point{40, 40, 200} / 255) < 0.02);
  const Image palette = internal::decode_image(
      internal::read_file(FACETFLOW_SOURCE_DIR "/tests/data/palette.png").view());
  CHECK(palette.bytes == Buffer<std::uint8_t>{255, 0, 0, 255, 0, 0, 255, 0});

  write("photo.jpg", jpeg);
  write_mesh(smoothed(model(two_greys(), {{0, 0, 0, 1, 1}}, "newmtl skin\nmap_Kd photo.jpg\n")),
             *this / "b.obj");
  CHECK(read("photo.jpg") == jpeg);
  CHECK(internal::Materials(read_mesh(*this / "b.obj").file()).images().at(0)->reference ==
        "photo.png");

  for (const std::string& broken : {jpeg.substr(0, jpeg.size() - 20),
                                    encode_png(two_greys()).substr(0, 60), std::string("GIF89a")}) {
    write("photo.jpg", broken);
    CHECK(error_of([&] { smoothed(read_mesh(*this / "a.obj")); }) ==
          Has("cannot use the texture 'photo.jpg': "));
  }
  fs::remove(*this / "photo.jpg");
  CHECK(error_of([&] { smoothed(read_mesh(*this / "a.obj")); }) ==
        Has("'photo.jpg': it was not found"));
  CHECK(error_of([] { smoothed(make_cube(1)); }) == Has("no colour texture and no vertex colours"));
}

TEST_CASE_FIXTURE(Textures, "a guidance image of any size says where the edges are") {
  const ColorSamples samples(model(two_greys(), {{0, 0, 0, 1, 1}}));
  const auto step_left = [&](const Image& guide) {
    const SampleColors guidance = sample_image(samples, write("guide.png", encode_png(guide)));
    const Image result = texture_of(paint_colors(
        samples,
        filter_colors(samples, sample_neighborhood(samples, 2), samples.colors(), guidance,
                      {.lambda = 50, .eta = 2, .mu = 0.1, .nu = 1, .unit_length = false})));
    return level(result, 32, 9) - level(result, 31, 9);
  };
  CHECK(step_left(grey_image(2, 1, [](double x, double) { return x < 1 ? 0 : 1; })) > 0.19);
  CHECK(step_left(grey_image(1, 1, [](double, double) { return 1; })) < 0.03);
}

TEST_CASE_FIXTURE(Textures,
                  "the search for texels agrees with comparing all pairs, on every SIMD target") {
  const ColorSamples samples(model(grey_image(21, 9, [](double, double) { return 0; }),
                                   {{0, 0, 0, 0.7, 1}, {1, 0.7, 0, 1, 0.8}}));
  const auto& records = samples.parts().samples.records;
  const double radius = 3 * 1.1 * samples.parts().samples.spacing();
  for_each_simd_target([&] {
    const Neighborhood near = sample_neighborhood(samples, 1.1);
    int wrong = 0;
    for (Index i = 0; i < records.size(); ++i) {
      std::vector<Index> expected;
      for (Index j = 0; j < records.size(); ++j) {
        if (j != i && static_cast<double>(norm(internal::to_vector(records[i] - records[j]))) <=
                          radius * 1.0005)
          expected.push_back(j);
      }
      wrong += near.neighbors_of(i) == expected ? 0 : 1;
    }
    CHECK(wrong == 0);
  });
}

TEST_CASE_FIXTURE(Textures,
                  "weights scale a texture's detail and clamp it, from a graph or a saved stack") {
  const Image image = grey_image(
      32, 32, [](double x, double y) { return std::fmod(x + y, 2) < 0.5 ? 0.52 : 0.48; });
  model(image, {{0, 0, 0, 1, 1}});
  const auto contrast = [&](const std::string& command, const std::string& output) {
    CHECK(shell("facetflow run " + command + " output=" + output).errors == Has("wrote " + output));
    const Image result = texture_of(read_mesh(*this / output));
    return std::abs(level(result, 16, 16) - level(result, 17, 16));
  };
  const double original = std::abs(level(image, 16, 16) - level(image, 17, 16));
  CHECK(contrast("enhance_texture input=a.obj scales=a.scales alpha=[1,1,1]", "same.obj") ==
        original);
  CHECK(contrast("enhance_texture input=a.obj alpha=[0,0,0]", "flat.glb") < 0.005);
  CHECK(contrast("recombine input=a.scales alpha=[3,3,3]", "sharp.ply") ==
        doctest::Approx(3 * original).epsilon(0.01));
  CHECK(contrast("recombine input=a.scales alpha=[100,100,100]", "clamped.obj") == 1);
  CHECK(contrast("enhance_texture input=clamped.obj alpha=[1,1,1]", "again.glb") == 1);
  CHECK(contrast("filter_texture input=again.glb nu=2 mu=9 lambda=100", "embedded.glb") < 0.1);
  write("a.yaml",
        "version: 1\ninputs: {input: mesh}\noutputs: {output: it}\nnodes:\n"
        "  x: {type: compute, with: {p: input}, value: p.x}\n"
        "  it: {type: enhance_texture, input: input, alpha: [x]}");
  CHECK(shell("facetflow run a.yaml input=a.obj output=b.obj").errors == Has("not textures"));
  CHECK(read("skin.png") == encode_png(image));
}

TEST_CASE_FIXTURE(Textures, "vertex colours lose their noise and keep their edge") {
  const Soup plane(make_plane(30));
  std::string obj;
  for (std::size_t i = 0; i < plane.points.size(); ++i) {
    const Point& p = plane.points[i];
    obj += fmt::format("v {0} {1} 0 {2} {2} {2}\n", p.x, p.y,
                       (p.x < 0 ? 0.2 : 0.8) + 0.03 * std::sin(static_cast<double>(i * i)));
  }
  const Mesh result =
      run_graph("filter_texture", read_mesh(write("a.obj", obj + Soup({}, plane.triangles).obj())));
  const internal::Colors colors(result.file().vertex_attributes);
  double largest = 0;
  for (std::size_t i = 0; i < plane.points.size(); ++i)
    largest = worse(largest, std::abs(colors.rgb(i).y - (plane.points[i].x < 0 ? 0.2 : 0.8)));
  CHECK(largest < 0.012);
  CHECK(largest_shift(result, plane.mesh()) == 0);
}

TEST_CASE_FIXTURE(Textures,
                  "a size removes a pattern at any resolution, and keeps an edge across a seam") {
  for (const std::size_t side : {std::size_t{64}, std::size_t{256}}) {
    CAPTURE(side);
    const auto unit = static_cast<double>(side);
    const Image checked = grey_image(2 * side, side, [&](double x, double y) {
      const bool is_light =
          static_cast<int>(16 * x / unit) % 2 == static_cast<int>(16 * y / unit) % 2;
      return (x < unit ? 0.3 : 0.7) + (is_light ? 0.08 : -0.08);
    });
    const Mesh mesh = model(checked, {{0, 0, 0, 0.5, 1}, {1, 0.5, 0, 1, 1}});
    const Image result = texture_of(run_graph("filter_texture", mesh, {{"size", "0.25"}}));
    for (const std::size_t x : {side / 3, side - 2, side + 1, side + side / 2})
      CHECK(std::abs(level(result, x, side / 2 + 1) - (x < side ? 0.3 : 0.7)) < 0.02);
    const Image boosted =
        texture_of(run_graph("enhance_texture", mesh, {{"sizes", "[0.25]"}, {"alpha", "[2]"}}));
    CHECK(level(boosted, side / 2 + 1, side / 2 + 1) == doctest::Approx(0.46).epsilon(0.01));
    CHECK(texture_of(run_graph("enhance_texture", mesh, {{"count", "2"}, {"alpha", "[0, 0]"}}))
              .bytes != checked.bytes);
  }
}

TEST_CASE_FIXTURE(Textures, "cells of texels lie about as far apart as was asked") {
  const ColorSamples samples(
      model(grey_image(200, 200, [](double, double) { return 0; }), {{0, 0, 0, 1, 1}}));
  const ColorSamples::Parts& parts = samples.parts();
  for (const double texels : {8.0, 13.0, 30.0}) {
    const double spacing = texels * parts.samples.spacing();
    const internal::Cells cells = internal::sample_cells({parts.samples.records, parts.normals},
                                                         {.spacing = spacing, .radius = spacing});
    const double found = 200 / std::sqrt(static_cast<double>(cells.size()));
    CHECK(found > 0.6 * texels);
    CHECK(found < 1.4 * texels);
  }
}

TEST_CASE_FIXTURE(Textures, "a size keeps the two sides of a thin sheet apart") {
  const Image greys = grey_image(64, 32, [](double x, double) { return x < 32 ? 0.48 : 0.52; });
  const Mesh sheet = model(greys, {{0, 0, 0, 0.5, 1}, {0, 0.5, 0, 1, 1, "skin", true}});
  CHECK(texture_of(run_graph("filter_texture", sheet, {{"size", "0.8"}})).bytes == greys.bytes);
}

}  // namespace facetflow::test
