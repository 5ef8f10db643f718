#include "facetflow/nodes/standard.h"

#include "facetflow/nodes/families.h"

namespace facetflow {
namespace {

/// Numbers on a mesh are green, vectors are red, selections are orange, and neighbourhoods violet.
void add_colors(Registry& registry) {
  for (const auto& [type, color] : std::initializer_list<std::pair<const char*, const char*>>{
           {"mesh", "#0969da"},
           {"scales", "#0e7c86"},
           {"vertex_scalars", "#1a7f37"},
           {"face_scalars", "#5c8001"},
           {"edge_scalars", "#0b8a66"},
           {"vertex_vectors", "#cf222e"},
           {"face_vectors", "#bf3989"},
           {"vertex_points", "#9a3040"},
           {"face_points", "#8f3a7a"},
           {"selection", "#c75300"},
           {"face_selection", "#a86a00"},
           {"edge_selection", "#94491b"},
           {"neighborhood", "#8250df"},
           {"vertex_neighborhood", "#5a4fcf"},
           {"limits", "#85752b"},
           {"laplacian", "#3b6b8f"},
           {"transfer_function", "#7a5c99"},
           {"normal_estimate", "#b0546b"},
           {"colors", "#b13bbf"},
           {"color_samples", "#3f7f6f"}})
    registry.set_color(type, color);
}

}  // namespace

Registry standard_registry() {
  Registry registry;
  internal::add_align_nodes(registry);
  internal::add_attribute_nodes(registry);
  internal::add_coating_nodes(registry);
  internal::add_denoise_nodes(registry);
  internal::add_edge_nodes(registry);
  internal::add_field_nodes(registry);
  internal::add_formula_nodes(registry);
  internal::add_integration_nodes(registry);
  internal::add_io_nodes(registry);
  internal::add_laplacian_nodes(registry);
  internal::add_limit_nodes(registry);
  internal::add_measure_nodes(registry);
  internal::add_mesh_nodes(registry);
  internal::add_neighborhood_nodes(registry);
  internal::add_normal_nodes(registry);
  internal::add_part_nodes(registry);
  internal::add_position_filter_nodes(registry);
  internal::add_remesh_nodes(registry);
  internal::add_render_nodes(registry);
  internal::add_scale_nodes(registry);
  internal::add_sd_nodes(registry);
  internal::add_select_nodes(registry);
  internal::add_shape_nodes(registry);
  internal::add_solid_nodes(registry);
  internal::add_solving_nodes(registry);
  internal::add_table_nodes(registry);
  internal::add_texture_nodes(registry);
  internal::add_vertex_nodes(registry);
  internal::add_standard_graphs(registry);
  add_colors(registry);
  registry.mark_as_standard();
  return registry;
}

}  // namespace facetflow
