#include "facetflow/nodes/io/three_mf/writers.h"

namespace facetflow::internal {

void write_3mf(const Export& job) {
  const Payload::Content* source = job.file.payload.open<three_mf::PackageKey>();
  const bool is_update = source != nullptr && job.file.payload.has_same_faces();
  job.write((is_update ? three_mf::updated_package(job, three_mf::Package(source->bytes))
                       : three_mf::new_package(job))
                .zipped());
}

}  // namespace facetflow::internal
