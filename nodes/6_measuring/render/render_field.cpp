#include "facetflow/nodes/render/render.h"

namespace facetflow::internal {
namespace {

template <class Domain, class T>
double value_at(const Mesh& mesh, const Field<Domain, T>& field, Index face,
                const std::array<double, 3>& weights) {
  if constexpr (std::is_same_v<Domain, Face>) {
    return field[face];
  } else {
    const auto [a, b, c] = mesh.triangles()[face];
    return weights[0] * field[a] + weights[1] * field[b] + weights[2] * field[c];
  }
}

}  // namespace

Image render_selection(const Mesh& mesh, const Mesh& framed, const View& view,
                       const Selection& selection) {
  mesh.check_owns(selection, "field");
  return render(mesh, framed, view, [&](Index face, const std::array<double, 3>& weights) {
    return value_at(mesh, selection, face, weights) > 0.5 ? Point{1, 0.55, 0.2} : plain_color;
  });
}

template <class Domain>
Image render_field(const Mesh& mesh, const Mesh& framed, const View& view,
                   const Field<Domain, double>& field, double top) {
  mesh.check_owns(field, "field");
  const ColorScale scale(field.values(), top);
  Image image = render(mesh, framed, view, [&](Index face, const std::array<double, 3>& weights) {
    const Rgb color = scale(value_at(mesh, field, face, weights));
    return Vec3<std::uint8_t>{color[0], color[1], color[2]}.as<double>() / 255;
  });
  append_legend(image, scale);
  return image;
}

template Image render_field(const Mesh&, const Mesh&, const View&, const FaceScalars&, double);
template Image render_field(const Mesh&, const Mesh&, const View&, const VertexScalars&, double);

}  // namespace facetflow::internal
