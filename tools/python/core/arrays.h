#pragma once

#include <memory>
#include <span>
#include <vector>

#include <nanobind/ndarray.h>

#include "facetflow/framework/buffer.h"
#include "facetflow/nodes/numerics/vec3.h"

namespace facetflow::python {

/// The package makes its callers' arrays contiguous, and of these types.
template <class T>
using Items = nanobind::ndarray<const T, nanobind::c_contig, nanobind::device::cpu>;
using PointItems = nanobind::ndarray<const double, nanobind::shape<-1, 3>, nanobind::c_contig,
                                     nanobind::device::cpu>;

template <class T>
std::span<const T> span_of(const Items<T>& array) {
  return {array.data(), array.size()};
}

inline std::span<const Point> span_of(const PointItems& array) {
  static_assert(sizeof(Point) == 3 * sizeof(double));
  const void* rows = array.data();
  return {static_cast<const Point*>(rows), array.shape(0)};
}

/// A flat NumPy array of `Scalar` that takes over the buffer.
template <class Scalar, class T>
nanobind::object array_of(Buffer<T> values) {
  auto owned = std::make_unique<Buffer<T>>(std::move(values));
  const std::size_t size = owned->size() * sizeof(T) / sizeof(Scalar);
  owned->reserve(1);  // NumPy takes a null pointer as a request for new memory.
  void* data = owned->data();
  const nanobind::capsule owner(owned.release(), [](void* buffer) noexcept {
    std::default_delete<Buffer<T>>()(static_cast<Buffer<T>*>(buffer));
  });
  return nanobind::ndarray<nanobind::numpy, Scalar>(data, {size}, owner).cast();
}

}  // namespace facetflow::python
