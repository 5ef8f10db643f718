#pragma once

#include <fmt/format.h>

#include "facetflow/framework/node.h"
#include "facetflow/nodes/sd/sd_solver.h"

namespace facetflow::internal {

/// The four parameters that every node of the SD filter has.
struct SdParams {
  /// `eta_unit` names the distance that η is a multiple of.
  SdParams(NodeDeclaration& node, const SdOptions& usual, const std::string& eta_unit)
      : lambda(node.param(
            "lambda", usual.lambda,
            {.help = "How strongly to smooth.", .symbol = "λ", .min = 0, .max = largest_lambda})),
        eta(node.optional_param<double>(
            "eta", {.help = fmt::format("Leave it out to take the neighbourhood's, or {} if that "
                                        "was made for none.",
                                        usual.eta),
                    .symbol = "η",
                    .unit = eta_unit,
                    .above = 0})),
        mu(node.param("mu", usual.mu,
                      {.help = "Differences in the guidance well above this are kept as edges.",
                       .symbol = "μ",
                       .min = least_width})),
        nu(node.param("nu", usual.nu,
                      {.help = "Differences in the result well above this are kept as edges.",
                       .symbol = "ν",
                       .min = least_width,
                       .max = 1e6})),
        defaults(usual) {}

  /// For the node that makes the neighbourhood.
  static Input<double> eta_param(NodeDeclaration& node, double default_value,
                                 const std::string& unit) {
    return node.param(
        "eta", default_value,
        {.help = "The size of the detail to remove.", .symbol = "η", .unit = unit, .above = 0});
  }

  [[nodiscard]] SdOptions options(const Call& call) const {
    SdOptions options = defaults;
    options.lambda = call[lambda];
    options.eta = call[eta].value_or(defaults.eta);
    options.eta_from_neighborhood = !call[eta];
    options.warn = call.warnings();
    options.mu = call[mu];
    options.nu = call[nu];
    return options;
  }

  Input<double> lambda;
  OptionalInput<double> eta;
  Input<double> mu;
  Input<double> nu;
  SdOptions defaults;
};

}  // namespace facetflow::internal
