#pragma once

#include <array>
#include <string>
#include <string_view>

#include "facetflow/nodes/numerics/rotation.h"

namespace facetflow::internal {

struct LengthUnit {
  std::string_view name;  ///< As 3MF spells it.
  std::string_view symbol;
  double millimeters;
};

inline constexpr std::array<LengthUnit, 6> length_units{{{"micron", "µm", 0.001},
                                                         {"millimeter", "mm", 1},
                                                         {"centimeter", "cm", 10},
                                                         {"meter", "m", 1000},
                                                         {"inch", "in", 25.4},
                                                         {"foot", "ft", 304.8}}};

/// Null if there is none of this name.
const LengthUnit* find_unit(std::string_view name);

inline constexpr std::array<std::string_view, 6> axis_names{"x", "y", "z", "-x", "-y", "-z"};

/// For one of those as up: the directions to the right, up, and towards one who sees the front.
Matrix3 upright_axes(std::string_view up);

/// What a mesh's coordinates mean. Either part is empty unless the file or the user states it.
struct Frame {
  std::string unit;
  std::string up;

  /// This one, with the other's parts where it states none.
  [[nodiscard]] Frame or_else(const Frame& other) const {
    return {unit.empty() ? other.unit : unit, up.empty() ? other.up : up};
  }
  /// From these coordinates to the other's, as far as both are stated.
  [[nodiscard]] Matrix3 conversion_to(const Frame& other) const;

  bool operator==(const Frame&) const = default;
  static void members(auto& self, auto& archive) { archive(self.unit, self.up); }
};

}  // namespace facetflow::internal
