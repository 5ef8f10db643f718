#include <nlohmann/json.hpp>

#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

struct Scans : Scratch {
  Scans() {
    for (const int seed : {1, 2, 3}) {
      write_mesh(add_noise(make_cube(6), {.seed = seed}),
                 *this / ("scans/" + std::to_string(seed) + ".ply"));
    }
  }

  /// Each file's status, in order.
  [[nodiscard]] std::string statuses(const std::string& more = "") const {
    std::string words;
    const auto summary = nlohmann::json::parse(shell(smooth + "--json " + more).output);
    for (const auto& file : summary.at("files"))
      words += file.at("status").get<std::string>() + " ";
    return words;
  }

  std::string smooth =
      "facetflow batch smooth_taubin input='scans/*.ply' output='clean/{stem}.obj' ";
};

}  // namespace

TEST_CASE_FIXTURE(Scans, "a batch gives each file what a run of its own would") {
  const auto run = shell(smooth + "iterations=3");
  CHECK(run.status == 0);
  CHECK(run.output == Has("3 files: 3 ran, 0 up to date, 0 failed"));
  CHECK(files("clean") == std::vector<std::string>{"clean/1.obj", "clean/2.obj", "clean/3.obj"});
  shell("facetflow run smooth_taubin input=scans/2.ply output=alone.obj iterations=3 --no-cache");
  CHECK(read("clean/2.obj") == read("alone.obj"));
}

TEST_CASE_FIXTURE(Scans, "a bad file fails alone, and is named with its cause") {
  write("scans/2.ply", read("scans/2.ply").substr(0, 500));
  const auto run = shell(smooth + "--summary=summary.json");
  CHECK(run.status == 1);
  CHECK(run.output == Has("failed: scans/2.ply: node 'input'"));
  CHECK(files("clean") == std::vector<std::string>{"clean/1.obj", "clean/3.obj"});
  const auto summary = nlohmann::json::parse(read("summary.json"));
  CHECK(summary["failed"] == 1);
  CHECK(summary["files"][1]["errors"].size() == 1);
  CHECK(summary["files"][0]["peak_bytes"] > 1'000'000);
}

TEST_CASE_FIXTURE(Scans, "so does a file whose name suits no output") {
  write("scans/0-notes.md", "");
  const auto run = shell("facetflow batch convert input='scans/*' output='clean/{name}'");
  CHECK(run.status == 1);
  CHECK(run.output == Has("failed: scans/0-notes.md"));
  CHECK(files("clean").size() == 3);
}

TEST_CASE_FIXTURE(Scratch, "a file's warnings and errors reach the summary whole") {
  write("in/damaged.obj", damaged_cube().obj());
  write("in/two\nlines.obj", "v 1\n");
  const auto run = shell("facetflow batch convert input='in/*' output='out/{name}' --json");
  const auto files = nlohmann::json::parse(run.output).at("files");
  const auto alone = [&](const std::string& name) {
    const std::string command = "facetflow run convert --no-cache --json output=alone.obj input=";
    return nlohmann::json::parse(shell(command + "'" + name + "'").output);
  };
  REQUIRE(files[0]["warnings"].size() == 1);
  CHECK(files[0]["warnings"] == alone("in/damaged.obj")["warnings"]);
  CHECK(files[0]["errors"].empty());
  CHECK(run.errors == Has("facetflow: warning: input: "));
  REQUIRE(files[1]["errors"].size() == 1);
  CHECK(files[1]["errors"] == alone("in/two\nlines.obj")["errors"]);
}

TEST_CASE_FIXTURE(Scans, "what else a run prints is passed on as a warning") {
  // The loader complains in every process.
  const auto run = shell("LD_PRELOAD=absent.so " + smooth + "--json");
  const auto warnings = nlohmann::json::parse(run.output).at("files").at(0).at("warnings");
  REQUIRE(warnings.size() == 1);
  CHECK(warnings[0].get<std::string>() == Has("absent.so"));
}

