#include "facetflow/framework/plugin.h"

#include "inflate.h"

FACETFLOW_PLUGIN(add_inflate_node);
