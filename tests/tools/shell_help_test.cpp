#include "tests/support/scratch.h"

namespace facetflow::test {

TEST_CASE_FIXTURE(Scratch, "bash completes commands, graphs, settings and options") {
  write("complete.sh", "source '" FACETFLOW_SOURCE_DIR
                       "/tools/command/completion/facetflow.bash'\n"
                       "COMP_LINE=$1 COMP_POINT=${#1}; _facetflow; echo \"${COMPREPLY[*]}\"\n");
  const auto offers = [&](const std::string& line) {
    return shell("bash complete.sh 'facetflow " + line + "'").output;
  };
  CHECK(offers("b") == "batch\n");
  CHECK(offers("run --json smooth_s") == "smooth_sinc\n");
  CHECK(offers("run denoise_guided input=a.ply s") == "sigma_r=\n");
  CHECK(offers("view denoise --p") == "--plugin= --port=\n");
  CHECK(offers("run denoise input=s") == "\n");
}

TEST_CASE_FIXTURE(Scratch, "the manual page has the commands, options and graphs that users see") {
  const std::string page = shell("facetflow manual-page").output;
  CHECK(page == Has(".SS facetflow run GRAPH [name=value]"));
  CHECK(page == Has("\\-\\-sbatch=OPTION"));
  CHECK(page == Has(".B filter_sd"));
  CHECK_FALSE(page == Has("batch\\-task"));
  CHECK_FALSE(page == Has("for\\-batch"));
}

}  // namespace facetflow::test
