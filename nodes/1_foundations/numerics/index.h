#pragma once

#include <cstddef>
#include <cstdint>

namespace facetflow {

/// The number of an element, such as a Mesh's vertex, edge or face. Those have the same numbers in
/// its CGAL::Surface_mesh.
using Index = std::uint32_t;
inline constexpr Index no_index = ~Index{0};

namespace internal {
/// Faces and other samples come in spatially compact blocks of this many, which kernels take as the
/// lanes of a vector.
inline constexpr std::size_t block_size = 16;
}  // namespace internal

}  // namespace facetflow
