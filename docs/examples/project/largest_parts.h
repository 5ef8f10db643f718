#pragma once

#include "facetflow/framework/registry.h"

void add_largest_parts_node(facetflow::Registry& registry);
