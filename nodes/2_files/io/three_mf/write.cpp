#include "facetflow/nodes/io/three_mf/writers.h"

namespace facetflow::internal {

void write_3mf(const Export& job) {
  const bool is_update = job.file.package.found && !job.file.has_other_faces;
  job.write((is_update ? three_mf::updated_package(job) : three_mf::new_package(job)).zipped());
}

}  // namespace facetflow::internal
