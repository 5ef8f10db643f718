#pragma once

#include "tools/command/editor/lengths.h"
#include "tools/command/viewer/scene.h"

namespace facetflow::viewer {

using editor::Settings;

/// What the user has chosen for the graph's inputs, parameters and outputs: on the command line,
/// with the controls, and with the brush. A choice for a name that the graph lacks lies dormant.
class Choices {
 public:
  /// Painted selections are kept in `scratch` until they are saved.
  Choices(const std::vector<internal::Argument>& given, std::filesystem::path scratch);

  /// Takes note of the graph's present inputs, parameters and outputs.
  void take_interface(const Plan& plan);
  /// For another graph, which starts with its defaults and with the same mesh.
  void start_anew(const Plan& plan);
  void rename(const std::string& from, const std::string& to);

  /// Of a parameter or an input. An empty value goes back to the command line's, or the default.
  void set(const std::string& name, const std::string& value);
  /// Lets the graph's own default count again.
  void forget(const std::string& parameter);
  /// An empty selection is as good as none.
  void paint(const std::string& input, const Mesh& mesh, const Selection& selection);

  /// The file for an output.
  void name_output(const std::string& output, const std::string& file);
  /// Before a first Save: settles on a free name for the result, if the user gave none.
  void claim_output();
  /// @throws Error if the result would replace an input.
  void check_output() const;

  [[nodiscard]] const std::vector<internal::Terminal>& params() const { return params_; }
  /// The name of the first input that is a mesh; empty if there is none.
  [[nodiscard]] std::string mesh_input() const;

  /// The values of the parameters that are given.
  [[nodiscard]] Settings settings() const;
  /// Those, and the inputs; with `to_save`, the outputs too.
  [[nodiscard]] std::vector<internal::Argument> arguments(bool to_save) const;
  /// Whether it would save the same.
  [[nodiscard]] bool operator==(const Choices& other) const;

  /// Writes the painted selections beside the output, and returns their paths.
  [[nodiscard]] std::vector<std::string> save_selections() const;

  [[nodiscard]] bool has_painting() const;

  /// What is yet to be chosen or painted, in words.
  [[nodiscard]] std::vector<std::string> hints() const;

  /// The parameters with their present values, for the controls; even if those are wrong.
  [[nodiscard]] Json describe_parameters() const;
  /// The inputs and outputs with their files.
  [[nodiscard]] Json describe_files() const;

  /// The arguments of `facetflow run GRAPH` that give the same result, once the selections are
  /// saved.
  [[nodiscard]] std::string command_line() const;

 private:
  [[nodiscard]] std::string value_of(const std::string& name) const;
  [[nodiscard]] std::string shown_name(const std::string& name, const std::string& file) const;
  [[nodiscard]] std::filesystem::path output_path() const;
  [[nodiscard]] std::filesystem::path saved_path(const std::string& selection) const;

  std::filesystem::path scratch_;
  std::string graph_;
  std::vector<internal::Terminal> inputs_;
  std::vector<internal::Terminal> params_;
  std::vector<internal::Terminal> outputs_;
  Settings given_;
  Settings changes_;
  Settings painted_;  ///< The file for each input; an empty name if it was wiped clean.
  std::filesystem::path claimed_;  ///< A name of ours for the result, which Save may overwrite.
};

bool is_selection(const internal::Terminal& terminal);

/// As it is if a POSIX shell would leave it alone, and otherwise in single quotes.
std::string shell_word(std::string_view text);

}  // namespace facetflow::viewer
