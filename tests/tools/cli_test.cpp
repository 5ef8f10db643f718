#include <chrono>
#include <csignal>
#include <thread>

#include <nlohmann/json.hpp>

#include "facetflow/nodes/io/mesh_io.h"
#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

struct Cli : Scratch {
  Cli() { write_mesh(add_noise(make_part(16)), *this / "scan.ply"); }

  [[nodiscard]] std::string status_of(const std::string& arguments, const std::string& node) const {
    const auto report = nlohmann::json::parse(shell("facetflow run --json " + arguments).output);
    for (const auto& entry : report.at("nodes")) {
      if (entry.at("name") == node) return entry.at("status");
    }
    return "absent";
  }
};

const std::string denoise = "denoise_guided input=scan.ply ";
const std::string run_denoise = "facetflow run " + denoise;

}  // namespace

TEST_CASE_FIXTURE(Cli, "the demo prints its errors and where it wrote") {
  const auto run = shell("facetflow run demo");
  CHECK(run.status == 0);
  CHECK(run.output == Has("delta_after: "));
  CHECK(run.errors == Has("wrote demo/denoised.ply"));
  CHECK(read_mesh(*this / "demo/denoised.ply").face_count() ==
        read_mesh(*this / "demo/noisy.ply").face_count());
}

TEST_CASE_FIXTURE(Cli, "a second run comes from the cache, with the same bytes") {
  CHECK(status_of(denoise + "output=a.obj", "rounds") == "ran");
  CHECK(status_of(denoise + "output=new/folder/b.obj", "result") == "cached");
  CHECK(read("a.obj") == read("new/folder/b.obj"));
  CHECK(status_of(denoise + "output=c.obj --no-cache", "rounds") == "ran");
  CHECK(shell("facetflow cache info").output == Has("entries  2"));
  CHECK(shell("facetflow cache clear").output == Has("deleted 2 entries"));
  CHECK(files("cache").empty());
}

TEST_CASE_FIXTURE(Cli, "nodes in Python are referred to the package's command") {
  const auto run = shell("facetflow nodes --plugin nodes.py");
  CHECK(run.status == 2);
  CHECK(run.errors == Has("nodes.py: nodes in Python need the facetflow command of the Python"));
}

TEST_CASE_FIXTURE(Cli, "the cache's folder and cap can be set") {
  shell(run_denoise + "--cache-dir=elsewhere --cache-size=20K output=a.ply ");
  CHECK(files("elsewhere").size() == 1);  // Only the record of the run fits.
  CHECK(shell("FACETFLOW_CACHE= XDG_CACHE_HOME=/x FACETFLOW_CACHE_SIZE=3M facetflow cache info")
            .output == "folder   /x/facetflow\nentries  0\nsize     0 B of 3.0 MiB\n");
}

TEST_CASE_FIXTURE(Cli, "a dry run explains, and writes nothing") {
  shell(run_denoise + "output=a.ply ");
  const auto run = shell(run_denoise + "--dry-run output=b.ply sigma_r=0.5 ");
  CHECK(run.output == Has("would run: filtered.sigma_r changed from 0.35 to 0.5"));
  CHECK_FALSE(has("b.ply"));
}

TEST_CASE_FIXTURE(Cli, "a list of settings takes the keys of its default, and only those") {
  const auto enhanced = [&](const std::string& filter) {
    return shell("facetflow run enhance input=scan.ply output=a.off alpha=[2] 'filters=[" + filter +
                 "]' && cat a.off");
  };
  CHECK(enhanced("{nu: 0.3}").output == enhanced("{lambda: 2, eta: 1.5, mu: 20, nu: 0.3}").output);
  CHECK(enhanced("{nu: 0.3}").output != enhanced("{nu: 0.3, mu: 0.1}").output);
  CHECK(enhanced("{lamda: 2}").errors == Has("unknown key 'lamda'; did you mean 'lambda'?"));
  CHECK(enhanced("{nu:2}").errors == Has("put a space after the colon"));
}

TEST_CASE_FIXTURE(Cli, "a missing input or a forgotten output gets a warning") {
  CHECK(shell("facetflow check denoise input=gone.ply").errors == Has("gone.ply does not exist"));
  CHECK(shell("facetflow run denoise input=scan.ply").errors == Has("add output=FILE"));
}

