#include "tests/support/tiles.h"

#include <algorithm>
#include <numbers>

#include <fmt/format.h>

#include "facetflow/framework/cache/disk_cache.h"
#include "facetflow/framework/support/memory.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::test {
namespace {

/// 110,000 faces, three times as dense at one end as at the other, so that no tile has the whole's
/// mean edge.
struct UnevenScan : TileBench {
  UnevenScan() {
    static const Mesh scan = add_noise(
        moved(make_bumpy_cube(96), [](const Point& p) { return std::exp(0.55 * p.x) * p; }),
        {.sigma = 0.1});
    write_mesh(scan, *this / input);
    memory = std::size_t{16} << 20U;
  }

  /// The mean angle between the two results' faces, and that of the worst thousandth, in degrees.
  [[nodiscard]] std::pair<double, double> angles() const {
    const Buffer<Point> a = result("whole").file().points;
    const internal::MeshFile b = result("tiled").file();
    std::vector<double> all;
    for (std::size_t face = 0; face < b.face_count(); ++face) {
      const auto normal = [&](const Buffer<Point>& at) {
        return cross(at[b.face(face)[1]] - at[b.face(face)[0]],
                     at[b.face(face)[2]] - at[b.face(face)[0]]);
      };
      all.push_back(angle_between(normal(a), normal(b.points)) * 180 / std::numbers::pi);
    }
    std::ranges::sort(all);
    return {std::reduce(all.begin(), all.end()) / static_cast<double>(all.size()),
            all[all.size() * 999 / 1000]};
  }

  void check_no_seam(const std::string& graph, std::vector<internal::Argument> arguments = {}) {
    CAPTURE(graph);
    milestones = 0;
    REQUIRE(run(graph, std::move(arguments)) == "");
    CHECK(milestones >= 1);
    const auto [mean, worst] = angles();
    CHECK(mean < 0.15);
    CHECK(worst < 2);
  }

