#include "tests/support/workbench.h"

#include <algorithm>
#include <fstream>

#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::test {
namespace {

auto adder(std::atomic<int>& calls, bool cheap) {
  return [&calls, cheap](NodeDeclaration& node) {
    node.describe("Adds.");
    if (cheap) node.cheap();
    const auto a = node.required_param<double>("a", {});
    const auto b = node.param("b", 0.0, {.help = "The second term.", .min = -1000, .max = 1000});
    const auto sum = node.output<double>("sum", "");
    node.run([=, &calls](Call& call) {
      ++calls;
      call.set(sum, call[a] + call[b]);
    });
  };
}

void declare_count(NodeDeclaration& node) {
  node.describe("Counts.");
  const auto n = node.param("n", 0, {.min = 0});
  const auto total = node.output<int>("total", "");
  const auto items = node.output<std::vector<double>>("items", "");
  node.run([=](Call& call) {
    std::vector<double> numbers;
    for (int i = 1; i <= call[n]; ++i) numbers.push_back(i);
    call.set(total, call[n]);
    call.set(items, numbers);
  });
}

void declare_check(NodeDeclaration& node) {
  node.describe("Fails past a limit.");
  const auto value = node.required_param<double>("value", {});
  const auto limit = node.param("limit", 0.0, {});
  const auto same = node.output<double>("value", "");
  node.run([=](Call& call) {
    call.warnings()("checking");
    if (call[value] > call[limit]) throw Error("too large");
    call.set(same, call[value]);
  });
}

void declare_exceeds(NodeDeclaration& node) {
  node.describe("Compares.");
  const auto value = node.required_param<double>("value", {});
  const auto limit = node.param("limit", 0.0, {});
  const auto holds = node.output<bool>("holds", "");
  node.run([=](Call& call) { call.set(holds, call[value] > call[limit]); });
}

void declare_pick(NodeDeclaration& node) {
  node.describe("Picks.");
  const auto word = node.choice<double>("word", {{"one", 1}, {"two", 2}}, {});
  const auto value = node.output<double>("value", "");
  node.run([=](Call& call) { call.set(value, call[word]); });
}

void declare_read_number(NodeDeclaration& node) {
  node.describe("Reads.");
  node.cheap();
  const auto more = [](const fs::path& path, std::string_view) {
    return std::vector<fs::path>{path.string() + ".more"};
  };
  const auto path = node.input_file("path", "", more);
  const auto value = node.output<double>("value", "");
  node.run([=](Call& call) {
    double extra = 0;
    std::ifstream(more(call[path].path, "").front()) >> extra;
    call.set(value, std::stod(std::string(internal::read_file(call[path].path).view())) + extra);
  });
}

void declare_write_number(NodeDeclaration& node) {
  node.describe("Writes.");
  const auto value = node.required_param<double>("value", {});
  const auto path = node.required_param<OutputFile>("path", {});
  node.run([=](Call& call) {
    internal::write_file(call[path].path, std::to_string(std::lround(call[value])));
  });
}

void declare_wrap(NodeDeclaration& node) {
  node.describe("Wraps.");
  const auto value = node.param("value", 0.0, {});
  const auto parcel = node.output<Parcel>("parcel", "");
  node.run([=](Call& call) { call.set(parcel, Parcel(call[value])); });
}

void declare_unwrap(NodeDeclaration& node) {
  node.describe("Unwraps.");
  const auto parcel = node.input<Parcel>("parcel", "");
  const auto extra = node.optional_input<Parcel>("extra", "");
  const auto value = node.output<double>("value", "");
  node.run([=](Call& call) {
    call.set(value, call[parcel].value + call[extra].value_or(Parcel(0)).value);
  });
}

}  // namespace

Parcel::Parcel(double number) : value(number) {
  most_alive = std::max(most_alive.load(), ++alive);
}

Workbench::Workbench() {
  registry.add_node("Toys", "add", adder(additions, false));
  registry.add_node("Toys", "cheap_add", adder(additions, true));
  registry.add_node("Toys", "count", declare_count);
  registry.add_node("Toys", "check", declare_check);
  registry.add_node("Toys", "exceeds", declare_exceeds);
  registry.add_node("Toys", "pick", declare_pick);
  registry.add_node("Toys", "read_number", declare_read_number);
  registry.add_node("Toys", "write_number", declare_write_number);
  registry.add_node("Toys", "wrap", declare_wrap);
  registry.add_node("Toys", "unwrap", declare_unwrap);
}

internal::Plan Workbench::compile(const std::string& yaml, const Arguments& arguments,
                                  bool to_run) const {
  const fs::path file = scratch.write("graph.yaml", "version: 1\n" + yaml);
  return internal::compile(registry,
                           {.graph = file.string(), .arguments = arguments, .to_run = to_run});
}

std::string Workbench::mistakes(const std::string& yaml, const Arguments& arguments) const {
  return replaced(error_of([&] { compile(yaml, arguments, false); }), (scratch / "").string(), "");
}

internal::RunReport Workbench::run(const std::string& yaml, const Arguments& arguments) const {
  return internal::run(compile(yaml, arguments), options);
}

std::string Workbench::result(const std::string& yaml, const Arguments& arguments) const {
  const internal::RunReport report = run(yaml, arguments);
  return report.succeeded() ? to_text(report.outputs.at(0).second)
                            : internal::replace_all(internal::join(report.errors, "\n"),
                                                    scratch.path().string() + "/", "");
}

const internal::NodeReport& node_named(const internal::RunReport& report, const std::string& name) {
  const auto node = std::ranges::find(report.nodes, name, &internal::NodeReport::name);
  if (node == report.nodes.end()) throw Error("no node is named " + name);
  return *node;
}

std::string statuses(const internal::RunReport& report) {
  std::vector<std::string> parts;
  for (const internal::NodeReport& node : report.nodes) {
    if (node.depth == 0) parts.push_back(node.name + "=" + std::string(to_text(node.status)));
  }
  return internal::join(parts, " ");
}

}  // namespace facetflow::test
