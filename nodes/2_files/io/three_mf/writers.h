#pragma once

#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/io/three_mf/package.h"

namespace facetflow::internal::three_mf {

/// The package that a mesh was read from, with what has changed written back into it.
Package updated_package(const Export& job, Package source);

/// The same for a mesh whose faces have changed. They go into the objects that they came from.
Package refilled_package(const Export& job, Package source);

/// A package for a mesh from another format.
Package new_package(const Export& job);

}  // namespace facetflow::internal::three_mf