  [[nodiscard]] Buffer<Point> points_of(const std::string& name) const {
    return result(name).file().points;
  }
};

/// Moves each vertex to the mean of its neighbours, `steps` times.
void declare_blur(NodeDeclaration& node, bool tells_reach) {
  node.describe("Blurs.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto steps = node.param("steps", 12, {.help = "How often."});
  const auto result = node.output<Mesh>("mesh", "The result.");
  if (tells_reach)
    node.reach([=](const Call& call) { return Reach{.rings = static_cast<double>(call[steps])}; });
  node.run([=](Call& call) {
    Mesh now = call[mesh];
    for (int step = 0; step < call[steps]; ++step) {
      Buffer<Point> sums(now.vertex_count(), Point{});
      std::vector<double> counts(sums.size());
      for (const Triangle& face : now.triangles()) {
        for (std::size_t k = 0; k < 3; ++k) {
          sums[face[k]] += now.points()[face[(k + 1) % 3]];
          ++counts[face[k]];
        }
      }
      now = now.with_points(
          internal::tabulate(sums.size(), [&](std::size_t i) { return sums[i] / counts[i]; }));
    }
    call.set(result, now);
  });
}

std::string graph_of(const std::string& nodes) {
  return "version: 1\ninputs: {input: mesh}\noutputs: {output: last}\nnodes:\n" + nodes;
}

}  // namespace

TEST_CASE_FIXTURE(UnevenScan, "the filters give in tiles what they give in memory") {
  check_no_seam("smooth_taubin");
  check_no_seam("smooth_sinc", {{"weights", "cotangent"}});
  check_no_seam("smooth_anisotropic");
  memory *= 2;
  check_no_seam("smooth_flow");
  check_no_seam("denoise_normals");
  check_no_seam("denoise_guided");
  check_no_seam("filter_sd", {{"size", "0.1"}});
  memory *= 2;
  check_no_seam("denoise");
  CHECK(tiled.outputs[0].second.as<double>() ==
        doctest::Approx(whole.outputs[0].second.as<double>()).epsilon(0.1));
  CHECK(to_text(tiled.outputs[2].second) == to_text(whole.outputs[2].second));
}

TEST_CASE_FIXTURE(UnevenScan,
                  "the SD filter stops in each tile at the step at which the whole does") {
  memory *= 2;
  check_no_seam("filter_sd");
  write("steps.yaml", graph_of(R"(
  near: {type: sd_neighborhood, mesh: input}
  normals: {type: face_normals, mesh: input}
  filtered: {type: sd_filter, mesh: input, neighborhood: near, signal: normals}
  steps: {type: compute, with: {p: input, n: filtered.iterations}, value: 0 * p.x + n}
  last: {type: set_attribute, mesh: input, name: steps, field: steps}
)"));
  REQUIRE(run("steps.yaml") == "");
  CHECK(read("tiled/out.ply").compare(read("whole/out.ply")) == 0);
}

TEST_CASE_FIXTURE(UnevenScan, "a size that is wider than a halo takes the rest from the proxy") {
  memory *= 3;
  check_no_seam("enhance");
  CHECK(to_short_text(tiled.outputs[0].second) == to_short_text(whole.outputs[0].second));
}

TEST_CASE_FIXTURE(UnevenScan, "limits hold in tiles") {
  const Buffer<Point> start = read_mesh(*this / input).file().points;
  std::string pins = fmt::format("# facetflow selection 1 of {} vertices\n", start.size());
  for (std::size_t vertex = 0; vertex < start.size(); vertex += 10)
    pins += fmt::format("{}\n", vertex);
  check_no_seam(
      "smooth_taubin",
      {{"fixed", write("pins.txt", pins).string()}, {"max_move", "0.002"}, {"along", "z"}});
  const Buffer<Point> end = points_of("tiled");
  std::size_t faults = 0;
  for (std::size_t i = 0; i < start.size(); ++i) {
    const Point move = end[i] - start[i];
    faults += move.x != 0 || move.y != 0 || std::abs(move.z) > (i % 10 == 0 ? 0 : 0.002) ? 1U : 0U;
  }
  CHECK(faults == 0);

  const double volume = volume_of(read_mesh(*this / input));
  REQUIRE(run_tiles("smooth_laplacian") == "");
  const double lost = volume - volume_of(result("tiled"));
  check_no_seam("smooth_laplacian", {{"volume", "restore"}});
  CHECK(std::abs(volume - volume_of(result("tiled"))) < 0.02 * lost);
  CHECK(tiled.warnings.empty());
}

TEST_CASE_FIXTURE(UnevenScan, "what only some tiles would warn of is no warning") {
  write("part.yaml",
        graph_of("  top: {type: select_box, mesh: input, relative: true, from: [0, 0, 0], to: [$x, "
                 "1, 1]}\n"
                 "  last: {type: smooth_taubin, input: input, region: top}\nparams: {x: 0.2}\n"));
  check_no_seam("part.yaml");
  CHECK(warnings_of(tiled) == "");
  REQUIRE(run("part.yaml", {{"x", "-1"}}) == "");
  CHECK(warnings_of(tiled) == warnings_of(whole));
}

TEST_CASE_FIXTURE(UnevenScan, "a user's graph of formulas runs in tiles, with its reach added up") {
  write("own.yaml", graph_of(R"(
  up: {type: vertex_normals, mesh: input}
  near: {type: neighborhood_within, mesh: input, distance: 0.05}
  rounds:
    type: repeat
    times: 5
    start: {p: first}
    nodes: {mean: {type: gather, over: near, with: {p: p}, value: p.j}}
    next: {p: mean}
  first: {type: compute, with: {p: input}, value: p}
  height: {type: compute, with: {p: input, q: rounds.p, n: up}, value: 'dot(q - p, n)'}
  moved: {type: set_points, mesh: input, points: rounds.p}
  tagged: {type: set_attribute, mesh: moved, name: height, field: height}
  areas: {type: face_areas, mesh: moved}
  last: {type: set_attribute, mesh: tagged, name: area, field: areas}
)"));
  check_no_seam("own.yaml");
  CHECK(angles().second < 1e-3);
  for (const auto columns :
       {&internal::MeshFile::vertex_attributes, &internal::MeshFile::face_attributes}) {
    const internal::Attribute ours = (result("tiled").file().*columns).at(0);
    const internal::Attribute theirs = (result("whole").file().*columns).at(0);
    double furthest = 0;
    for (std::size_t i = 0; i < theirs.size(); ++i)
      furthest = std::max(furthest, std::abs(ours[i] - theirs[i]));
    CHECK(ours.name == theirs.name);
    CHECK(furthest < 1e-6);
  }
}

TEST_CASE_FIXTURE(UnevenScan, "a plugin's node runs in tiles if it tells its reach") {
  registry.add_node("Own", "blur", [](NodeDeclaration& node) { declare_blur(node, true); });
  registry.add_node("Own", "mute_blur", [](NodeDeclaration& node) { declare_blur(node, false); });
  write("own.yaml", graph_of("  last: {type: blur, mesh: input}\n"));
  memory /= 2;
  check_no_seam("own.yaml");
  CHECK(angles().second < 1e-6);

  const auto refusal = [&](const std::string& nodes) {
    write("own.yaml", graph_of(nodes));
    const auto report = run_within(plan_for("own.yaml", {}, "refused"), {}, {memory, false});
    CHECK(report.nodes.empty());
    return internal::join(report.errors, "\n");
  };
  CHECK(refusal("  last: {type: mute_blur, mesh: input}\n") ==
        Has("MiB of memory, but 8.0 MiB is allowed; it cannot run in tiles, since the node 'last' "
            "(mute_blur) needs the whole mesh"));
  CHECK(refusal("  rim: {type: select_boundary, mesh: input}\n  last: {type: blur, mesh: input, "
                "steps: rim.count}\n") == Has("'rim' (select_boundary) needs the whole mesh"));
  extension = ".glb";
  CHECK(refusal("  last: {type: blur, mesh: input}\n") ==
        Has("only PLY, OBJ and STL files are streamed"));
}

TEST_CASE_FIXTURE(
    UnevenScan,
    "a tile that runs out of memory is cut up, and a reach that cannot fit is refused") {
  registry.add_node("Own", "greedy", [](NodeDeclaration& node) {
    node.describe("Has room for 30,000 faces.");
    const auto mesh = node.input<Mesh>("mesh", "The mesh.");
    const auto result = node.output<Mesh>("mesh", "The same.");
    node.reach(Reach());
    node.run([=](Call& call) {
      if (call[mesh].face_count() > 30'000) throw std::bad_alloc();
      call.set(result, moved(call[mesh], [](const Point& p) { return 2.0 * p; }));
    });
  });
  write("own.yaml", graph_of("  last: {type: greedy, mesh: input}\n"));
  memory /= 2;
  REQUIRE(run_tiles("own.yaml") == "");
  CHECK(notes == Has("that did not fit"));
  CHECK(points_of("tiled") ==
        moved(read_mesh(*this / input), [](const Point& p) { return 2.0 * p; }).source_points());

  registry.add_node("Own", "blur", [](NodeDeclaration& node) { declare_blur(node, true); });
  write("own.yaml", graph_of("  last: {type: blur, mesh: input, steps: 300}\n"));
  CHECK(run_tiles("own.yaml") == Has("the graph reads so far around each vertex"));
}

TEST_CASE_FIXTURE(UnevenScan,
                  "a stopped run goes on from its finished tiles, and leaves nothing else") {
  struct Stopper : internal::Observer {
    void milestone(const std::string& /*message*/) override { stop.request_stop(); }
    std::stop_source stop;
  } stopper;
  memory /= 2;
  options.threads = 1;
  REQUIRE(run_tiles("smooth_taubin") == "");
  const std::string at_once = read("tiled/out.ply");
  fs::remove_all(*this / "tiled");

  internal::DiskCache disk(*this / "cache");
  options = {.disk = &disk, .stop = stopper.stop.get_token(), .observer = &stopper};
  run_tiles("smooth_taubin");
  CHECK(tiled.cancelled);
  CHECK(files().size() == 2);
  CHECK(disk.usage().entries == 1);

  options = {.disk = &disk, .observer = this};
  REQUIRE(run_tiles("smooth_taubin", {{"iterations", "9"}}) == "");
  CHECK(notes == "");
  REQUIRE(run_tiles("smooth_taubin") == "");
  CHECK(notes == Has("an earlier run has finished 1 of"));
  CHECK(read("tiled/out.ply") == at_once);
  CHECK(files() == std::vector<std::string>{"in.ply", "tiled/out.ply"});
}

}  // namespace facetflow::test
