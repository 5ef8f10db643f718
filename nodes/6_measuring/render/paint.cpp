#include "facetflow/nodes/render/paint.h"

#include <map>

#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal {
namespace {

constexpr Point plain_color{0.83, 0.82, 0.8};

auto blend_of(const CornerWeights& weights, const auto& value) {
  return weights[0] * value(0) + weights[1] * value(1) + weights[2] * value(2);
}

template <class T>
double value_at(const Mesh& mesh, const Field<Vertex, T>& field, Index face,
                const CornerWeights& weights) {
  return blend_of(weights, [&](std::size_t k) { return field[mesh.triangles()[face][k]]; });
}

/// Between the four nearest texels.
Point texture_color(const Image& image, const Material& material, const Point& uv) {
  const auto width = static_cast<double>(image.width);
  const auto height = static_cast<double>(image.height);
  const double x = uv.x * width - 0.5;
  const double y = uv.y * height - 0.5;
  const auto texel = [&](double right, double up) {
    const Point middle{(std::floor(x) + right + 0.5) / width, (std::floor(y) + up + 0.5) / height,
                       0};
    return image.color(image.pixel_at(material.wrapped(middle)));
  };
  const double right = x - std::floor(x);
  const double up = y - std::floor(y);
  return (1 - up) * ((1 - right) * texel(0, 0) + right * texel(1, 0)) +
         up * ((1 - right) * texel(0, 1) + right * texel(1, 1));
}

class OwnColors {
 public:
  explicit OwnColors(const Mesh& mesh)
      : mesh_(&mesh),
        materials_(mesh.file()),
        uvs_(face_uvs(mesh)),
        of_vertices_(mesh.file().vertex_attributes),
        of_faces_(mesh.file().face_attributes) {
    for (const Companion* image : materials_.images()) {
      if (image->found && !uvs_.empty()) images_[image] = decode_texture(*image);
    }
  }

  [[nodiscard]] Point at(Index face, const CornerWeights& weights) const {
    const Index polygon = mesh_->source_face(face);
    const Material* material = materials_.of_face(polygon);
    const auto image = images_.find(material != nullptr ? material->image : nullptr);
    if (const FaceUvs uvs = image != images_.end() ? uvs_[face] : std::nullopt) {
      const Point uv = blend_of(weights, [&](std::size_t k) { return (*uvs)[k]; });
      return texture_color(image->second, *material, material->transformed(uv));
    }
    if (of_vertices_) {
      return blend_of(weights, [&](std::size_t k) {
        return of_vertices_.rgb(mesh_->source_vertex(mesh_->triangles()[face][k]));
      });
    }
    if (of_faces_ && of_faces_.has(polygon)) return of_faces_.rgb(polygon);
    // White is what a material has that says nothing.
    if (material == nullptr || material->color == Point{1, 1, 1}) return plain_color;
    const Point& color = material->color;
    if (mesh_->file().material_space != ColorSpace::linear) return color;
    return {to_srgb(color.x), to_srgb(color.y), to_srgb(color.z)};
  }

 private:
  const Mesh* mesh_;
  Materials materials_;
  std::vector<FaceUvs> uvs_;
  Colors of_vertices_;
  Colors of_faces_;
  std::map<const Companion*, Image> images_;
};

}  // namespace

Paint plain_paint() {
  return [](Index, const CornerWeights&) { return plain_color; };
}

Paint own_paint(const Mesh& mesh) {
  return [colors = std::make_shared<const OwnColors>(mesh)](
             Index face, const CornerWeights& weights) { return colors->at(face, weights); };
}

Paint paint_of(const Mesh& mesh, const Selection& selection) {
  return [&](Index face, const CornerWeights& weights) {
    return value_at(mesh, selection, face, weights) > 0.5 ? Point{1, 0.55, 0.2} : plain_color;
  };
}

Paint paint_of(const Mesh& mesh, const VertexScalars& field, const ColorScale& scale) {
  return [&](Index face, const CornerWeights& weights) {
    return fractions_of(scale(value_at(mesh, field, face, weights)));
  };
}

Paint paint_of(const Mesh& /*mesh*/, const FaceScalars& field, const ColorScale& scale) {
  return [&](Index face, const CornerWeights&) { return fractions_of(scale(field[face])); };
}

}  // namespace facetflow::internal
