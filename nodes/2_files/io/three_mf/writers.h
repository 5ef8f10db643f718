#pragma once

#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/io/three_mf/package.h"

namespace facetflow::internal::three_mf {

/// The package that a mesh was read from, with what has changed written back into it.
Package updated_package(const Export& job, Package source);

/// A package for a mesh from another format, or whose faces have changed.
Package new_package(const Export& job);

/// What such a package takes over from the file that its mesh was read from.
struct Heritage {
  Package package;                                ///< Without models.
  std::string metadata;                           ///< As XML.
  std::map<std::string, std::string> namespaces;  ///< By prefix, for the names of the metadata.
};

/// Warns of what an old package loses.
Heritage heritage_of(const Export& job);

}  // namespace facetflow::internal::three_mf
