#include "facetflow/framework/run/execute.h"

#include <algorithm>
#include <chrono>

#include <fmt/format.h>

#include "facetflow/framework/node.h"
#include "facetflow/framework/support/memory.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/framework/support/whole.h"

namespace facetflow::internal {
namespace {

void prepare_inputs(const Step& step, std::vector<Value>& inputs) {
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    if (!inputs[i]) continue;
    const Operand& operand = step.inputs[i];
    if (operand.convert != nullptr) inputs[i] = converted(inputs[i], operand.convert, operand.name);
    for (const Limit& limit : operand.limits) {
      if (const auto reason = violation(limit.info, inputs[i])) {
        throw Error(in_quotes(limit.name) + " " + *reason);
      }
    }
  }
}

/// Puts the rounds' numbers and variables into the name of a file to write.
Value numbered_output(const Value& file, const Step& step, const Context& context) {
  std::string path = to_text(file);
  std::array<std::vector<std::size_t>, 2> rounds;  // Of `repeat`s, and of `map`s.
  for (const Round* round = context.round; round != nullptr; round = round->outer) {
    const Loop& loop = *round->loop->loop;
    path = numbered(std::move(path), *round->loop, round == context.round, round->index);
    for (std::size_t i = 0; i < round->spellings.size(); ++i)
      path = replace_all(std::move(path), loop.placeholders[i].text, round->spellings[i]);
    rounds[loop.parallel ? 1 : 0].push_back(round->index);
  }
  if (context.round == nullptr) return file;
  for (const std::string& text : placeholders_in(std::filesystem::path(path).filename().string()))
    context.warn(step.name, text + " is no variable of a loop, so it stays in the file's name");
  // What the lists of a `map` hold may not have been known when the graph was checked.
  std::error_code ignored;
  if (!std::filesystem::is_character_file(path, ignored) &&
      !context.monitor->claim(path, rounds[0], rounds[1]))
    throw Error(fmt::format("two entries would write {}; put {{index}} in its name", path));
  return Value::of(OutputFile{path});
}

/// Moves the entries of a port for a map from the end of `inputs` into that port's place.
void pack_named_inputs(const Step& step, std::vector<Value>& inputs) {
  const std::vector<InputSpec>& declared = step.node->inputs;
  for (std::size_t port = 0; port < declared.size(); ++port) {
    if (!declared[port].is_map) continue;
    NamedValues map;
    for (std::size_t i = declared.size(); i < inputs.size(); ++i)
      map.entries.emplace_back(step.inputs[i].name, std::move(inputs[i]));
    inputs.resize(declared.size());
    inputs[port] = Value::of(std::move(map));
  }
}

/// The same in every run of a plan.
std::string name_of_call(const Step& step, const Context& context) {
  std::string name = std::to_string(step.id);
  for (const Round* round = context.round; round != nullptr; round = round->outer)
    name += fmt::format("/{}", round->index);
  return name;
}

/// Numbers and text are the same for all elements, so they depend on none in particular.
void trace_dependence(const Step& step, const Call& call, Dependence dependence,
                      std::span<Value> outputs) {
  const CallOnPart aside(nullptr, "");
  if (step.node->reach) dependence = dependence.through(step.node->reach(call));
  for (Value& output : outputs) {
    if (!is_literal(output.type())) output = output.depending(dependence);
  }
}

std::vector<Value> run_node(const Block& block, const Step& step, std::vector<Value> inputs,
                            const Context& context) {
  Rehearsal* rehearsal = context.options->rehearsal;
  const bool traces = rehearsal != nullptr && !rehearsal->is_over();
  const CallOnPart on_part(rehearsal, rehearsal != nullptr ? name_of_call(step, context) : "");
  Dependence dependence;
  for (Value& input : inputs) {
    if (traces) dependence = dependence.with(input.dependence());
    if (input.is<OutputFile>()) input = numbered_output(input, step, context);
  }
  if (context.catalog->reconcile != nullptr) {
    std::vector<BoundInput> bound;
    for (std::size_t i = 0; i < inputs.size(); ++i)
      bound.push_back({step.inputs[i].name, &inputs[i]});
    context.catalog->reconcile(*step.node, bound);
  }
  pack_named_inputs(step, inputs);
  std::vector<Value> outputs(step.outputs.size());
  const Warn warn = [&](const std::string& message) { context.warn(step.name, message); };
  Call call(inputs, outputs, warn, [&](double done) { context.monitor->got_to(step, done); });
  step.node->run(call);
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    if (!outputs[i] || &outputs[i].type() != block.slots[step.outputs[i].slot].type)
      throw Error(fmt::format("it did not set its output '{}'", step.outputs[i].name));
  }
  if (traces) trace_dependence(step, call, dependence, outputs);
  for (const Value& input : inputs) {
    if (input.is<OutputFile>()) context.monitor->wrote(input.as<OutputFile>().path);
  }
  return outputs;
}

std::vector<Value> run_step(const Block& block, const Step& step, std::vector<Value> inputs,
                            const Context& context) {
  prepare_inputs(step, inputs);
  if (step.node != nullptr) return run_node(block, step, std::move(inputs), context);
  if (step.loop) return run_loop(step, std::move(inputs), context);
  if (step.choice) {
    const std::size_t chosen = step.case_for(inputs[0]);
    if (chosen == 0) throw Error("it has no case for " + in_quotes(to_text(inputs[0])));
    return {inputs[chosen]};
  }
  return {Value::list(*block.slots[step.outputs.front().slot].type->element, std::move(inputs))};
}

}  // namespace

std::string failure_of(const Step& step, const std::string& reason) {
  const auto [name, type, where] = step.as_written();
  const bool is_in_file =
      where.origin && where.origin->kind == Origin::Kind::file && where.begin.line > 0;
  return fmt::format("{}node {} ({}) failed: {}", is_in_file ? where.text() + ": " : "",
                     in_quotes(name), type, reason);
}

Value converted(const Value& value, Conversion convert, const std::string& name) {
  try {
    return convert != nullptr ? value.lending_key(convert(value), ~std::uint64_t{0}) : value;
  } catch (const Cancelled&) {
    throw;
  } catch (const Error& error) {
    throw Error(in_quotes(name) + " " + error.what());
  }
}

std::vector<Value> execute(const Block& block, const Step& step, std::vector<Value> inputs,
                           const Context& context) {
  Monitor& monitor = *context.monitor;
  const auto start = std::chrono::steady_clock::now();
  const auto finish = [&](Status status, const std::string& reason) {
    const std::chrono::duration<double> time = std::chrono::steady_clock::now() - start;
    monitor.finished(step, status, time.count(), reason);
  };
  const auto failure = [&](const std::string& reason) {
    finish(Status::failed, reason);
    return Error(failure_of(step, reason));
  };
  monitor.started(step);
  try {
    std::vector<Value> outputs = run_step(block, step, std::move(inputs), context);
    finish(Status::ran, {});
    monitor.produced(step, outputs);
    return outputs;
  } catch (const Cancelled&) {
    throw;
  } catch (const InnerFailure& error) {
    finish(Status::failed, error.what());
    throw;
  } catch (const std::bad_alloc&) {
    monitor.ran_out_of_memory();
    throw failure("out of memory");
  } catch (const TooLittleMemory& error) {
    monitor.ran_out_of_memory();
    throw failure(error.what());
  } catch (const std::exception& error) {
    throw failure(cause_of(error));
  }
}

}  // namespace facetflow::internal
