#include "facetflow/nodes/standard.h"

#include "facetflow/nodes/families.h"

namespace facetflow {

Registry standard_registry() {
  Registry registry;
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
  internal::add_solving_nodes(registry);
  internal::add_table_nodes(registry);
  internal::add_texture_nodes(registry);
  internal::add_vertex_nodes(registry);
  internal::add_standard_graphs(registry);
  registry.mark_as_standard();
  return registry;
}

}  // namespace facetflow
