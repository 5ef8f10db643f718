#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/families.h"
#include "facetflow/nodes/fields/convert.h"
#include "facetflow/nodes/fields/denoise_field.h"
#include "facetflow/nodes/fields/statistics.h"

namespace facetflow::internal {
namespace {

auto declare_change_of_domain(On on, const char* summary, const char* details) {
  return [=](NodeDeclaration& node) {
    node.describe(summary, details);
    node.cheap();
    const auto mesh = node.input<Mesh>("mesh", "The mesh.");
    const auto field = node.untyped_input("field", all_field_types(), "A field or selection.");
    const auto result = node.inferred_output(
        "field", field_types({on}, {Item::number, Item::point, Item::direction, Item::flag}),
        "The same kind of values.");
    node.check([=](Checking& use) {
      use.outputs[result.index] =
          FieldKind{on, kind_of_field(use.inputs[field.index].type).item}.type();
    });
    node.reach({.rings = 1});
    node.run([=](Call& call) {
      call.set(result, moved_to(on, call[mesh], Columns::of(call[field])).field());
    });
  };
}

NodeDeclaration::Types lists_of_numbers() {
  return {&type_of<std::vector<double>>(), &type_of<std::vector<int>>()};
}

Buffer<double> numbers_in(const Value& value) {
  if (value.type().element == nullptr) return std::move(Columns::of(value).parts.front());
  Buffer<double> numbers;
  for (const Value& item : value.items())
    numbers.push_back(item.is<int>() ? item.as<int>() : item.as<double>());
  return numbers;
}

void declare_statistics(NodeDeclaration& node) {
  node.describe("Sums up a field or a list of numbers.",
                "Each vertex, edge or triangle counts once, unless its value is missing. A "
                "selection counts as ones and zeros.");
  node.cheap();
  auto types = field_types({On::vertices, On::faces, On::edges}, {Item::number, Item::flag});
  std::ranges::copy(lists_of_numbers(), std::back_inserter(types));
  const auto field = node.untyped_input("field", types, "The values.");
  const auto share = node.param(
      "quantile", 0.95, {.help = "The share of values below that output.", .min = 0, .max = 1});
  const std::array outputs{
      std::pair(node.output<double>("min", "The least."), &Statistics::min),
      std::pair(node.output<double>("max", "The largest."), &Statistics::max),
      std::pair(node.output<double>("mean", "The mean."), &Statistics::mean),
      std::pair(node.output<double>("median", "The median."), &Statistics::median),
      std::pair(node.output<double>("sum", "The sum."), &Statistics::sum),
      std::pair(node.output<double>("quantile", "Linear between two values."),
                &Statistics::quantile),
      std::pair(node.output<double>("deviation", "The standard deviation."),
                &Statistics::deviation)};
  const auto count = node.output<int>("count", "How many are not missing. None is a warning.");
  node.run([=](Call& call) {
    const Statistics result = statistics_of(numbers_in(call[field]), call[share]);
    if (result.count == 0) call.warnings()("there are no values, so the results are missing");
    for (const auto& [output, member] : outputs) call.set(output, result.*member);
    call.set(count, static_cast<int>(result.count));
  });
}

void check_score_count(const Buffer<double>& scores, std::size_t entries) {
  if (scores.size() != entries) {
    throw Error(fmt::format("there are {} for {}", count_of(scores.size(), "score"),
                            count_of(entries, "entry", "entries")));
  }
}

/// The first of the best, among the scores that are not missing.
std::size_t best_of(const Buffer<double>& scores, double sign, std::size_t entries) {
  check_score_count(scores, entries);
  const auto best = std::ranges::min_element(scores, {}, [&](double score) {
    return std::pair(std::isnan(score), std::isnan(score) ? 0 : sign * score);
  });
  if (std::isnan(*best)) throw Error("every score is missing");
  return static_cast<std::size_t>(best - scores.begin());
}

void declare_pick(NodeDeclaration& node) {
  node.describe("Takes one entry of a list: the best by a score, or one by its number.",
                "Give one of `least`, `greatest` and `index`. Of equal scores the first wins.");
  node.cheap();
  const auto from = node.untyped_input("from", {}, "The list.");
  const auto least =
      node.untyped_input("least", lists_of_numbers(), "A score for each entry.", false);
  const auto greatest = node.untyped_input("greatest", lists_of_numbers(), "Likewise.", false);
  const auto index =
      node.optional_param<int>("index", {.help = "From 0; or from -1 for the last."});
  const auto value = node.inferred_output("value", {}, "The entry.");
  const auto place = node.output<int>("index", "Its number, from 0.");
  node.check([=](Checking& use) {
    const auto is_given = [&](std::size_t input) { return use.inputs[input].type != nullptr; };
    if (std::ranges::count_if(std::array{least.index, greatest.index, index.index}, is_given) != 1)
      throw InputMistake(from.index, "pick needs exactly one of 'least', 'greatest' and 'index'");
    use.outputs[value.index] = use.inputs[from.index].type->element;
  });
  node.reach(Reach());
  node.run([=](Call& call) {
    const Value::List& entries = call[from].items();
    if (entries.empty()) throw Error("the list is empty");
    std::size_t chosen = 0;
    if (const std::optional<int> number = call[index]) {
      chosen = static_cast<std::size_t>(*number < 0 ? *number + std::ssize(entries) : *number);
      if (chosen >= entries.size())
        throw Error(fmt::format("there is no entry {} in a list of {}", *number, entries.size()));
    } else {
      chosen = best_of(numbers_in(call[least] ? call[least] : call[greatest]), call[least] ? 1 : -1,
                       entries.size());
    }
    call.set(value, entries[chosen]);
    call.set(place, static_cast<int>(chosen));
  });
}

void declare_sort(NodeDeclaration& node) {
  node.describe("Puts a list in the order of a score for each entry.",
                "Entries with equal scores keep their order, or with `descending` reverse it.");
  node.cheap();
  const auto from = node.untyped_input("from", {}, "The list.");
  const auto by = node.untyped_input("by", lists_of_numbers(), "A score for each entry.");
  const auto descending = node.param("descending", false, {.help = "Put the greatest first."});
  const auto sorted = node.inferred_output("list", {}, "The same entries.");
  node.check([=](Checking& use) { use.outputs[sorted.index] = use.inputs[from.index].type; });
  node.reach(Reach());
  node.run([=](Call& call) {
    const Value::List& entries = call[from].items();
    const auto scores = numbers_in(call[by]);
    check_score_count(scores, entries.size());
    if (std::ranges::any_of(scores, [](double score) { return std::isnan(score); }))
      throw Error("a score is missing");
    std::vector<std::size_t> order(entries.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](std::size_t i) { return scores[i]; });
    if (call[descending]) std::ranges::reverse(order);
    Value::List result;
    for (const std::size_t i : order) result.push_back(entries[i]);
    call.set(sorted, Value::list(*call[from].type().element, std::move(result)));
  });
}

void declare_denoise_field(NodeDeclaration& node) {
  node.describe("Removes random noise from a field and keeps its steps, with nothing to set.",
                "What is missing stays so, and takes no part. Vectors go component by component.");
  const auto types = field_types({On::vertices, On::faces}, {Item::number, Item::point});
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto field = node.untyped_input("field", types, "The noisy values.");
  const auto result = node.inferred_output("field", types, "The same without the noise.");
  const auto noise = node.output<double>("noise", "Its standard deviation, in the field's units.");
  node.check([=](Checking& use) {
    const FieldKind kind = kind_of_field(use.inputs[field.index].type);
    use.outputs[result.index] =
        FieldKind{kind.on, kind.width() == 1 ? Item::number : Item::point}.type();
  });
  node.run([=](Call& call) {
    Columns columns = Columns::of(call[field]);
    double squares = 0;
    for (Buffer<double>& part : columns.parts) {
      DenoisedField denoised = denoise_field(call[mesh], columns.kind.on, part);
      part = std::move(denoised.values);
      squares += denoised.noise * denoised.noise;
    }
    if (squares == 0) call.warnings()("no noise was found, so nothing has changed");
    call.set(result, columns.field());
    call.set(noise, std::sqrt(squares / static_cast<double>(columns.parts.size())));
  });
}

}  // namespace

void add_field_nodes(Registry& registry) {
  const std::string family = "Fields";
  registry.add_node(family, "to_faces",
                    declare_change_of_domain(
                        On::faces, "Gives each face the mean of a field over its corners or edges.",
                        "Missing values do not count. A face is selected if all its corners are, "
                        "or any of its edges."));
  registry.add_node(
      family, "to_vertices",
      declare_change_of_domain(
          On::vertices, "Gives each vertex the mean of a field over its faces or edges.",
          "Missing values do not count. A vertex is selected if any of those is."));
  registry.add_node(family, "statistics", declare_statistics);
  registry.add_node(family, "denoise_field", declare_denoise_field);
  registry.add_node("Control", "pick", declare_pick);
  registry.add_node("Control", "sort", declare_sort);
  add_field_conversions(registry);
}

}  // namespace facetflow::internal
