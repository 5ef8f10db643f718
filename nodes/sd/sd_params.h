#pragma once

#include "facetflow/framework/node.h"
#include "facetflow/nodes/sd/sd_solver.h"

namespace facetflow::internal {

/// The four parameters that every node of the SD filter has.
struct SdParams {
  /// `eta_unit` names the distance that η is a multiple of.
  SdParams(NodeDeclaration& node, const SdOptions& defaults, const std::string& eta_unit)
      : lambda(node.param(
            "lambda", defaults.lambda,
            {.help = "How strongly to smooth.", .symbol = "λ", .min = 0, .max = largest_lambda})),
        eta(eta_param(node, defaults.eta, eta_unit)),
        mu(node.param("mu", defaults.mu,
                      {.help = "Differences in the guidance well above this are kept as edges.",
                       .symbol = "μ",
                       .min = least_width})),
        nu(node.param("nu", defaults.nu,
                      {.help = "Differences in the result well above this are kept as edges.",
                       .symbol = "ν",
                       .min = least_width,
                       .max = 1e6})) {}

  static Input<double> eta_param(NodeDeclaration& node, double default_value,
                                 const std::string& unit) {
    return node.param(
        "eta", default_value,
        {.help = "The size of the detail to remove.", .symbol = "η", .unit = unit, .above = 0});
  }

  [[nodiscard]] SdOptions options(const Call& call) const {
    return {.lambda = call[lambda], .eta = call[eta], .mu = call[mu], .nu = call[nu]};
  }

  Input<double> lambda;
  Input<double> eta;
  Input<double> mu;
  Input<double> nu;
};

}  // namespace facetflow::internal
