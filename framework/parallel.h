#pragma once

// The public name of a header that lives in another folder.
#include "facetflow/framework/support/parallel.h"
