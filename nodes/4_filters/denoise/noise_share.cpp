#include "facetflow/nodes/denoise/noise_share.h"

#include <algorithm>

#include "facetflow/nodes/denoise/denoise.h"
#include "facetflow/nodes/mesh/geometry.h"

namespace facetflow::internal {
namespace {

/// Faces are numbered for locality, so a run of them is a piece of the surface.
std::vector<Index> faces_to_judge(std::size_t count) {
  constexpr std::size_t pieces = 4;
  const std::size_t length = std::min<std::size_t>(12'000, (count + pieces - 1) / pieces);
  std::vector<Index> faces;
  for (std::size_t piece = 0; piece < pieces; ++piece) {
    const std::size_t first = piece * count / pieces;
    for (std::size_t face = first; face < std::min(first + length, (piece + 1) * count / pieces);
         ++face)
      faces.push_back(static_cast<Index>(face));
  }
  return faces;
}

}  // namespace

double noise_share(const Mesh& mesh, const Mesh& smoother) {
  const std::vector<Index> faces = faces_to_judge(mesh.face_count());
  std::vector<Triangle> triangles;
  for (const Index face : faces) triangles.push_back(mesh.triangles()[face]);
  const Mesh pieces(mesh.points().values(), triangles);
  const FaceVectors noisy = face_normals(pieces);
  const FaceVectors clean = face_normals(denoise(pieces));
  const FaceVectors smooth = face_normals(smoother);
  const FaceScalars areas = face_areas(pieces);
  // Sums of squares would be ruled by the few steep faces.
  const Point sums = parallel_sum(noisy.size(), [&](std::size_t face) {
    const Vector& below = smooth[faces[pieces.source_face(face)]];
    return areas[face] *
           Vector{norm(noisy[face] - clean[face]), norm(noisy[face] - below), 0}.as<double>();
  });
  return sums.y > 0 ? std::min(std::pow(sums.x / sums.y, 2), 1.0) : 0;
}

}  // namespace facetflow::internal
