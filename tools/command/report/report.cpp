#include "tools/command/report/report.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/draw/dot.h"
#include "facetflow/framework/draw/render.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/render/figure.h"
#include "tools/command/report/charts.h"
#include "tools/command/report/page_parts.h"
#include "tools/command/report/sheets.h"
#include "tools/command/report/style_files.h"

namespace facetflow::report {
namespace {

using internal::ColorScale;
using internal::type_of;

constexpr const char* in_edges = "mean edge lengths";

/// The pictures of a report share one view. They are flat-shaded, since single faces matter here.
struct Camerawork {
  Mesh framed;
  internal::View view;
  internal::Style style{.smooth = false, .shadows = false};

  [[nodiscard]] std::string of(const Mesh& mesh, std::string_view caption) const {
    return picture(snapshot(mesh, framed, view, style), caption);
  }

  [[nodiscard]] std::string of(const Mesh& mesh, const Selection& selection,
                               std::string_view caption) const {
    return picture(figure_of(mesh, internal::paint_of(mesh, selection)).draw(), caption);
  }

  [[nodiscard]] std::string of(const Mesh& mesh, const VertexScalars& field,
                               const internal::Legend& legend, std::string_view caption) const {
    internal::Figure figure = figure_of(mesh, paint_of(mesh, field, legend.scale));
    figure.legend = legend;
    return picture(figure.draw(), caption);
  }

