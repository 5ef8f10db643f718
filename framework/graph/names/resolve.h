#pragma once

#include <memory>

#include "facetflow/framework/graph/document/loader.h"
#include "facetflow/framework/graph/names/resolved.h"

namespace facetflow::internal {

/// The second pass. It reports the mistakes that depend on no type and on no value of a parameter.
/// The result refers to the documents of `loader`.
std::unique_ptr<ResolvedGraph> resolve_names(const Document& document, DocumentLoader& loader,
                                             const Catalog& catalog, Diagnostics& diagnostics);

}  // namespace facetflow::internal
