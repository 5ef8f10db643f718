#include "facetflow/framework/graph/compile.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/graph/command.h"
#include "facetflow/framework/graph/names/resolve.h"
#include "facetflow/framework/graph/plan/file_clashes.h"
#include "facetflow/framework/graph/typing/params.h"
#include "facetflow/framework/graph/warnings.h"

namespace facetflow::internal {
namespace {

const Document& open_document(const Request& request, DocumentLoader& loader,
                              Diagnostics& diagnostics) {
  const Document* document = request.document ? loader.adopt("", *request.document)
                                              : loader.load(request.graph, command_line());
  if (document == nullptr) diagnostics.raise();
  return *document;
}

/// A plan with what a document says of itself, and no steps.
Plan empty_plan(const Document& document, const Request& request, const Catalog& catalog) {
  Plan plan{.name = request.graph,
            .identity = document.identity,
            .description = document.description,
            .catalog = &catalog};
  for (const GraphInput& input : document.inputs) {
    plan.inputs.push_back({.name = input.name,
                           .type = input.type != nullptr ? input.type->name : "",
                           .info = {.help = input.help},
                           .required = input.required,
                           .exposed_by = input.exposed_by});
  }
  for (const GraphOutput& output : document.outputs)
    plan.outputs.push_back({.name = output.name, .info = {.help = output.help}});
  return plan;
}

std::string hint_for_work(const Plan& plan) {
  if (plan.outputs.empty()) return "give the graph outputs, or a node that writes a file";
  for (const Terminal& output : plan.outputs) {
    if (!output.type.starts_with("list<")) return fmt::format("add {}=FILE", output.name);
  }
  return "no file holds a list, so write each entry in its loop";
}

/// Checks what only the whole plan can tell. @throws GraphError with the mistakes of all passes.
void finish_plan(Plan& plan, const Request& request, Diagnostics& diagnostics) {
  const bool to_run = request.to_run;
  std::vector<SlotId> wanted;
  std::vector<SlotId> results;
  for (const Terminal& output : plan.outputs) {
    results.push_back(output.slot);
    if (output.wanted || !to_run) wanted.push_back(output.slot);
  }
  check_files(plan.top, wanted, diagnostics);
  if (to_run) report_withdrawn(plan.top, steps_to_run(plan.top, wanted), diagnostics);
  diagnostics.throw_if_any();
  if (to_run && !request.may_be_idle && std::ranges::none_of(plan.outputs, &Terminal::wanted) &&
      std::ranges::none_of(plan.top.steps, &Step::writes_files)) {
    diagnostics.fatal(command_line(), "there is nothing to do", hint_for_work(plan));
  }
  mark_superseded(plan.top, results);
}

void note_outlets(const Symbol& symbol, const Meaning& value, Findings& findings) {
  const auto outlet = [](const Meaning& wire, const std::string& name) {
    const bool is_wire = wire.is(Meaning::Kind::wire);
    return Findings::Outlet{name, wire.wire_type(),
                            is_wire ? wire.block->slots[wire.slot].maker : std::nullopt};
  };
  if (symbol.kind == Symbol::Kind::variable)
    findings.outlets[symbol.full_name] = {outlet(value, "")};
  if (symbol.kind != Symbol::Kind::node) return;
  for (const Meaning& output : value.items)
    findings.outlets[symbol.full_name].push_back(outlet(output, output.field));
}

/// Each pass carries on after a mistake, so that all of them are reported at once.
void run_passes(const Registry& registry, const Request& request, Plan& plan, Findings* findings) {
  const Catalog& catalog = registry.catalog();
  Diagnostics diagnostics;

  DocumentLoader loader(catalog, diagnostics, request.parsed, request.open_graph);
  const Document& document = open_document(request, loader, diagnostics);

  const auto graph = resolve_names(document, loader, catalog, diagnostics);

  plan = empty_plan(document, request, catalog);
  Typing typing{&catalog, &diagnostics};
  add_command(typing, *graph, request, plan);
  plan.step_count = typing.step_count;
  for (const GraphParam& param : document.params) {
    plan.params.push_back(typing.param_uses.describe(param));
    plan.params.back().matters_if_given = typing.names.asks_if_given(param);
  }
  if (findings != nullptr) {
    typing.names.for_each([&](const Symbol& symbol, const Meaning& value) {
      note_outlets(symbol, value, *findings);
    });
    findings->cases = std::move(typing.cases);
  }

  finish_plan(plan, request, diagnostics);
  if (!request.to_run) plan.warnings = warnings_of_unused(typing.names.unused(), plan);
}

}  // namespace

Plan compile(const Registry& registry, const Request& request) {
  Plan plan;
  run_passes(registry, request, plan, nullptr);
  return plan;
}

Findings examine(const Registry& registry, const Request& request) {
  Findings findings;
  try {
    run_passes(registry, request, findings.plan, &findings);
  } catch (const GraphError& error) {
    findings.mistakes = error.mistakes();
  }
  return findings;
}

Plan interface_of(const Registry& registry, const Request& request) {
  Diagnostics diagnostics;
  DocumentLoader loader(registry.catalog(), diagnostics, request.parsed, request.open_graph);
  const Document& document = open_document(request, loader, diagnostics);
  diagnostics.throw_if_any();
  Plan plan = empty_plan(document, request, registry.catalog());
  for (const GraphParam& param : document.params)
    plan.params.push_back(ParamUses().describe(param));
  return plan;
}

}  // namespace facetflow::internal
