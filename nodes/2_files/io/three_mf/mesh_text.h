#pragma once

#include <span>
#include <string>

#include "facetflow/nodes/io/three_mf/property_writer.h"

namespace facetflow::internal::three_mf {

/// The XML of an object's mesh. It is gathered as text, which takes a fraction of a document's
/// memory. Vertices are numbered as they are added.
class MeshText {
 public:
  /// Adds an object's vertices, moved by `placement`, and its facets. `paint` may be empty.
  /// @throws Error if a vertex is moved out of range.
  void add(const Export& job, const Objects& objects, const Objects::Object& object,
           const Placement& placement, std::span<const Look> looks,
           std::span<const std::string> paint);

  /// Adds a volume as it was stored.
  void add(const Body& body, const Volume& volume);

  [[nodiscard]] std::size_t triangle_count() const { return triangle_count_; }
  /// What lies within the `mesh` element.
  void append_to(std::string& text) &&;

 private:
  std::string vertices_;
  std::string triangles_;
  std::size_t vertex_count_ = 0;
  std::size_t triangle_count_ = 0;
};

}  // namespace facetflow::internal::three_mf
