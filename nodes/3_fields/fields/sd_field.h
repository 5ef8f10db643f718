#pragma once

#include "facetflow/nodes/fields/any_field.h"
#include "facetflow/nodes/neighborhoods/neighborhood.h"
#include "facetflow/nodes/sd/sd_options.h"

namespace facetflow::internal {

struct SdFieldResult {
  Value signal;
  int iterations = 0;
  std::vector<double> energy;
};

/// The SD filter for any field of the vertices or faces, with guidance on the same. It minimises
/// the same energy as for normals, but its tolerance goes with ν.
/// @throws Error if an argument belongs to another mesh or domain, or an option is out of range.
SdFieldResult sd_filter_field(const Mesh& mesh, const Neighborhood& neighborhood,
                              const Columns& signal, const Columns& guidance, SdOptions options);

}  // namespace facetflow::internal