TEST_CASE_FIXTURE(Scratch,
                  "a batch keeps like-named textures apart, and misses them when they go") {
  for (const std::string name : {"a", "b", "c", "d"}) {
    write(fs::path(name) / (name + ".obj"), "mtllib m.mtl\nusemtl m\n" + Soup(make_cube(20)).obj());
    write(name + "/m.mtl", "newmtl m\nmap_Kd skin.png\n");
    write(name + "/skin.png", std::string(1'000'000, name[0]));
  }
  const std::string batch = "facetflow batch convert input='?/*.obj' output='out/{name}' --jobs=4";
  shell(batch);
  for (const std::string name : {"a", "b", "c", "d"}) {
    CHECK(read_mesh(*this / ("out/" + name + ".obj"))
              .file()
              .material_libraries.at(0)
              .images.at(0)
              .view()[0] == name[0]);
  }
  CHECK(shell("rm out/skin.png; " + batch).output == Has("1 ran, 3 up to date"));
}

TEST_CASE_FIXTURE(Scans, "a pattern reaches into folders, and passes over earlier results") {
  shell("mkdir -p scans/a/b; mv scans/2.ply scans/a; mv scans/3.ply scans/a/b");
  write_mesh(add_noise(make_cube(12)), *this / "scans/a/b/3.ply");  // Enough faces to show noise.
  const std::string batch =
      "facetflow batch denoise input='scans/**/*.ply' output='{dir}/{stem}-clean.ply'";
  CHECK(shell(batch).output == Has("3 files: 3 ran"));
  const std::string again = shell(batch).output;
  CHECK(again == Has("3 files: 0 ran, 3 up to date"));
  CHECK(again == Has("scans/a/b/3.ply: noise 0."));
}

TEST_CASE_FIXTURE(Scans, "a rerun does only what is missing or has changed") {
  CHECK(statuses("--dry-run") == "would_run would_run would_run ");
  CHECK(statuses("--no-cache") == "ran ran ran ");
  shell("touch scans/1.ply; facetflow cache clear");
  CHECK(statuses() == "up_to_date up_to_date up_to_date ");
  shell("rm clean/1.obj; cp scans/2.ply scans/3.ply");
  CHECK(statuses() == "ran up_to_date ran ");
  shell("echo damaged > clean/2.obj");
  CHECK(statuses() == "up_to_date ran up_to_date ");
  CHECK(statuses("--force") == "ran ran ran ");
  CHECK(statuses("iterations=2") == "ran ran ran ");
}

TEST_CASE_FIXTURE(Scans, "a batch refuses to write one file twice, or over an input") {
  shell("cp scans/1.ply scans/1.PLY");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"input='scans/1.*' output='clean/{stem}.obj'", "would both write clean/1.obj"},
      {"input='scans/*.ply' output=clean/all.obj", "scans/1.ply and scans/2.ply would both"},
      {"input='scans/*.ply' output='./scans/{name}'", "would overwrite it"},
      {"input='scans/*.ply' output='clean/{name}' --summary=scans/2.ply", "would overwrite it"},
      {"input=scans output='clean/{name}'", "is a folder"},
      {"input=scans/1.ply output='clean/{steem}.ply'", "did you mean {stem}?"},
      {"input='none/*.ply' output='clean/{name}'", "names no file"},
      {"input='scans/*.ply' output='clean/{name}' iterashuns=2", "did you mean"}};
  for (const auto& [arguments, message] : cases) {
    const auto run = shell("facetflow batch smooth_taubin " + arguments);
    CHECK(run.status == 2);
    CHECK(run.errors == Has(message));
  }
  CHECK_FALSE(has("clean"));
}

TEST_CASE_FIXTURE(Scans, "names from a list stay names, and other files may follow them") {
  const std::string odd = "scans/$(touch oops) {name}'.ply";
  fs::copy_file(*this / "scans/1.ply", *this / odd);
  write("list.txt",
        as_utf16("# Two scans\r\n" + odd + "\r\n\r\n\"scans/2.ply\"\r\nscans/gone.ply\r\n"));
  const auto run = shell(
      "facetflow batch compare --json input=@list.txt reference='{dir}/{name}' "
      "output='{parent}-out/{stem}.{ext}'");
  const auto summary = nlohmann::json::parse(run.output);
  CHECK(summary["ran"] == 2);
  CHECK(summary["files"][0]["outputs"]["delta"] == 0);
  CHECK(summary["files"][2]["errors"][0].get<std::string>() == Has("scans/gone.ply"));
  CHECK(has("scans-out/$(touch oops) {name}'.ply"));
  CHECK_FALSE(has("oops"));
}

