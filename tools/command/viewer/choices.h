#pragma once

#include "facetflow/framework/graph/compile.h"
#include "tools/command/viewer/scene.h"

namespace facetflow::viewer {

/// What the user has chosen: on the command line, with the controls, and with the brush.
class Choices {
 public:
  /// Painted selections are kept in `scratch` until they are saved. @throws Error for mistakes.
  Choices(const Registry& registry, internal::Request given, std::filesystem::path scratch);

  /// An empty value goes back to the command line's, or the default.
  void set(const std::string& parameter, const std::string& value);
  /// An empty selection is as good as none.
  void paint(const std::string& input, const Mesh& mesh, const Selection& selection);

  /// Takes note of the graph's present inputs, parameters and outputs. @throws Error for mistakes.
  void read_interface();
  /// And of the files that it touches without the page's choices. @throws Error for mistakes.
  void read_files();
  /// Goes on with what a copy has read.
  void take_reading(const Choices& copy);

  /// With `to_save`, the plan writes the outputs.
  /// @throws Error for its mistakes, and if a parameter would have it touch another file.
  [[nodiscard]] Plan compile(bool to_save) const;

  /// Before a first Save: takes another name, if the user gave none and ours has been taken since.
  void claim_output();

  /// Writes the painted selections beside the output, and returns their paths.
  [[nodiscard]] std::vector<std::string> save_selections() const;

  /// The inputs that the graph needs, and that are yet to be painted.
  [[nodiscard]] std::vector<std::string> unpainted() const;

  /// The parameters with their present values, for the controls; even if those are wrong.
  [[nodiscard]] Json describe_parameters() const;

  /// The arguments of `facetflow run` that give the same result, once the selections are saved.
  [[nodiscard]] std::string command_line() const;

 private:
  using Settings = std::map<std::string, std::string>;

  [[nodiscard]] internal::Request request(const Settings& changes, bool to_save) const;
  [[nodiscard]] std::filesystem::path saved_path(const std::string& selection) const;

  const Registry* registry_;
  internal::Request given_;
  std::filesystem::path scratch_;
  std::filesystem::path output_;
  std::filesystem::path suggestion_;  ///< Empty once the output is the user's to overwrite.
  /// The graph without the user's choices, and so not fit to run.
  std::shared_ptr<const Plan> interface_;
  std::vector<std::filesystem::path> may_read_;
  std::vector<std::filesystem::path> may_write_;
  Settings changes_;
  Settings painted_;  ///< The file for each input; an empty name if it was wiped clean.
};

bool is_selection(const internal::Terminal& terminal);

/// As it is if a POSIX shell would leave it alone, and otherwise in single quotes.
std::string shell_word(std::string_view text);

}  // namespace facetflow::viewer