  [[nodiscard]] internal::Figure figure_of(const Mesh& mesh, const internal::Paint& paint) const {
    return {.panels = {{mesh, paint}}, .framed = framed, .view = view, .style = style};
  }
};

/// The edges of both meshes from near enough to see them, and where the surfaces part.
std::string pictures_of_new_faces(const Mesh& before, const Mesh& after, const Camerawork& whole) {
  constexpr double edges_across = 120;
  const auto [low, high] = bounding_box(before);
  Camerawork near = whole;
  near.style.wireframe = true;
  const double edge = std::sqrt(mean_edge_length(before)) * std::sqrt(mean_edge_length(after));
  if (edge > 0) near.view.zoom = std::clamp(norm(high - low) / edge / edges_across, 1.0, 1e3);
  std::string html;
  for (const auto& [mesh, name] : {std::pair(&before, "before"), {&after, "after"}}) {
    html += near.of(*mesh,
                    fmt::format("The {} {}", internal::count_of(mesh->face_count(), "face"), name));
  }
  const display::Gaps gaps(before, after);
  const auto add = [&](const Mesh& mesh, const VertexScalars& field, std::string_view caption) {
    if (std::ranges::max(field) > 0) {
      html += whole.of(mesh, field,
                       {ColorScale(field.values(), {.top = gaps.top()}), "distance", in_edges},
                       caption);
    }
  };
  add(before, gaps.of_before, "Distance of the input from the result, in mean edge lengths");
  add(after, gaps.of_after, "Distance of the result from the input, in mean edge lengths");
  return html;
}

std::string messages(const std::vector<std::string>& texts, std::string_view kind) {
  std::string html;
  for (const std::string& text : texts)
    html += fmt::format("<p class=\"{}\">{}</p>\n", kind, as_prose(text));
  return html;
}

bool is_charted(const internal::ValueType* type) {
  return type == &type_of<FaceScalars>() || type == &type_of<VertexScalars>() ||
         type == &type_of<EdgeScalars>() || type == &type_of<std::vector<double>>();
}

bool is_pictured(const internal::ValueType* type) {
  return type == &type_of<VertexScalars>() || type == &type_of<Selection>();
}

bool is_on_sheet(const Plan& plan, SlotId slot) {
  return std::ranges::any_of(plan.top.steps, [&](const Step& step) {
    return has_sheet(step) && std::ranges::count(step.outputs, slot, &internal::Result::slot) > 0;
  });
}

/// Empty if the value has no chart.
std::string chart_of(const Value& value, std::string_view name) {
  if (value.is<FaceScalars>())
    return histogram_chart(value.as<FaceScalars>().values(), name, "faces");
  if (value.is<VertexScalars>())
    return histogram_chart(value.as<VertexScalars>().values(), name, "vertices");
  if (value.is<EdgeScalars>())
    return histogram_chart(value.as<EdgeScalars>().values(), name, "edges");
  return value.is<std::vector<double>>() && value.items().size() > 1
             ? list_chart(value.as<std::vector<double>>(), name)
             : "";
}

std::string drawing(const Plan& plan, const internal::DrawOptions& options) {
  try {
    const std::string svg = internal::lay_out(to_dot(plan, options), "svg");
    return svg.substr(svg.find("<svg"));
  } catch (const Error& error) {
    return messages({error.what()}, "warning");
  }
}

std::string as_flow(const internal::Yaml& data) {
  std::vector<std::string> items;
  for (const internal::Yaml& item : data.items)
    items.push_back(item.key.empty() ? as_flow(item) : item.key + ": " + as_flow(item));
  if (data.is(internal::Yaml::Kind::map)) return "{" + internal::join(items, ", ") + "}";
  return data.is(internal::Yaml::Kind::list) ? "[" + internal::join(items, ", ") + "]" : data.text;
}

/// The `$parameters` that only steps which do not run read.
std::set<std::string> idle_labels(const Plan& plan, const std::set<std::size_t>& running) {
  std::map<std::string, bool> is_read;
  const std::function<void(const internal::Block&)> search = [&](const internal::Block& block) {
    for (const Step& step : block.steps) {
      for (const internal::Operand& input : step.inputs) {
        if (input.slot != internal::no_slot)
          is_read[block.slots[input.slot].label] |= running.contains(step.id);
      }
      if (step.loop) search(step.loop->body);
    }
  };
  search(plan.top);
  std::set<std::string> labels;
  for (const auto& [label, read] : is_read) {
    if (!read) labels.insert(label);
  }
  return labels;
}

/// What was given, and the defaults that are in effect.
Table settings_of(const Plan& plan, const internal::Request& request,
                  const std::set<std::size_t>& running) {
  const std::set<std::string> idle = idle_labels(plan, running);
  const auto has_effect = [&](const internal::Terminal& param) {
    const auto replaces_it = [&](const internal::Terminal& other) {
      return std::ranges::count(other.replaces, param.name) > 0 &&
             (request.values.contains(other.name) ||
              std::ranges::count(request.arguments, other.name, &internal::Argument::name) > 0);
    };
    return !param.default_text.empty() && !param.matters_if_given &&
           !idle.contains("$" + param.name) && std::ranges::none_of(plan.params, replaces_it);
  };
  Table rows{{"Name", "Value", "Meaning"}};
  for (const auto* terminals : {&plan.inputs, &plan.outputs, &plan.params}) {
    for (const internal::Terminal& terminal : *terminals) {
      const auto given =
          std::ranges::find(request.arguments, terminal.name, &internal::Argument::name);
      if (given != request.arguments.end())
        rows.push_back({terminal.name, given->data ? as_flow(*given->data) : given->value,
                        terminal.info.help});
      else if (const auto held = request.values.find(terminal.name); held != request.values.end())
        rows.push_back({terminal.name, to_short_text(held->second), terminal.info.help});
      else if (terminals == &plan.params && has_effect(terminal))
        rows.push_back({terminal.name, terminal.default_text + " (default)", terminal.info.help});
    }
  }
  return rows;
}

}  // namespace

Report::Report(const Plan& plan, std::string up, internal::RunOptions& options)
    : plan_(&plan),
      up_(std::move(up)),
      subject_(plan),
      next_(std::exchange(options.observer, this)) {
  options.also_wanted = {subject_.before, subject_.after};
  for (const internal::Terminal& output : plan.outputs) {
    if (output.slot != internal::no_slot && is_pictured(plan.top.slots[output.slot].type))
      options.also_wanted.push_back(output.slot);
  }
  std::erase(options.also_wanted, internal::no_slot);
  // A cache hit further on must not hide these.
  results_ = options.also_wanted;
  for (const internal::Terminal& output : plan.outputs) {
    if (output.wanted) results_.push_back(output.slot);
  }
  const std::vector<bool> used = steps_to_run(plan.top, results_);
  for (std::size_t i = 0; i < used.size(); ++i) {
    const Step& step = plan.top.steps[i];
    if (!used[i]) continue;
    if (has_sheet(step)) inspected_.insert(step.inputs.front().slot);
    for (const internal::Result& output : step.outputs) {
      if (has_sheet(step) || is_charted(plan.top.slots[output.slot].type))
        options.also_wanted.push_back(output.slot);
    }
  }
  options.also_wanted.insert(options.also_wanted.end(), inspected_.begin(), inspected_.end());
}

void Report::produced(const Step& step, std::span<const Value> outputs) {
  const bool at_top = std::ranges::count(plan_->top.steps, step.id, &Step::id) > 0;
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    const bool pictured =
        at_top &&
        (step.outputs[i].slot == subject_.before || step.outputs[i].slot == subject_.after ||
         inspected_.contains(step.outputs[i].slot) || is_pictured(&outputs[i].type()));
    if (pictured || (step.node != nullptr && is_charted(&outputs[i].type())))
      harvest_.add(step, outputs);
  }
}

