#include "facetflow/nodes/render/up_axis.h"

#include "tests/support/pictures.h"

namespace facetflow::test {
namespace {

/// An egg on a flat foot, along z.
Mesh standing_egg() {
  return moved(make_sphere(16),
               [](const Point& p) { return Point{p.x, p.y, 2 * std::max(p.z, -0.6)}; });
}

Point z_to_y(const Point& p) {
  return {p.x, p.z, -p.y};
}

}  // namespace

TEST_CASE_FIXTURE(Scratch, "up is the format's axis, unless one is set") {
  for (const auto& [name, words] : {std::pair{"a.glb", "y, as in glTF files"},
                                    {"a.obj", "y, as in OBJ files"},
                                    {"a.stl", "z, as in STL files"},
                                    {"a.3mf", "z, as in 3MF files"},
                                    {"a.ply", "z, guessed from how it stands"}}) {
    write_mesh(standing_egg(), *this / name);
    CHECK(internal::UpAxis::of(read_mesh(*this / name)).in_words() == words);
  }
  CHECK(internal::UpAxis::of(read_mesh(*this / "a.glb"), "-x").direction() == Point{-1, 0, 0});
  CHECK(shell("facetflow run render_mesh input=a.ply output=a.png width=16 height=16").output ==
        Has("up_axis: z, guessed"));
}

TEST_CASE(
    "without one, a solid stands on its foot, terrain lies flat, and a range image faces us") {
  const auto guess = [](const Mesh& mesh) { return internal::UpAxis::of(mesh).name; };
  CHECK(guess(moved(standing_egg(), z_to_y)) == "y");
  CHECK(guess(make_cube(2)) == "z");
  const Mesh ground = height_field(40, hills);
  CHECK(guess(ground) == "z");
  CHECK(guess(moved(ground, z_to_y)) == "y");
  CHECK(guess(height_field(40, [](double x, double y) { return -std::hypot(x - 20, y - 20); })) ==
        "y");
  CHECK(picture_of(moved(standing_egg(), z_to_y), "width=40 height=40").bytes ==
        picture_of(moved(standing_egg(), z_to_y), "width=40 height=40 up=y").bytes);
}

}  // namespace facetflow::test
