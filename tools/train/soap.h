#pragma once

#include <span>
#include <vector>

namespace facetflow::train {

/// Adam (Kingma and Ba 2015) for any array of parameters.
class Adam {
 public:
  explicit Adam(std::size_t size) : means(size), squares(size) {}

  /// Replaces the derivatives with a step of about unit size in each. `step` counts from 1.
  void condition(std::span<float> derivatives, int step);

  std::vector<float> means;
  std::vector<float> squares;
};

/// Adam for one matrix, in the principal axes of its derivatives' rows and columns: SOAP (Vyas et
/// al. 2024). A face's features are nearly parallel, and the answer lies in their small
/// differences, which plain Adam is very slow to find. Both sizes must be multiples of 16.
class Soap {
 public:
  Soap(std::size_t rows, std::size_t columns);

  /// As Adam::condition.
  void condition(std::span<float> derivatives, int step);

 private:
  /// Square matrices by rows.
  struct Axes {
    explicit Axes(std::size_t count);
    /// Takes the eigenvectors of `moments`, and returns the old axes in terms of the new ones.
    std::vector<float> renew();

    std::size_t size;
    std::vector<float> moments;
    std::vector<float> columns;  ///< An axis in each column,
    std::vector<float> rows;     ///< and in each row.
  };

  void observe(std::span<const float> derivatives);
  void renew_axes();
  /// matrix ← left × matrix × right.
  void transform(const std::vector<float>& left, std::span<float> matrix,
                 const std::vector<float>& right);

  Axes left_;
  Axes right_;
  Adam adam_;
  std::vector<float> scratch_;
};

}  // namespace facetflow::train
