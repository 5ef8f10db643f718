#pragma once

#include "facetflow/framework/node.h"
#include "facetflow/nodes/render/figure.h"

namespace facetflow::internal {

/// The ports and parameters that the nodes which write pictures share.
class FigureParams {
 public:
  /// A side to see a mesh from.
  struct Side {
    double azimuth;
    double elevation;
    bool is_six = false;
  };

  /// `size` has the default width and height. Only a picture of one mesh can show six sides. It
  /// sets the node's check too.
  FigureParams(NodeDeclaration& node, const View& size, bool is_of_one_mesh);

  /// What the mesh looks like where no field colours it. The mesh must outlive the paint.
  [[nodiscard]] Paint paint(const Call& call, const Mesh& mesh) const;

  /// Gives the figure its settings, and writes it.
  void write(Call& call, Figure figure) const;

 private:
  OptionalInput<Mesh> frame_;
  Input<OutputFile> path_;
  Input<int> width_;
  Input<int> height_;
  Input<std::string> up_;
  Choice<Side> side_;
  OptionalInput<double> azimuth_;
  OptionalInput<double> elevation_;
  Input<double> zoom_;
  Input<std::vector<double>> center_;
  Choice<bool> perspective_;
  Choice<bool> smooth_;
  Input<double> light_azimuth_;
  Input<double> light_elevation_;
  Input<bool> shadows_;
  Input<bool> occlusion_;
  Choice<bool> own_colors_;
  Input<bool> wireframe_;
  Input<int> antialiasing_;
  Choice<std::optional<Rgb>> background_;
  Input<bool> scale_bar_;
  OptionalInput<std::string> length_unit_;
  Output<std::string> up_axis_;
};

}  // namespace facetflow::internal
