#pragma once

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "facetflow/framework/graph/compile.h"
#include "facetflow/framework/graph/document/loader.h"
#include "facetflow/framework/graph/expression.h"

namespace facetflow::internal {

/// Turns documents into a Plan. Nodes are compiled when first referred to, so they may be written
/// in any order and their steps still come out in an order that runs. After a mistake it carries on
/// with a broken expression, which causes no further messages.
///
/// Each group of its methods has a source of its own.
class Compiler {
 public:
  Compiler(const Catalog& catalog, ParsedFiles* parsed)
      : catalog_(&catalog), loader_(catalog, diagnostics_, parsed) {}

  Plan compile(const Request& request);
  Plan interface_of(const Request& request);

 private:
  using Settings = std::map<std::string, Expression>;

  /// Where a value goes, and what is allowed there.
  struct Use {
    const InputSpec* spec;
    const ValueType* type;  ///< The spec's first type; a list or an item of it on the way there.
    Scope* scope;           ///< Whose block is to hold the value.
    std::string owner;      ///< The name, in `scope`, of the node that takes it.
    int loops = 0;          ///< The levels of lists that loops will take off `type`.
  };

  // compile_command.cpp: the graph as a command.
  const Document& open(const Request& request);
  void check_arguments(const Document& document, const Request& request);
  Expression parse_argument(const Argument& argument);
  Expression bind_input(const GraphInput& input, const Argument* file, bool to_run, Scope& scope);
  void bind_output(const GraphOutput& output, const Expression& value, const Argument* file,
                   const Request& request, Scope& scope);
  Expression add_file_step(const NodeType& type, const std::string& name, Settings settings,
                           Scope& scope);
  Expression input_as(const ValueType& type, const std::string& reader, Scope& scope);
  Expression source_of(const Expression& value, const ValueType& type);
  void describe_params(const Document& document);

  // compile_params.cpp: the values of a graph's parameters, and which of them are in effect.
  void bind_params(const Document& document, const Settings& settings, Scope& scope);
  void check_replaced(const Document& document, const GraphParam& param);
  void report_withdrawn(const Block& block, const std::vector<bool>& runs);

  // compile_warnings.cpp: what is allowed, but probably not meant.
  void warn_of_unused();

  // compile_nodes.cpp: nodes and sub-graphs.
  Expression compile_graph(const Document& document, const Settings& settings, Scope& scope);
  void compile_nodes(const Yaml* nodes, Scope& scope);
  const Expression& compile_node(Scope::Node& node, Scope& scope, const Location& referrer);
  Expression compile_by_type(const Yaml& yaml, Scope& scope);
  Expression compile_subgraph(const Yaml& yaml, const Yaml& type, Scope& scope);
  Settings read_settings(const Yaml& yaml, const std::vector<std::string>& known, Scope& scope);

  // compile_steps.cpp: from a node's settings to its step.
  void report_missing(const InputSpec& spec, const std::string& name, const Yaml* yaml,
                      const Location& where);
  bool add_named_operands(const Expression& map, const InputSpec& spec, Scope& scope,
                          const std::string& owner, std::vector<Operand>& operands);
  std::vector<OutputSpec> check_use(const Step& step, const Settings& settings, const Block& block);
  Expression add_node_step(const NodeType& type, const std::string& name, const Location& where,
                           const Settings& settings, Scope& scope, const Yaml* yaml = nullptr);
  Step new_step(const std::string& name, std::string type, const Location& where,
                const Scope& scope);
  static Expression add_step(Step step, const std::vector<OutputSpec>& outputs, Scope& scope);

  // compile_choices.cpp: `choose`.
  Expression compile_choice(const Yaml& yaml, Scope& scope);
  Expression choose_case(const Yaml& yaml, const Yaml& chosen, Scope& scope);
  const ValueType* common_type(const std::vector<Yaml>& cases, Scope& scope);
  Expression add_choice_step(const Yaml& yaml, const Expression& word, const Operand& by,
                             const ValueType& type, Scope& scope);

  // compile_loops.cpp: `repeat` and `map`.
  Expression compile_loop(const Yaml& yaml, bool parallel, Scope& scope);
  void bind_rounds(const Yaml& yaml, bool parallel, Scope& body);
  Expression list_in(const Yaml& entry, const Scope& body);
  std::optional<std::size_t> bind_entries(const Yaml& entry, Scope& body);
  void bind_states(const Yaml& yaml, Scope& body);
  void finish_states(const Yaml& yaml, Scope& body, std::vector<OutputSpec>& outputs);
  void collect(const Yaml& yaml, Scope& body, std::vector<OutputSpec>& outputs);
  void bind_until(const Yaml& yaml, Scope& body, std::vector<OutputSpec>& outputs);
  std::optional<Expression> numbered_input(const Expression& path, const Scope& scope);
  void declare_variable(const Yaml& entry, Expression value, Scope& body);

  // compile_names.cpp: from YAML to expressions, and from names to what they stand for.
  Expression evaluate(const Yaml& yaml, Scope* scope);
  void complete_entries(const GraphParam& param, Expression& value);
  Expression look_up_param(const Yaml& yaml, Scope& scope);
  Expression look_up(const Expression& word);
  static bool is_name(const Expression& word);
  Expression select(const Expression& value, const std::string& field, const std::string& owner,
                    const Location& where);
  Expression copy(const Expression& value, const Location& where);

  // compile_values.cpp: from expressions to typed slots.
  Operand to_operand(const Expression& value, const InputSpec& spec, Scope& scope,
                     const std::string& owner);
  Expression to_wire(const Expression& value, const std::string& name, Scope& scope);
  const ValueType* infer_type(const Expression& value);
  const ValueType* infer_data_type(const Expression& value);
  const ValueType* accepted_type(const Expression& value, const InputSpec& spec);
  void note_use(const Expression& value, const Use& use);
  Operand coerce(const Expression& value, const Use& use);
  Operand coerce_word(const Expression& word, const Use& use);
  Operand coerce_list(const Expression& list, const Use& use);
  Operand coerce_entry(const Expression& entry, const Use& use);
  Operand coerce_wire(const Expression& wire, const Use& use);
  Operand add_constant(Value constant, const Expression& value, const Use& use);

  const Catalog* catalog_;
  Diagnostics diagnostics_;
  DocumentLoader loader_;
  Plan plan_;
  std::deque<Scope> scopes_;
  std::deque<BlockBuilder> blocks_;
  std::vector<Expression> input_wires_;
  std::vector<const Document*> open_graphs_;
  std::vector<const Scope::Node*> open_nodes_;
  std::map<const GraphParam*, Terminal> param_uses_;  ///< What its uses say about each.
  std::size_t node_count_ = 0;
  std::size_t value_count_ = 0;
};

}  // namespace facetflow::internal