TEST_CASE_FIXTURE(Cli, "mistakes exit with 2, and failures with 1") {
  write("cut.ply", read("scan.ply").substr(0, 1000));
  const std::vector<std::tuple<std::string, int, std::string>> cases{
      {"", 2, "facetflow [OPTIONS] SUBCOMMAND"},
      {"rnu", 2, "did you mean 'run'?"},
      {"demo", 2, "write 'facetflow run demo"},
      {"run demo --threads=0", 2, "--threads"},
      {"run denoise_guide", 2, "did you mean 'denoise_guided'?"},
      {"run denoise_guided scan.ply", 2, "expected name=value"},
      {"run denoise_guided input=scan.ply", 2, "add output=FILE"},
      {"run denoise_guided input=scan.ply output=a.xyz", 2, "a file ending in .obj"},
      {"run denoise_guided input=scan.ply output=a.ply sigma_r=0,35", 2, "comma"},
      {"nodes raed_mesh", 2, "did you mean 'read_mesh'?"},
      {"draw demo -o a.gif", 2, ".svg, .png, .pdf or .dot"},
      {"run convert input=absent.ply output=a.ply", 1, "absent.ply: cannot read the file"},
      {"run convert input=cut.ply output=a.ply", 1, "node 'input' (read_mesh) failed: cut.ply"},
      {"run convert input=scan.ply output=scan.ply/a.ply", 1, "cannot write the file"},
  };
  for (const auto& entry : cases) {
    CAPTURE(std::get<0>(entry));
    const auto run = shell("facetflow " + std::get<0>(entry));
    CHECK(run.status == std::get<1>(entry));
    CHECK(run.errors == Has(std::get<2>(entry)));
    CHECK(run.output.empty());
  }
  CHECK(status_of("convert input=cut.ply output=a.ply", "input") == "failed");
}

TEST_CASE_FIXTURE(Cli, "a field of one mesh in a node of another is a clear error") {
  write("g.yaml", R"(version: 1
nodes:
  cube: {type: make_cube}
  ball: {type: make_sphere}
  normals: {type: face_normals, mesh: ball}
  moved: {type: vertex_update, mesh: cube, normals: normals}
outputs: {output: moved})");
  CHECK(shell("facetflow run g.yaml output=a.ply").errors ==
        Has("node 'moved' (vertex_update) failed: 'normals' was made for another mesh"));
  write("g.yaml", replaced(read("g.yaml"), "face_normals", "vertex_normals"));
  CHECK(shell("facetflow check g.yaml").errors ==
        Has("g.yaml:6:53: error: 'normals' of 'moved' takes face_vectors, but 'normals' is "
            "vertex_vectors"));
}

TEST_CASE_FIXTURE(Cli, "compare prints the measures and can colour the errors") {
  write_mesh(make_plane(2), *this / "flat.obj");
  write_mesh(moved(make_plane(2), [](const Point& p) { return Point{p.x, p.y, p.x + 1}; }),
             *this / "ramp.obj");
  const auto outputs =
      nlohmann::json::parse(
          shell("facetflow run compare input=ramp.obj reference=flat.obj output=a.obj --json")
              .output)
          .at("outputs");
  CHECK(outputs.at("delta").get<double>() == doctest::Approx(45));
  CHECK(outputs.at("d_mean").get<double>() == doctest::Approx(1));
  CHECK(outputs.at("d_max").get<double>() == doctest::Approx(2));
  CHECK(outputs.at("flipped_faces") == 0);
  CHECK(read("a.obj").starts_with("v -1 -1 0 0.99215686 0.90588236 0.14509805\n"));
}

TEST_CASE_FIXTURE(
    Cli, "on a full disk, the cache is a warning and the output an error that loses nothing") {
  // A limit on file size makes writes fail part-way, as a full disk does.
  const std::string limited = "ulimit -f 8; facetflow run ";
  const auto measured = shell(limited + "compare input=scan.ply reference=scan.ply");
  CHECK(measured.status == 0);
  CHECK(measured.errors == Has("warning: going on without storing results"));
  write("precious.ply", "earlier work");
  const auto written = shell(limited + "convert input=scan.ply output=precious.ply --no-cache");
  CHECK(written.status == 1);
  CHECK(written.errors == Has("precious.ply: cannot write the file"));
  CHECK(read("precious.ply") == "earlier work");
  CHECK(files() == std::vector<std::string>{"precious.ply", "scan.ply"});
}

TEST_CASE_FIXTURE(Cli, "two runs share a cache at once") {
  CHECK(shell(run_denoise + "output=a.ply & " + run_denoise + "output=b.ply && wait $!").status ==
        0);
  CHECK(status_of(denoise + "output=c.ply", "result") == "cached");
  CHECK(read("a.ply") == read("c.ply"));
  CHECK(read("b.ply") == read("c.ply"));
}

