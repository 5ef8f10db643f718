#pragma once

#include <optional>
#include <vector>

#include "facetflow/nodes/mesh/mesh.h"

/// Integration of normal fields (Taubin 2001, Sections 10 and 11.1).
/// Every function throws Error if an argument belongs to another mesh.
namespace facetflow {

struct IntegrationOptions {
  int iterations = 100;
  /// λ: the step, up to 1.
  double lambda = 0.5;
  /// Vertices that keep their positions exactly.
  std::optional<Selection> fixed;
};

struct Integration {
  Mesh mesh;
  /// ψ of Eq. 22 at the end, in the mesh's units squared. It is 0 only for an integrable field.
  double residual = 0;
};

/// Descends ψ by anisotropic Laplacian smoothing. The field is normalised first.
Integration integrate_normals(const Mesh& mesh, const FaceVectors& normals,
                              const IntegrationOptions& options = {});

/// Vertex normals are the face normals of the dual mesh. That is integrated, and the vertices are
/// then resampled from it. The residual is the dual's.
Integration integrate_normals(const Mesh& mesh, const VertexVectors& normals,
                              const IntegrationOptions& options = {});

struct IntegrabilityOptions {
  /// Vertices that keep their positions: the paper's constrained case.
  std::optional<Selection> fixed;
  /// A misfit up to this many degrees counts as none. It is from 0.001 to 10.
  double tolerance = 0.01;
  /// How many misfits to find.
  int count = 6;
};

struct Integrability {
  /// Whether some shape fits the field on every face, and collapses none that has an area now. The
  /// paper also counts shapes that collapse, of which any mesh with a corner on its border has
  /// some.
  bool integrable = false;
  /// h: how many of the misfits are none. Without fixed vertices, 1 means that the shape is unique
  /// but for its size and place; with them, 0 means that the best fit is unique. A fine, smooth
  /// mesh has many ways that fit within the tolerance.
  int freedom = 0;
  /// The least singular values of Ũ, or of U₂ in the constrained case, in ascending order. Each is
  /// the angle, in degrees, whose sine is the root mean square of the sines between a shape's edges
  /// and their faces' planes. They are estimates from above, and rough ones below the tolerance.
  std::vector<double> misfits;
};

/// The test of Section 10.1. A face whose normal is zero is free. It factorises a matrix, so its
/// time and memory grow faster than the mesh. @throws Error if an option is out of range.
Integrability test_integrability(const Mesh& mesh, const FaceVectors& normals,
                                 const IntegrabilityOptions& options = {});

struct FieldSplit {
  FaceVectors normal;      ///< Along each face's own normal.
  FaceVectors tangential;  ///< The rest.
  double residual = 0;     ///< ψ, which comes from the tangential part alone.
};

/// The orthogonal decomposition of Section 10.2.
FieldSplit split_field(const Mesh& mesh, const FaceVectors& field);

}  // namespace facetflow
