#pragma once

#include "tools/train/samples.h"

namespace facetflow::train {

/// Random weights with which a network leaves the estimate as it is.
void initialize(Network& network, std::uint64_t seed);

/// Improves the network by `steps` steps of SOAP, and returns the mean loss of
/// the last tenth. The result does not depend on the number of threads.
double optimize(Network& network, std::span<const Sample* const> samples, int steps, double rate,
                std::uint64_t seed);

}  // namespace facetflow::train
