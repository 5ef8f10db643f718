#pragma once

#include <array>
#include <string>
#include <string_view>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// Which way is up in the pictures of a mesh.
struct UpAxis {
  /// What a user may set. With `auto`, the mesh decides.
  static constexpr std::array<std::string_view, 7> settings{"auto", "x",  "y", "z",
                                                            "-x",   "-y", "-z"};

  /// The axis that is set; or else that of the mesh's format; or else a guess from its shape.
  /// @throws Error if `setting` is not among the settings.
  static UpAxis of(const Mesh& mesh, std::string_view setting = "auto");

  /// "y, as in glTF files", "z, guessed from how it stands".
  [[nodiscard]] std::string in_words() const;
  /// From the mesh towards one who sees it from the front.
  [[nodiscard]] Point front() const;
  [[nodiscard]] Point direction() const;

  std::string name = "z";
  std::string reason;  ///< Empty if it was set.
};

}  // namespace facetflow::internal
