#include "facetflow/framework/plugin.h"

#include "inflate.h"
#include "largest_parts.h"

namespace {

void add_example_nodes(facetflow::Registry& registry) {
  add_inflate_node(registry);
  add_largest_parts_node(registry);
}

}  // namespace

FACETFLOW_PLUGIN(add_example_nodes);
