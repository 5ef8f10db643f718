#include "tools/command/cli/batch/summary.h"

#include <cmath>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "facetflow/framework/support/text.h"

namespace facetflow::cli {
namespace {

using TaskStatus = Outcome::Status;

std::string short_numbers(const Outcome& outcome) {
  const auto numbers = nlohmann::ordered_json::parse(outcome.numbers);
  std::vector<std::string> parts;
  for (const auto& entry : numbers.items()) {
    const auto& value = entry.value();
    parts.push_back(
        entry.key() + " " +
        (value.is_number_float() ? fmt::format("{:.4g}", value.get<double>()) : value.dump()));
  }
  return internal::join(parts, ", ");
}

std::string on_one_line(std::string text) {
  std::ranges::replace(text, '\n', ' ');
  return text;
}

/// The items of a list are name_0, name_1 and so on. `cells` is an object of lists, by row.
void add_cells(const std::string& name, const nlohmann::ordered_json& value, std::size_t row,
               nlohmann::ordered_json& cells) {
  if (!value.is_array()) {
    cells[name][row] = value;
    return;
  }
  for (std::size_t i = 0; i < value.size(); ++i)
    add_cells(fmt::format("{}_{}", name, i), value[i], row, cells);
}

internal::Table::Column column_of(std::string name, nlohmann::ordered_json cells,
                                  std::size_t rows) {
  internal::Table::Column column{.name = std::move(name)};
  const bool is_text =
      std::ranges::any_of(cells, [](const auto& cell) { return cell.is_string(); });
  for (std::size_t row = 0; row < rows; ++row) {
    const nlohmann::ordered_json& cell = cells[row];
    if (is_text) {
      column.texts.push_back(cell.is_string() ? cell.get<std::string>() : "");
    } else if (cell.is_boolean()) {
      column.numbers.push_back(cell.get<bool>() ? 1 : 0);
    } else {
      column.numbers.push_back(cell.is_number() ? cell.get<double>() : NAN);
    }
  }
  return column;
}

}  // namespace

const char* name_of(TaskStatus status) {
  constexpr std::array names{"failed", "ran", "up_to_date", "would_run"};
  return names.at(static_cast<std::size_t>(status));
}

std::string Summary::text(double seconds) const {
  std::string text;
  for (std::size_t i = 0; i < tasks_.size(); ++i) {
    if (outcomes_[i].status == TaskStatus::would_run)
      text += fmt::format("would run: {}\n", tasks_[i].input);
    if (outcomes_[i].numbers != "{}")
      text += fmt::format("{}: {}\n", tasks_[i].input, short_numbers(outcomes_[i]));
    for (const std::string& warning : outcomes_[i].warnings)
      text += fmt::format("warning: {}: {}\n", tasks_[i].input, on_one_line(warning));
    if (outcomes_[i].status != TaskStatus::failed) continue;
    text += fmt::format("failed: {}: {}\n", tasks_[i].input,
                        on_one_line(internal::join(outcomes_[i].errors, "; ")));
  }
  const bool dry = count(TaskStatus::would_run) > 0;
  return text + fmt::format(
                    "{}: {} {}, {} up to date, {} failed, {}in {:.1f} s\n",
                    internal::count_of(tasks_.size(), "file"),
                    count(dry ? TaskStatus::would_run : TaskStatus::ran), dry ? "would run" : "ran",
                    count(TaskStatus::up_to_date), count(TaskStatus::failed),
                    warned() > 0 ? fmt::format("{} with warnings, ", warned()) : "", seconds);
}

std::string Summary::json(const std::string& graph, double seconds) const {
  using nlohmann::ordered_json;
  ordered_json files = ordered_json::array();
  for (std::size_t i = 0; i < tasks_.size(); ++i) {
    const Outcome& outcome = outcomes_[i];
    files.push_back({{"input", tasks_[i].input},
                     {"status", name_of(outcome.status)},
                     {"writes", tasks_[i].outputs},
                     {"outputs", ordered_json::parse(outcome.numbers)},
                     {"seconds", outcome.seconds},
                     {"peak_bytes", outcome.peak_bytes},
                     {"warnings", outcome.warnings},
                     {"errors", outcome.errors}});
  }
  const ordered_json whole{{"graph", graph},
                           {"succeeded", count(TaskStatus::failed) == 0},
                           {"seconds", seconds},
                           {"ran", count(TaskStatus::ran)},
                           {"up_to_date", count(TaskStatus::up_to_date)},
                           {"failed", count(TaskStatus::failed)},
                           {"warned", warned()},
                           {"files", files}};
  return whole.dump(2, ' ', true, ordered_json::error_handler_t::replace) + "\n";
}

internal::Table Summary::table() const {
  using nlohmann::ordered_json;
  ordered_json first;
  ordered_json outputs = ordered_json::object();
  ordered_json last;
  for (std::size_t row = 0; row < tasks_.size(); ++row) {
    const Outcome& outcome = outcomes_[row];
    const bool has_run = outcome.seconds > 0;
    first["input"][row] = tasks_[row].input;
    first["status"][row] = name_of(outcome.status);
    const ordered_json numbers = ordered_json::parse(outcome.numbers);
    for (const auto& output : numbers.items())
      add_cells(output.key(), output.value(), row, outputs);
    last["seconds"][row] = has_run ? outcome.seconds : NAN;
    last["peak_bytes"][row] = has_run ? static_cast<double>(outcome.peak_bytes) : NAN;
    last["writes"][row] = internal::join(tasks_[row].outputs, "; ");
    last["warnings"][row] = on_one_line(internal::join(outcome.warnings, "; "));
    last["errors"][row] = on_one_line(internal::join(outcome.errors, "; "));
  }
  internal::Table table;
  for (const ordered_json* group : {&first, &outputs, &last}) {
    for (const auto& column : group->items()) {
      const bool clashes =
          group == &outputs && (first.contains(column.key()) || last.contains(column.key()));
      table.add(
          column_of((clashes ? "outputs." : "") + column.key(), column.value(), tasks_.size()));
    }
  }
  return table;
}

}  // namespace facetflow::cli
