#pragma once

// The public name of a header that lives in another folder.
#include "facetflow/nodes/neighborhoods/neighborhood.h"
