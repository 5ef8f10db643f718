// Values as other programs write them.
#include <bit>
#include <limits>

#include <fmt/format.h>

#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/numerics/random.h"
#include "tests/support/fields.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

constexpr int sheet_side = 24;

/// A flat sheet with one property of its vertices, whose bytes `value(x, y)` gives.
template <class Value>
std::string sheet_with(std::string_view property, const Value& value) {
  std::string bytes = fmt::format(
      "ply\nformat binary_little_endian 1.0\nelement vertex {}\nproperty int x\nproperty int y\n"
      "property int z\nproperty {}\nelement face {}\nproperty list int int "
      "vertex_indices\nend_header\n",
      sheet_side * sheet_side, property, (sheet_side - 1) * (sheet_side - 1));
  const auto add = [&](std::initializer_list<int> numbers) {
    for (const int number : numbers)
      bytes.append(std::bit_cast<std::array<char, 4>>(number).data(), 4);
  };
  for (int i = 0; i < sheet_side * sheet_side; ++i)
    add({i % sheet_side, i / sheet_side, 0,
         std::bit_cast<int>(value(i % sheet_side, i / sheet_side))});
  for (int i = 0; i < sheet_side * (sheet_side - 1); ++i) {
    if ((i + 1) % sheet_side != 0) add({4, i, i + 1, i + sheet_side + 1, i + sheet_side});
  }
  return bytes;
}

/// Orange on the left and blue on the right. As floats, the orange ones are NaN.
Point clean_color(double x) {
  return 2 * x < sheet_side ? Point{200, 120, 40} : Point{40, 60, 200};
}

std::uint32_t noisy_packed_color(int x, int y) {
  internal::Random random(1,
                          static_cast<std::size_t>(y) * sheet_side + static_cast<std::size_t>(x));
  const auto [red, green, blue] = clean_color(x) + 15 * random.direction();
  const auto byte = [](double level) { return static_cast<std::uint32_t>(std::lround(level)); };
  return 0xFF000000U | byte(red) << 16U | byte(green) << 8U | byte(blue);
}

double color_error(const Mesh& mesh) {
  const internal::MeshFile& file = mesh.file();
  const internal::Colors colors(file.vertex_attributes);
  REQUIRE(colors);
  double sum = 0;
  for (std::size_t row = 0; row < file.points.size(); ++row)
    sum += norm(255 * colors.rgb(row) - clean_color(file.points[row].x + 0.5));
  return sum / static_cast<double>(file.points.size());
}

}  // namespace

TEST_CASE("the largest float and double are read, however their digits were rounded") {
  const auto value_of = [](const char* type, const char* text) {
    const Mesh mesh = mesh_of_file(
        "a.ply",
        fmt::format("ply\nformat ascii 1.0\nelement vertex 3\nproperty int x\nproperty int y\n"
                    "property int z\nproperty {} q\nelement face 1\n"
                    "property list int int vertex_indices\nend_header\n"
                    "0 0 0 {}\n1 0 0 0\n0 1 0 0\n3 0 1 2\n",
                    type, text));
    return mesh.file().vertex_attributes.at(0)[0];
  };
  for (const char* text : {"3.4028235e+38", "3.40282347E38", "3.403e38"})
    CHECK(value_of("float", text) == std::numeric_limits<float>::max());
  CHECK(value_of("float", "-3.4028235e+38") == std::numeric_limits<float>::lowest());
  CHECK(value_of("double", "-1.79769313486232E+308") == std::numeric_limits<double>::lowest());
  CHECK(error_of([&] { value_of("float", "3.5e38"); }) == Has("cannot hold"));
}

TEST_CASE_FIXTURE(Scratch, "a packed colour is a colour, and stays packed") {
  for (const char* property : {"float rgb", "uint rgba"}) {
    const Mesh noisy = read_mesh(write("a.ply", sheet_with(property, noisy_packed_color)));
    const std::string name = noisy.file().vertex_attributes.at(0).name;
    CHECK(color_error(noisy) == doctest::Approx(15).epsilon(0.02));
    for (const char* file : {"b.obj", "b.off", "b.vtp", "b.glb", "b.3mf"}) {
      Warnings warnings;
      CHECK(color_error(mesh_of_file(file, file_of_mesh(noisy, file, warnings.sink))) ==
            doctest::Approx(color_error(noisy)));
      CHECK(warnings.text.find("rgb") == std::string::npos);
    }
    for (const Encoding encoding : {Encoding::binary, Encoding::ascii}) {
      write_mesh(noisy, *this / "b.ply", {.encoding = encoding});
      CHECK(internal::have_same_colors(read_mesh(*this / "b.ply").file().vertex_attributes,
                                       noisy.file().vertex_attributes));
    }
    for (const auto& [graph, most] :
         {std::pair<std::string, double>("filter_attribute name=" + name, 6),
          {"filter_texture", 8},
          {"remesh edge_length=0.7", 15}}) {
      INFO(graph);
      REQUIRE(shell("facetflow run " + graph + " input=a.ply output=c.ply").status == 0);
      const Mesh result = read_mesh(*this / "c.ply");
      REQUIRE(result.file().vertex_attributes.size() == 1);
      CHECK(result.file().vertex_attributes[0].name == name);
      CHECK(color_error(result) < most);
    }
  }
}

TEST_CASE_FIXTURE(Scratch, "filtering a property of labels warns if that changes them") {
  const auto labels = [](int x, int y) { return x == 5 && y == 5 ? 7 : (x * 7 + y * y * 3) % 4; };
  const auto errors = [&](const std::string& name, const auto& value) {
    write("a.ply", sheet_with("int " + name, value));
    return shell("facetflow run filter_attribute input=a.ply output=b.ply -q name=" + name).errors;
  };
  CHECK(errors("segment", labels) == Has("'segment' holds labels, which were taken for numbers"));
  CHECK(errors("a", labels) == Has("none is left of"));
  const auto striped = [&](int x, int y) {
    if (y == 7) return 900;
    return x < 6 ? labels(x, y) : x / 12;
  };
  CHECK(errors("temperature_band", striped) == Has("holds labels"));
  CHECK(errors("intensity", labels).empty());
  CHECK(errors("segment", [](int x, int) { return x / 12; }).find("labels") == std::string::npos);
}

}  // namespace facetflow::test
