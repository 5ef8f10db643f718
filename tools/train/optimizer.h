#pragma once

#include <variant>

#include "tools/train/samples.h"
#include "tools/train/soap.h"

namespace facetflow::train {

/// A network in training. A copy goes on from where the original stands.
class Learner {
 public:
  /// With random weights that leave the estimate as it is.
  explicit Learner(std::uint64_t seed);

  /// Takes `steps` steps of SOAP, whose rate goes evenly from the first of `rates` to the second.
  /// Returns their mean loss. The result does not depend on the number of threads.
  double learn(std::span<const Sample* const> samples, int steps, std::array<double, 2> rates);

  /// The mean of the latest few hundred steps' weights, which is steadier than the last.
  [[nodiscard]] const Network& network() const { return average_; }

 private:
  /// An array of the parameters, and what turns its derivatives into steps.
  struct Part {
    std::size_t first;
    std::size_t size;
    std::variant<Soap, Adam> method;
  };

  /// `change` holds the part's derivatives.
  void improve(Part& part, std::span<float> change, float rate);

  Network present_{};
  Network average_{};
  std::vector<Part> parts_;
  std::uint64_t seed_;
  int steps_ = 0;
};

}  // namespace facetflow::train