TEST_CASE_FIXTURE(Cli, "Ctrl-C stops a run within a second and leaves no partial file") {
  std::string work;
  SUBCASE("in a long loop") {
    work = "{type: denoise_guided, input: shape, iterations: 2000000000}";
  }
  SUBCASE("in one long node") {
    work = "{type: denoise_guided, input: shape, vertex_iterations: 2000000000}";
  }
  SUBCASE("while writing") {
    work = "{type: make_cube, resolution: 300}";
  }
  write("g.yaml",
        "version: 1\nnodes:\n  shape: {type: make_cube, resolution: 4}\n  work: " + work +
            "\n  sign: {type: write_mesh, mesh: shape, path: started.obj}"
            "\n  save: {type: write_mesh, mesh: work, path: out/result.stl, encoding: ascii}");
  internal::Process process(command("exec facetflow run g.yaml --threads=2"));
  const fs::path sign = work.find("make_cube") != std::string::npos ? "out" : "started.obj";
  for (int wait = 0; wait < 60'000 && !has(sign); ++wait)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  const auto start = std::chrono::steady_clock::now();
  process.send(SIGINT);
  const auto result = process.wait();
  CHECK(std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() < 1);
  CHECK(result.status == 128 + SIGINT);
  CHECK(result.errors == Has("interrupted"));
  CHECK(files("out").empty());
}

TEST_CASE_FIXTURE(Cli, "the progress bar shows on a terminal only") {
  const std::string run = run_denoise + "--no-cache damage=ignore output=a.ply ";
  CHECK(shell("script -qec '" + run + "' /dev/null").output ==
        Has("[########################] 100%"));
  CHECK(shell("script -qec '" + run + "--quiet' /dev/null").output.empty());
  CHECK(shell(run).errors == "wrote a.ply\n");
}

TEST_CASE_FIXTURE(Cli, "the commands describe themselves, the nodes and the graphs") {
  CHECK(shell("facetflow --version").output.starts_with("facetflow 0."));
  CHECK(shell("facetflow run --help").output == Has("--dry-run"));
  CHECK(shell("facetflow nodes").output == Has("patch_guidance"));
  CHECK(shell("facetflow nodes joint_bilateral_filter").output == Has("σ_r"));
  CHECK(shell("facetflow graphs").output == Has("denoise_guided"));
  CHECK(shell("facetflow graphs denoise_guided").output == Has("vertex_iterations"));
}

TEST_CASE_FIXTURE(Cli, "draw writes each format") {
  for (const auto& [extension, start] :
       {std::pair{"svg", "<?xml"}, {"png", "\x89PNG"}, {"pdf", "%PDF"}, {"dot", "digraph"}}) {
    CHECK(shell(std::string("facetflow draw demo -o a.") + extension).status == 0);
    CHECK(read(std::string("a.") + extension).starts_with(start));
  }
}

TEST_CASE_FIXTURE(Scratch, "commands written as for other programs get a fitting hint") {
  for (const auto& [command, hint] : std::map<std::string, std::string>{
           {"run denoise --input a.ply", "so write input=..."},
           {"run denoise input=a.ply -o b.ply", "so write output=..."},
           {"batch denoise_guided --sigma-r=0.3", "so write sigma_r=0.3"},
           {"run denoise --frobnicate", "--help shows the usage"},
           {"check scan.PLY", "write 'facetflow check denoise input=scan.PLY'"},
           {"run input=a.obj output=b.obj", "write 'facetflow run denoise input=a.obj'"},
           {"check enhance alpha=[1,2] count=3", "command line: error: 'alpha' has 2 entries"},
           {"draw enhance -o a.dot --collapse=smoother", "levels/smoother"}}) {
    const auto run = shell("set -f; facetflow " + command);
    CHECK(run.status == 2);
    CHECK(run.errors == Has(hint));
  }
}

TEST_CASE_FIXTURE(Scratch, "a SIMD target that the user has forced counts in the cache's keys") {
  write("g.yaml",
        "version: 1\nnodes: {m: {type: make_cube}, n: {type: smooth_sinc, input: m}}\noutputs: "
        "{output: n}");
  const auto is_cached = [&](const std::string& target) {
    return shell("FACETFLOW_SIMD=" + target + " facetflow run g.yaml output=a.ply --json").output ==
           Has("cached");
  };
  CHECK_FALSE(is_cached(""));
  CHECK_FALSE(is_cached("sse4"));
  CHECK(is_cached("sse4"));
  CHECK(is_cached(""));
}

TEST_CASE_FIXTURE(Scratch, "an output may replace any input, but not another output") {
  write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
  CHECK(shell("facetflow run compare input=a.obj reference=a.obj output=a.obj").status == 0);
  CHECK(shell("facetflow run denoise input=a.obj output=b.ply removed=./b.ply").errors ==
        Has("would both write"));
}

}  // namespace facetflow::test
