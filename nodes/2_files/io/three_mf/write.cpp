#include "facetflow/nodes/io/three_mf/writers.h"

namespace facetflow::internal {

void write_3mf(const Export& job) {
  const Payload::Content* source = job.file.payload.open<three_mf::PackageKey>();
  const auto write_back =
      job.file.payload.has_same_faces() ? three_mf::updated_package : three_mf::refilled_package;
  job.write((source != nullptr ? write_back(job, three_mf::Package(source->bytes))
                               : three_mf::new_package(job))
                .zipped());
}

}  // namespace facetflow::internal
