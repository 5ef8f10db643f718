#pragma once

#include "facetflow/framework/registry.h"

void add_inflate_node(facetflow::Registry& registry);
