// The stacks here stand for what users have stored, so they must never be written again.
#include "facetflow/framework/archive.h"
#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/scales/scale_stack.h"
#include "tests/support/fields.h"

namespace facetflow::test {
namespace {

/// The mesh as the disk cache gives it back.
Mesh through_archive(const Mesh& mesh) {
  internal::ArchiveWriter writer;
  writer(mesh);
  std::string bytes;
  for (const std::string_view piece : writer.pieces()) bytes += piece;
  internal::ArchiveReader reader(bytes);
  Mesh again;
  reader(again);
  return again;
}

}  // namespace

TEST_CASE_FIXTURE(Scratch,
                  "a released stack of a posed glTF scene opens whole, and is saved alike") {
  fs::copy_file(FACETFLOW_SOURCE_DIR "/tests/data/posed.scales", *this / "a.scales");
  const ScaleStack stack = read_scales(*this / "a.scales");
  const Mesh original = through_archive(stack.levels().back());
  // The square is stored at z = 0, and its morph target lifts one corner.
  CHECK(original.file().points.at(0) == Point{0, 0, 0.5});
  const std::string scene = file_of_mesh(original, "a.glb");
  CHECK(scene == Has(R"("cameras":[{"name":"kept")"));
  CHECK(read("a.scales") == Has(scene));

  write_scales(stack, *this / "b.scales");
  CHECK(read("b.scales") == read("a.scales"));
}

TEST_CASE("a released stack of a 3MF package opens whole") {
  const ScaleStack stack = read_scales(FACETFLOW_SOURCE_DIR "/tests/data/package.scales");
  const Mesh original = through_archive(stack.levels().back());
  const Mesh again = mesh_of_file("a.3mf", file_of_mesh(original, "a.3mf"));
  const Mesh seed =
      read_mesh(FACETFLOW_SOURCE_DIR "/tests/data/seed.3mf");  // It differs in its unit.
  CHECK(again.file().frame.unit == "inch");
  CHECK(file_of_mesh(again, "a.ply") == file_of_mesh(seed, "a.ply"));
  Warnings warnings;
  file_of_mesh(original, "a.obj", warnings.sink);
  CHECK(warnings.text == Has("cannot hold the rest of the 3MF package, the unit 'inch'"));
}

}  // namespace facetflow::test
