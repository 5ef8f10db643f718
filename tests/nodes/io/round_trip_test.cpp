#include <sstream>

#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>

#include "facetflow/framework/support/files.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/select/select.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

using internal::MeshFile;

/// Checks a property on a few hundred cases from a fixed seed, and shows the smallest that fails.
void check_property(const std::function<void()>& property) {
  rc::detail::TestListenerAdapter listener;
  const auto result = rc::detail::checkProperty(rc::detail::toProperty(property), {},
                                                {.seed = 1, .maxSuccess = 300}, listener);
  std::ostringstream message;
  printResultMessage(result, message);
  CHECK_MESSAGE(result.is<rc::detail::SuccessResult>(), message.str());
}

Index index_below(std::size_t count) {
  return *rc::gen::resize(100, rc::gen::inRange<Index>(0, static_cast<Index>(count)));
}

/// Any polygons at all over any points, of which some coincide. The first face is a proper
/// triangle.
MeshFile arbitrary_polygons(bool as_floats) {
  const auto coordinate = [&] {
    if (*rc::gen::arbitrary<bool>()) return static_cast<double>(index_below(3));
    const double value =
        std::ldexp(*rc::gen::arbitrary<double>(), static_cast<int>(index_below(80)) - 70);
    return as_floats ? static_cast<double>(static_cast<float>(value)) : value;
  };
  MeshFile file{.points{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, .corners{0, 1, 2}};
  file.close_face();
  for (int i = *rc::gen::inRange(0, 12); i > 0; --i)
    file.points.push_back({coordinate(), coordinate(), coordinate()});
  for (int i = *rc::gen::inRange(0, 30); i > 0; --i) {
    for (Index k = as_floats ? 3 : 3 + index_below(4); k > 0; --k)
      file.corners.push_back(index_below(file.points.size()));
    file.close_face();
  }
  return file;
}

MeshFile written_and_read(const MeshFile& file, const std::string& extension) {
  const fs::path name = "mesh" + extension;
  const internal::Format& format = internal::format_of(name);
  std::string bytes;
  format.write({.file = file,
                .points = file.points,
                .encoding = *rc::gen::element(Encoding::binary, Encoding::ascii),
                .write = [&](std::string_view part) { bytes += part; },
                .warn = [](const std::string&) {}});
  return format.parse(bytes, {});
}

}  // namespace

TEST_CASE("any polygons come back exactly from OBJ, PLY, OFF and VTK") {
  check_property([] {
    const MeshFile file = arbitrary_polygons(false);
    const MeshFile back = written_and_read(
        file, *rc::gen::element<std::string>(".obj", ".ply", ".off", ".vtk", ".vtp"));
    RC_ASSERT((back.points == file.points && back.corners == file.corners &&
               back.face_starts == file.face_starts));
  });
}

TEST_CASE("any triangles of floats come back corner by corner from STL and glTF") {
  check_property([] {
    const MeshFile file = arbitrary_polygons(true);
    const MeshFile back =
        written_and_read(file, *rc::gen::element<std::string>(".stl", ".gltf", ".glb"));
    RC_ASSERT(back.corners.size() == file.corners.size());
    for (std::size_t i = 0; i < file.corners.size(); ++i)
      RC_ASSERT((back.points[back.corners[i]] == file.points[file.corners[i]]));
  });
}

TEST_CASE("any PLY or VTK property comes back bit for bit") {
  check_property([] {
    MeshFile file = arbitrary_polygons(false);
    internal::Attribute& column = file.vertex_attributes.emplace_back(internal::Attribute{
        .name = "value", .type = static_cast<internal::ScalarType>(index_below(8))});
    while (column.size() < file.points.size()) {
      visit_scalar(column.type, [&]<class T>(T) {
        column.push_back(static_cast<double>(*rc::gen::arbitrary<T>()));
      });
    }
    const auto extension = *rc::gen::element<std::string>(".ply", ".vtk", ".vtp");
    RC_ASSERT((written_and_read(file, extension).vertex_attributes.at(0).bytes == column.bytes));
  });
}

TEST_CASE_FIXTURE(Scratch,
                  "any polygons make a manifold surface, whose selections come back from a file") {
  check_property([&] {
    const Mesh mesh(arbitrary_polygons(false),
                    *rc::gen::element(internal::Weld::none, internal::Weld::rounded));
    const internal::Connectivity& surface = mesh.connectivity();
    RC_ASSERT((mesh.source_points() == mesh.file().points));
    RC_ASSERT(surface.fans.size() == surface.opposite.size());
    for (Index halfedge = 0; halfedge < surface.opposite.size(); ++halfedge) {
      const Index other = surface.opposite[halfedge];
      RC_ASSERT(surface.tail(halfedge) != surface.head(halfedge));
      RC_ASSERT((other == no_index || (surface.opposite[other] == halfedge &&
                                       surface.tail(other) == surface.head(halfedge))));
    }
    const Selection selection = select_sphere(mesh, {}, 1.5);
    write_selection(mesh, selection, *this / "s.txt");
    RC_ASSERT(std::ranges::equal(read_selection(mesh, *this / "s.txt"), selection));
  });
}

TEST_CASE("a file cut short anywhere is read or refused, and nothing worse") {
  int refused = 0;
  for (const std::string& extension : internal::mesh_extensions()) {
    const internal::FileContent seed =
        internal::read_file(FACETFLOW_SOURCE_DIR "/tests/data/seed" + extension);
    const auto parse = [&](std::size_t size) {
      return error_of(
          [&] { internal::format_of("mesh" + extension).parse(seed.view().substr(0, size), {}); });
    };
    CHECK(parse(seed.bytes.size()) == "(no error)");
    for (std::size_t size = 0; size < seed.bytes.size(); ++size)
      refused += parse(size) == "(no error)" ? 0 : 1;
  }
  CHECK(refused > 3000);
}

}  // namespace facetflow::test
