#pragma once

// The public name of a header that lives in another folder.
#include "facetflow/nodes/numerics/vec3.h"
