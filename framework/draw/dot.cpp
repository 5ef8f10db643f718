#include "facetflow/framework/draw/dot.h"

#include <fmt/format.h>

#include "facetflow/framework/draw/labels.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using BoxKind = Diagram::Box::Kind;

class DotWriter {
 public:
  DotWriter(const Plan& plan, const DrawOptions& options)
      : plan_(&plan), diagram_(diagram_of(plan, options)), brief_(options.brief) {}

  std::string write() {
    // A row of many outputs would be too wide for a page, but a column of them fits.
    const char* direction = plan_->outputs.size() > 10 ? ", rankdir=LR" : "";
    const std::string style =
        brief_ ? std::string("nodesep=0.16, ranksep=0.3, pad=0.05") + direction
               : "nodesep=0.3, ranksep=0.42, pad=0.2, label=" +
                     heading_label(plan_->name, "", wrap(plan_->description, 70));
    text_ = fmt::format(
        "digraph facetflow {{\n"
        "graph [fontname=\"{0}\", labelloc=t, labeljust=l, newrank=true, {1}];\n"
        "node [fontname=\"{0}\", shape=plain];\n"
        "edge [fontname=\"{0}\", fontsize=9, arrowsize=0.6];\n",
        "Helvetica", style);
    for (std::size_t index = 0; index < diagram_.boxes.size(); ++index) {
      const Diagram::Box& box = diagram_.boxes[index];
      for (const Group& group : box.around) open_cluster(group);
      text_ += fmt::format("n{} [{}{}];\n", index, box.id.empty() ? "" : "id=" + box.id + ", ",
                           attributes_of(box));
      for (std::size_t i = 0; i < box.around.size(); ++i) text_ += "}\n";
    }
    // They come last, since naming a node in a cluster would pull it in.
    for (const Diagram::Wire& wire : diagram_.wires) write_wire(wire);
    return text_ + "}\n";
  }

 private:
  /// A cluster's boxes need not be adjacent, so each is written into its clusters by name.
  void open_cluster(const Group& group) {
    const auto [cluster, first] = clusters_.try_emplace(group.full_name, clusters_.size());
    text_ += fmt::format("subgraph cluster_{} {{\n", cluster->second);
    if (!first) return;
    const std::string style =
        group.outline ? fmt::format("id={}, fillcolor=\"#f3f6fa\", color=\"#afb8c1\", label={}",
                                    diagram_.group_ids.at(group.full_name),
                                    heading_label(group.name, group.type))
                      : fmt::format(R"(id=loop{}, fillcolor="#fff8e5", color="#d4a72c", label="")",
                                    cluster->second);
    text_ +=
        fmt::format("graph [style=\"rounded,filled\", margin={}, {}];\n", brief_ ? 6 : 14, style);
  }

  [[nodiscard]] std::string attributes_of(const Diagram::Box& box) const {
    const bool is_terminal = box.kind == BoxKind::terminal;
    if (!is_terminal && !brief_) return "label=" + box_label(box, *plan_->catalog);
    return fmt::format(
        "shape=box, style=\"rounded,filled\", fillcolor=\"{}\", color=\"{}\", penwidth={}, "
        "width=0.4, height=0.28, margin=\"0.08,0.04\", label={}",
        fill_of(box), is_terminal ? plan_->catalog->color_of(*box.outputs.front().type) : "#8c959f",
        is_terminal || box.kind == BoxKind::graph ? 2 : 1,
        brief_ ? brief_label(box) : heading_label(box.title, "", {box.subtitle}));
  }

  [[nodiscard]] std::string place_of(const Diagram::End& end, char side, char compass) const {
    if (brief_) return fmt::format("n{}", end.box);
    return diagram_.boxes[end.box].kind == BoxKind::terminal
               ? fmt::format("n{}:{}", end.box, compass)
               : fmt::format("n{}:{}{}:{}", end.box, side, end.port, compass);
  }

  void write_wire(const Diagram::Wire& wire) {
    const std::string color = plan_->catalog->color_of(*wire.type);
    // The wires into first ports are the main line of a graph, and are kept short and straight.
    const std::string line =
        wire.leads_back ? fmt::format("n{} -> n{} [dir=back, style=dashed, weight=0, color=\"{}\"",
                                      wire.to.box, wire.from.box, color)
                        : fmt::format("{} -> {} [color=\"{}\", penwidth={}",
                                      place_of(wire.from, 'o', 's'), place_of(wire.to, 'i', 'n'),
                                      color, wire.type->element != nullptr ? 3 : 1.4);
    if (!wires_.insert(line).second) return;
    const bool is_main = !wire.leads_back && wire.to.port == 0;
    text_ += line + (is_main ? ", weight=6];\n" : "];\n");
  }

  const Plan* plan_;
  Diagram diagram_;
  bool brief_;
  std::map<std::string, std::size_t> clusters_;
  std::set<std::string> wires_;  ///< Without ports, several may look the same.
  std::string text_;
};

}  // namespace

std::string to_dot(const Plan& plan, const DrawOptions& options) {
  return DotWriter(plan, options).write();
}

}  // namespace facetflow::internal