std::string Report::pictures() const {
  const std::optional<Mesh> before = harvest_.mesh_at(*plan_, subject_.before);
  const std::optional<Mesh> after = harvest_.mesh_at(*plan_, subject_.after);
  if (!before) return "";
  const Camerawork camera{*before,
                          {.width = 720, .height = 620, .up = internal::UpAxis::of(*before, up_)}};
  std::string html = camera.of(*before, "Before");
  if (after) html += camera.of(*after, "After");
  const auto moves = after ? display::displacement(*before, *after) : std::nullopt;
  if (moves && std::ranges::max(*moves) > 0) {
    html += camera.of(*after, *moves, {ColorScale(moves->values()), "displacement", in_edges},
                      "Displacement, in mean edge lengths");
  }
  if (after && !moves) html += pictures_of_new_faces(*before, *after, camera);
  const Mesh& last = after ? *after : *before;
  for (const internal::Terminal& output : plan_->outputs) {
    const Value value = harvest_.at(*plan_, output.slot);
    if (is_on_sheet(*plan_, output.slot)) continue;
    const std::string& caption = output.info.help.empty() ? output.name : output.info.help;
    if (value.is<VertexScalars>() && value.as<VertexScalars>().owner() == last.owner()) {
      const auto& field = value.as<VertexScalars>();
      html += camera.of(last, field, {ColorScale(field.values()), output.name}, caption);
    }
    if (value.is<Selection>() && value.as<Selection>().owner() == last.owner())
      html += camera.of(last, value.as<Selection>(), caption);
  }
  return fmt::format(
      "<div class=\"figures\">{}</div>\n<p class=\"muted\">Up is {}. <code>--up</code> sets "
      "it.</p>\n",
      html, camera.view.up.in_words());
}

std::string Report::sheets() const {
  std::string html;
  for (const Step& step : plan_->top.steps) {
    if (!has_sheet(step) || harvest_.of(step).empty()) continue;
    if (const std::optional<Mesh> mesh = harvest_.mesh_at(*plan_, step.inputs.front().slot))
      html += sheet_of(step, harvest_.of(step), *mesh, internal::UpAxis::of(*mesh, up_));
  }
  return html;
}

std::string Report::charts() const {
  std::string html;
  for_each_step(*plan_, [&](const Step& step, const Step& top) {
    for (std::size_t i = 0;
         step.node != nullptr && !has_sheet(step) && i < harvest_.of(step).size(); ++i) {
      const std::string chart = chart_of(harvest_.of(step)[i], step.outputs[i].name);
      if (chart.empty()) continue;
      html += figure(chart,
                     fmt::format("{}.{}{}: {}", step.name, step.outputs[i].name,
                                 &step != &top ? ", last round" : "", step.node->outputs[i].help));
    }
  });
  return html.empty() ? ""
                      : "<h2>Histograms and curves</h2><div class=\"figures\">" + html + "</div>\n";
}

std::string Report::html(const internal::Request& request, const internal::RunReport& run,
                         double seconds) const {
  Table results{{"Name", "Value", "Meaning"}};
  for (const auto& [name, value] : run.outputs) {
    if (!is_literal(value.type())) continue;
    results.push_back(
        {name, to_short_text(value),
         std::ranges::find(plan_->outputs, name, &internal::Terminal::name)->info.help});
  }
  Table nodes{{"Node", "Type", "Status", "Runs", "Seconds"}};
  const std::set<std::size_t> running = ids_of_steps_to_run(*plan_, results_);
  std::set<std::string> names;
  for_each_step(*plan_, [&](const Step& step, const Step&) {
    if (running.contains(step.id) && step.type != "list") names.insert(step.name);
  });
  for (const internal::NodeReport& node : run.nodes) {
    if (!names.contains(node.name)) continue;
    nodes.push_back({node.name, node.type, std::string(to_text(node.status)),
                     std::to_string(node.runs), fmt::format("{:.3f}", node.seconds)});
  }
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\"><meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width\">\n"
      "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; "
      "style-src 'unsafe-inline'\">\n"
      "<title>{0} · facetflow</title><style>{1}{2}</style>\n"
      "<h1>{0}</h1><p>{3}</p><p class=\"muted\">{4} in {5:.2f} s with facetflow " FACETFLOW_VERSION
      ".</p>\n"
      "{6}{7}{8}{9}{10}{11}<h2>Graph</h2><div class=\"drawing\">{12}</div>{13}</html>\n",
      as_html(plan_->name), style_file("base.css"), style_file("report.css"),
      as_html(plan_->description), run.succeeded() ? "Ran" : "Failed", seconds,
      messages(run.errors, "error"), messages(run.warnings, "warning"), sheets() + pictures(),
      table_section("Results", results), charts(),
      table_section("Settings", settings_of(*plan_, request, running)),
      drawing(*plan_, {.notes = display::notes_on(run.nodes), .wanted = results_}),
      table_section("Nodes", nodes));
}

}  // namespace facetflow::report
