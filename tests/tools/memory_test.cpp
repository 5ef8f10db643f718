#include <csignal>
#include <thread>

#include <nlohmann/json.hpp>

#include "facetflow/nodes/io/mesh_io.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

/// 480,000 faces, for which a filter takes 90 MiB and more in memory.
struct LargeScan : Scratch {
  LargeScan() { write_mesh(add_noise(make_bumpy_cube(200)), *this / "scans/big.ply"); }

  const std::string smooth = "facetflow run smooth_taubin input=scans/big.ply output=out.ply ";
  static constexpr std::size_t limit = std::size_t{70} << 20U;
};

}  // namespace

#ifndef __SANITIZE_ADDRESS__  // Its shadow memory is beyond any such limit.
TEST_CASE_FIXTURE(LargeScan, "--memory holds for the whole process, in run and in batch") {
  const auto run = shell(smooth + "--memory=70M --json");
  CHECK(run.errors == Has("but 70.0 MiB is allowed, so it goes in tiles"));
  CHECK(run.errors == Has(" s left"));
  CHECK(nlohmann::json::parse(run.output).at("peak_bytes").get<std::size_t>() < limit);
  CHECK(files() == std::vector<std::string>{"out.ply", "scans/big.ply"});

  const auto batch = shell(
      "facetflow batch smooth_taubin input='scans/*.ply' output='clean/{name}' --memory=70M "
      "--json");
  CHECK(nlohmann::json::parse(batch.output).at("files").at(0).at("peak_bytes").get<std::size_t>() <
        limit);
  CHECK(read("clean/big.ply") == read("out.ply"));
  CHECK(nlohmann::json::parse(shell(smooth + "--json").output).at("peak_bytes").get<std::size_t>() >
        limit);
  CHECK(shell("facetflow info scans/big.ply --memory=60M").output ==
        shell("facetflow info scans/big.ply").output);
}

TEST_CASE_FIXTURE(LargeScan, "a graph that needs the whole mesh is refused before any work") {
  const auto run =
      shell("facetflow run simplify input=scans/big.ply output=out.ply faces=100 --memory=60M");
  CHECK(run.status == 1);
  CHECK(run.errors ==
        Has("MiB of memory, but 60.0 MiB is allowed; it cannot run in tiles, since the node"));
  CHECK(run.errors == Has("(collapse_edges)"));
  CHECK(shell(smooth + "--memory=60M --report=page.html").errors ==
        Has("--report draws the whole mesh"));
  CHECK(files() == std::vector<std::string>{"scans/big.ply"});
}

TEST_CASE_FIXTURE(LargeScan, "a kill or a full disk leaves no output, and a second run goes on") {
  const auto full = shell("ulimit -f 8000; " + smooth + "--memory=70M");
  CHECK(full.status == 1);
  CHECK(full.errors == Has("cannot keep scratch files there"));
  CHECK(files() == std::vector<std::string>{"scans/big.ply"});

  const std::string slow =
      "facetflow run denoise_guided input=scans/big.ply output=out.ply --memory=90M";
  internal::Process process(command("exec " + slow));
  for (int wait = 0; wait < 6000 && files("cache").empty(); ++wait)
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  process.send(SIGKILL);
  REQUIRE(process.wait().status == 128 + SIGKILL);
  CHECK(files().size() == files("cache").size() + 1);
  CHECK(shell(slow).errors == Has("an earlier run has finished"));
  CHECK(has("out.ply"));
}

TEST_CASE_FIXTURE(Scratch, "under any cap on its address space, a run works or names memory") {
  write_mesh(add_noise(make_cube(12)), *this / "a.ply");
  int refused = 0;
  int worked = 0;
  for (int kibibytes = 16'000; worked < 60 && kibibytes < 1'000'000;
       kibibytes += worked > 0 ? 3000 : 500) {
    const auto run =
        shell("ulimit -c 0; ulimit -v " + std::to_string(kibibytes) +
              "; exec facetflow run smooth_taubin input=a.ply output=b.ply --no-cache --threads=8");
    INFO(kibibytes, " KiB: ", run.errors);
    if (run.status == 0) ++worked;
    if (run.status == 0 || run.status == 127) continue;  // With that, the loader gave up.
    if (refused == 0 && run.errors.empty()) continue;    // The kernel could not even map it.
    ++refused;
    CHECK(run.status == 1);
    CHECK(run.errors == Has("memory"));
  }
  CHECK(refused > 0);
  CHECK(worked == 60);
}
#endif

TEST_CASE_FIXTURE(Scratch, "the room on the disk is checked first") {
  // A sparse file, whose header announces the most faces that there can be.
  const fs::path file =
      write("huge.ply",
            "ply\nformat binary_little_endian 1.0\nelement vertex 250000000\nproperty float x\n"
            "element face 500000000\nproperty list uchar int vertex_indices\nend_header\n");
  fs::resize_file(
      file, std::min<std::uintmax_t>(2 * fs::space(path()).available, std::uintmax_t{15} << 40U));
  const auto run = shell("facetflow run convert input=huge.ply output=out.ply --memory=1G");
  CHECK(run.status == 1);
  CHECK(run.errors == Has("on this disk, but"));
}

}  // namespace facetflow::test
