#pragma once

#include "facetflow/framework/digest.h"

/// Cache keys hold the identity of the code that makes a result, so changed code never finds the
/// results of the old. It is the linker's build ID, or without one a hash of the file.
namespace facetflow::internal {

/// Of the program or module that facetflow is linked into.
const Digest& build_identity();

/// Of the loaded library that holds `address`, and of all the libraries that it needs.
Digest library_identity(const void* address);

}  // namespace facetflow::internal
