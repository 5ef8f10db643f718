#include "facetflow/nodes/io/mesh_io.h"
#include "tests/support/meshes.h"

namespace facetflow::test {

TEST_CASE_FIXTURE(Scratch, "the benchmark reports stages, memory, a peer and live changes") {
  write_mesh(noisy_part(), *this / "scan.ply");
  const auto run = shell(
      "facetflow_benchmark denoise_guided scan.ply iterations=2 --repeats=1 --peer cat scan.ply");
  CHECK(run.status == 0);
  for (const char* row :
       {"rounds/guide", "serial", "%", "speed-up", "peak memory", "times as fast"})
    CHECK(run.output == Has(row));
  CHECK(shell("facetflow_benchmark enhance scan.ply --live alpha=[1,1,1] alpha=[0,1,2]").output ==
        Has("alpha=[0,1,2]"));
  CHECK(
      shell("facetflow_benchmark render_mesh scan.ply output=a.png width=16 height=16 --repeats=1")
          .output == Has("picture"));
  CHECK(shell("facetflow_benchmark convert scan.ply --repeats=1 --peer false").errors ==
        Has("false failed"));
}

TEST_CASE_FIXTURE(Scratch, "FACETFLOW_SIMD takes only the names of instruction sets") {
  CHECK(shell("FACETFLOW_SIMD=avx2 facetflow run demo").status == 0);
  CHECK(shell("FACETFLOW_SIMD=fast facetflow run demo").errors == Has("must be avx2 or sse4"));
}

}  // namespace facetflow::test
