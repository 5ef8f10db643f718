
#include "facetflow/nodes/families.h"
#include "facetflow/nodes/limits/limit_parts.h"
#include "facetflow/nodes/limits/limits.h"

namespace facetflow::internal {
namespace {

void check_viewpoint(const Checking& use, std::size_t along, std::size_t viewpoint) {
  const Value& word = use.inputs[along].constant;
  const bool has_viewpoint = use.inputs[viewpoint].type != nullptr;
  if (!word || (word.as<std::string>() == "rays") == has_viewpoint) return;
  if (has_viewpoint)
    throw InputMistake(viewpoint, "'viewpoint' has no effect",
                       "set 'along' to rays, or leave it out");
  throw InputMistake(along, "'along' is rays, but there is no viewpoint",
                     "set 'viewpoint' to the scanner's place, like [0, 0, 0]");
}

/// A correction fades over about ten edges, and holding back from a crossing over fewer.
Reach reach_of_enforcing(const Limits& limits) {
  const Limits::Parts* parts = limits.parts();
  const bool corrects =
      parts != nullptr && (parts->restricts() || parts->options.prevent_crossings);
  return {.rings = corrects ? 20.0 : 2.0, .fades = true};
}

void declare_make_limits(NodeDeclaration& node) {
  node.describe("Says where the vertices of a mesh may go.",
                "A graph's line `moves` adds it as `allowed`, and enforce_limits as `result`.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh before it is filtered.");
  const auto region = node.optional_input<Selection>("region", "Only these vertices move.");
  const auto fixed = node.optional_input<Selection>("fixed", "Vertices that must not move.");
  const auto outer = node.optional_input<Limits>(
      "limits", "Those of an earlier mesh, in a graph that chains filters. They hold too.");
  // The linear filters have two more ways with borders, and their graphs hand one word to both.
  const auto boundary = node.choice<bool>(
      "boundary", {{"free", false}, {"fixed", true}, {"curve", false}, {"projected", false}},
      {.help = "With `fixed`, open borders do not move. Otherwise they are left to the filter."});
  node.expose_only(boundary.index, {"free", "fixed"});
  const auto max_move = node.optional_param<double>(
      "max_move", {.help = "No vertex ends further than this from its start.",
                   .unit = "the file's units",
                   .above = 0});
  const auto along = node.choice<Along>("along",
                                        {{"any", Along::any},
                                         {"normal", Along::normal},
                                         {"x", Along::x},
                                         {"y", Along::y},
                                         {"z", Along::z},
                                         {"rays", Along::rays}},
                                        {.help = "The line on which each vertex stays."});
  const auto viewpoint = node.optional_param<std::vector<double>>(
      "viewpoint", {.help = "The point that the `rays` come from.", .length = 3});
  const auto crossings = node.choice<bool>(
      "crossings", {{"allow", false}, {"prevent", true}},
      {.help = "With `prevent`, no face cuts another, or folds over, unless it did before."});
  const auto limits = node.output<Limits>("limits", "The limits.");
  node.check([=](Checking& use) { check_viewpoint(use, along.index, viewpoint.index); });
  node.reach(Reach());
  node.run([=](Call& call) {
    LimitOptions options{.region = call[region],
                         .fixed = call[fixed],
                         .fix_boundary = call[boundary],
                         .max_move = call[max_move],
                         .along = call[along],
                         .prevent_crossings = call[crossings]};
    if (const auto place = call[viewpoint])
      options.viewpoint = Point{place->at(0), place->at(1), place->at(2)};
    call.set(limits, Limits(call[mesh], options, call[outer].value_or(Limits())));
  });
}

void declare_enforce_limits(NodeDeclaration& node) {
  node.describe("Makes any filter's result obey limits, and warns if it has done damage.",
                "It changes only what is at fault, and does so smoothly.");
  const auto mesh = node.input<Mesh>("mesh", "The filtered mesh.");
  node.supersedes(mesh.index);
  const auto limits = node.input<Limits>("limits", "From make_limits.");
  // `shrink` is the word of the graphs that do shrink.
  const auto volume =
      node.choice<bool>("volume", {{"free", false}, {"restore", true}, {"shrink", false}},
                        {.help = "With `restore`, each part gets its volume back."});
  node.expose_only(volume.index, {"free", "restore"});
  const auto damage = node.choice<bool>(
      "damage", {{"warn", true}, {"ignore", false}},
      {.help =
           "Whether to warn if a part's size changes by a tenth, faces fold, or nothing moves."});
  const auto result = node.output<Mesh>("mesh", "The mesh within its limits.");
  node.reach([=](const Call& call) { return reach_of_enforcing(call[limits]); });
  node.run([=](Call& call) {
    const Mesh within = enforce_limits(call[mesh], call[limits],
                                       {.restore_volume = call[volume], .warn = call.warnings()});
    if (call[damage]) warn_of_damage(within, call[limits], call.warnings());
    call.set(result, within);
  });
}

}  // namespace

void add_limit_nodes(Registry& registry) {
  registry.add_node("Limits", "make_limits", declare_make_limits);
  registry.add_node("Limits", "enforce_limits", declare_enforce_limits);
  registry.add_wrapper("moves", {.help = "The mesh whose vertices the graph moves. Its `output` "
                                         "then takes limits, and is checked for damage.",
                                 .before = {.name = "allowed", .type = "make_limits"},
                                 .after = {.name = "result", .type = "enforce_limits"}});
}

}  // namespace facetflow::internal
