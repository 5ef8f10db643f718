#include "facetflow/nodes/io/three_mf/paint.h"

#include <algorithm>
#include <charconv>
#include <optional>

#include <fmt/format.h>

#include "facetflow/nodes/io/xml.h"

namespace facetflow::internal::three_mf {
namespace {

using Weights = std::array<double, 3>;

/// Which piece of a divided triangle holds a point, and the point's weights in that piece. The
/// weights start at the corner that the division is counted from. `sides` are halved: the one that
/// lies opposite, the two beside it, or all three.
std::pair<unsigned, Weights> piece_at(unsigned sides, const Weights& weights) {
  const auto [a, b, c] = weights;
  if (sides == 1)
    return b >= c ? std::pair(0U, Weights{a, b - c, 2 * c})
                  : std::pair(1U, Weights{2 * b, c - b, a});
  if (a >= 0.5) return {0, {2 * a - 1, 2 * b, 2 * c}};
  if (sides == 2)
    return c <= a ? std::pair(1U, Weights{2 * (a - c), 1 - 2 * a, 2 * c})
                  : std::pair(2U, Weights{b, c - a, 2 * a});
  if (b >= 0.5) return {1, {2 * a, 2 * b - 1, 2 * c}};
  if (c >= 0.5) return {2, {2 * b, 2 * c - 1, 2 * a}};
  return {3, {1 - 2 * c, 1 - 2 * a, 1 - 2 * b}};
}

/// A tree of pieces in hexadecimal digits, which are read from the end. The low two bits of a digit
/// count the halved sides. The high two are the corner that they are counted from, and the pieces
/// follow, the last first. Without halved sides they are the state, and 3 says that it goes on.
class Strokes {
 public:
  /// `is_bambus` says how states above 16 go on.
  Strokes(std::string_view text, bool is_bambus) : rest_(text), is_bambus_(is_bambus) {}

  /// The digits of the state at a point, or nothing if this is no such tree.
  std::optional<std::string_view> state_at(const Weights& weights) {
    const std::string_view state = read(weights, 0);
    return is_sound_ && rest_.empty() ? std::optional(state) : std::nullopt;
  }

 private:
  static constexpr int most_depth = 64;

  unsigned digit() {
    unsigned value = 0;
    is_sound_ = is_sound_ && !rest_.empty() &&
                std::from_chars(&rest_.back(), &rest_.back() + 1, value, 16).ec == std::errc();
    if (is_sound_) rest_.remove_suffix(1);
    return value;
  }

  std::string_view read(const Weights& weights, int depth) {
    const std::string_view before = rest_;
    const unsigned code = digit();
    const unsigned sides = code & 3U;
    const unsigned high = code >> 2U;
    if (sides == 0) {
      unsigned more = high == 3 ? digit() : 0;
      while (is_bambus_ && more == 15) more = digit();
      for (int i = 0; !is_bambus_ && more == 14 && i < 2; ++i) digit();
      return before.substr(rest_.size());
    }
    is_sound_ = is_sound_ && high < 3 && depth < most_depth;
    const auto [wanted, within] =
        piece_at(sides, {weights[high % 3], weights[(high + 1) % 3], weights[(high + 2) % 3]});
    std::string_view state;
    for (unsigned piece = sides + 1; piece-- > 0 && is_sound_;) {
      const std::string_view own = read(within, depth + 1);
      if (piece == wanted) state = own;
    }
    return state;
  }

  std::string_view rest_;
  bool is_bambus_;
  bool is_sound_ = true;
};

/// Nothing unless it is a slicer's strokes.
std::optional<std::string_view> state_at(pugi::xml_attribute attribute, const Weights& weights) {
  constexpr std::array<std::string_view, 4> prusas{"custom_supports", "custom_seam",
                                                   "mmu_segmentation", "fuzzy_skin"};
  const std::string_view name = local_name(attribute.name());
  if (!name.starts_with("paint_") && std::ranges::count(prusas, name) == 0) return std::nullopt;
  return Strokes(attribute.value(), name.starts_with("paint_")).state_at(weights);
}

std::string as_attribute(const char* name, std::string_view value) {
  return fmt::format(R"( {}="{}")", name, xml_escaped(value));
}

}  // namespace

bool is_paint(pugi::xml_attribute attribute) {
  constexpr std::array<std::string_view, 7> usual{"v1", "v2", "v3", "pid", "p1", "p2", "p3"};
  return std::ranges::count(usual, attribute.name()) == 0;
}

std::string paint_of(pugi::xml_node triangle) {
  std::string text;
  for (const pugi::xml_attribute attribute : triangle.attributes()) {
    if (is_paint(attribute)) text += as_attribute(attribute.name(), attribute.value());
  }
  return text;
}

std::string paint_at(pugi::xml_node triangle, const std::array<double, 3>& weights) {
  std::string text;
  for (const pugi::xml_attribute attribute : triangle.attributes()) {
    if (!is_paint(attribute)) continue;
    const std::optional<std::string_view> state = state_at(attribute, weights);
    if (state != "0") text += as_attribute(attribute.name(), state.value_or(attribute.value()));
  }
  return text;
}

bool is_divided(pugi::xml_node triangle) {
  const auto has_pieces = [](pugi::xml_attribute own) {
    return state_at(own, {1, 0, 0}).value_or(own.value()) != own.value();
  };
  return !triangle.find_attribute(has_pieces).empty();
}

}  // namespace facetflow::internal::three_mf