TEST_CASE_FIXTURE(Scans, "files run side by side as far as the memory budget allows") {
  // None of these runs ends, so the processes that exist are those that were admitted.
  const auto admitted = [&](const std::string& budget) {
    return shell(replaced(smooth, "smooth_taubin", "denoise_guided") +
                 "iterations=1000000000 --jobs=3 --memory=" + budget +
                 " & count() { cat /proc/$!/task/*/children | wc -w; }\n"
                 "until [ $(count) -gt 0 ]; do sleep 0.05; done; sleep 1; count; kill $!; wait")
        .output;
  };
  CHECK(admitted("4G") == "3\n");
  CHECK(admitted("55M") == "2\n");
  CHECK(admitted("1M") == "1\n");
  CHECK_FALSE(has("clean"));
}

TEST_CASE_FIXTURE(Scans, "a killed batch takes its workers along") {
  // They would never end by themselves.
  const auto run = shell(replaced(smooth, "smooth_taubin", "denoise_guided") +
                         R"sh(iterations=1000000000 --jobs=2 &
    workers() { cat /proc/$!/task/*/children; }
    until [ $(workers | wc -w) = 2 ]; do sleep 0.05; done
    pids=$(workers); kill -9 $!
    alive() { for pid in $pids; do grep -qs '^State:.[^Z]' /proc/$pid/status && echo $pid; done; }
    for i in $(seq 400); do [ -z "$(alive)" ] || sleep 0.05; done
    alive; kill -9 $(alive))sh");
  CHECK(run.output.empty());
  CHECK_FALSE(has("clean"));
}

TEST_CASE_FIXTURE(Scans, "a summary in a .csv file is a table, whose names stay text") {
  write("g.yaml",
        "version: 1\ninputs: {input: mesh}\nparams: {a: -2.5, b: 3, c: [1, 2]}\n"
        "nodes: {areas: {type: face_areas, mesh: input}, all: {type: statistics, field: areas}}\n"
        "outputs: {size: $a, seconds: $b, pair: $c, area: all.sum}");
  write("=a,\"b\".ply", read("scans/1.ply"));
  write("bad.ply", "ply");
  CHECK(shell("facetflow batch g.yaml 'input=*.ply' --summary=all.CSV").status == 1);
  const std::string table = read("all.CSV");
  CHECK(table ==
        Has(R"("input","status","size","outputs.seconds","pair_0","pair_1","area","seconds",)"));
  CHECK(table == Has("\n"
                     R"("'=a,""b"".ply","ran",-2.5,3,1,2,)"));
  CHECK(table == Has("\n"
                     R"("bad.ply","failed",,,,,,)"));
  CHECK(std::ranges::count(table, '\n') == 3);
  CHECK(table.starts_with('"'));
  write("größe.ply", read("scans/1.ply"));
  shell("facetflow batch g.yaml 'input=*.ply' --summary=all.csv");
  CHECK(read("all.csv").starts_with("\xEF\xBB\xBF"));
}

TEST_CASE_FIXTURE(Scratch, "a batch notices that a numbered output has gone") {
  write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
  write("g.yaml",
        "version: 1\ninputs: {input: mesh}\nparams: {to: }\n"
        "nodes: {r: {type: repeat, times: 2, nodes: {w: {type: write_mesh, mesh: input, path: "
        "$to}}}}");
  const std::string batch = "facetflow batch g.yaml input=a.obj 'to=out/{index}/{stem}.ply'";
  REQUIRE(shell(batch).status == 0);
  fs::remove(*this / "out/1/a.ply");
  CHECK(shell(batch).status == 0);
  CHECK(has("out/1/a.ply"));
}

}  // namespace facetflow::test
