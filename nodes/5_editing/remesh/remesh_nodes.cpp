#include "facetflow/nodes/families.h"
#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/mesh/deviation.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/remesh/carry/kind_params.h"
#include "facetflow/nodes/remesh/fill_holes.h"
#include "facetflow/nodes/remesh/remesh.h"
#include "facetflow/nodes/remesh/remove.h"
#include "facetflow/nodes/remesh/simplify.h"
#include "facetflow/nodes/remesh/transfer.h"
#include "facetflow/nodes/select/select.h"
#include "facetflow/nodes/select/select_params.h"

namespace facetflow::internal {
namespace {

constexpr const char* in_file_units = "the file's units";

/// What remeshing and simplifying both take and give.
class EditPorts {
 public:
  EditPorts(NodeDeclaration& node, const std::string& result)
      : region_(node.optional_input<Selection>("region", "Only these vertices may go or move.")),
        fixed_(node.optional_input<Selection>("fixed", "Vertices that must stay as they are.")),
        max_error_(node.optional_param<double>(
            "max_error",
            {.help = "No point of either surface ends further than this from the other.",
             .unit = in_file_units,
             .above = 0})),
        boundary_(node.choice<bool>("boundary", {{"free", false}, {"fixed", true}},
                                    {.help = "With `fixed`, open borders keep all their edges."})),
        crossings_(node.choice<bool>(
            "crossings", {{"allow", false}, {"prevent", true}},
            {.help = "With `prevent`, no faces come to cut each other, as a thin shell's would."})),
        kinds_(node),
        result_(node.output<Mesh>("mesh", result)),
        faces_(node.output<int>("face_count", "How many triangles it has.")),
        largest_(node.output<double>("max_distance",
                                     "The furthest that either surface lies from the other.")),
        mean_(node.output<double>("mean_distance", "Their mean distance.")),
        volume_(node.output<double>("volume_change",
                                    "As a fraction of the old volume, or 0 if there is none.")) {}

  /// Completes the options, and sets the outputs to what `edit` makes of the mesh.
  template <class Options>
  void run(Call& call, const Mesh& mesh, Mesh (*edit)(const Mesh&, const Options&),
           Options options) const {
    options.untouched = {call[region_], call[fixed_], call[boundary_]};
    options.max_error = call[max_error_];
    options.prevent_crossings = call[crossings_];
    options.warn = call.warnings();
    options.progress = call.progress();
    const Mesh edited = edit(kinds_.applied(call, mesh), options);
    const bool is_same = &edited.connectivity() == &mesh.connectivity();
    const auto [largest, mean] =
        is_same ? Deviation()
                : deviation_between(mesh, edited, std::is_same_v<Options, RemeshOptions>);
    call.set(result_, edited);
    call.set(faces_, static_cast<int>(edited.face_count()));
    call.set(largest_, largest);
    call.set(mean_, mean);
    call.set(volume_, volume_change(edited, mesh));
  }

 private:
  OptionalInput<Selection> region_;
  OptionalInput<Selection> fixed_;
  OptionalInput<double> max_error_;
  Choice<bool> boundary_;
  Choice<bool> crossings_;
  KindParams kinds_;
  Output<Mesh> result_;
  Output<int> faces_;
  Output<double> largest_;
  Output<double> mean_;
  Output<double> volume_;
};

int faces_fewer(const Mesh& before, const Mesh& after) {
  return static_cast<int>(before.face_count()) - static_cast<int>(after.face_count());
}

void declare_select_outliers(NodeDeclaration& node) {
  node.describe(
      "Selects small clusters of vertices that stand far off the surface, on long edges.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto stretch = node.param(
      "stretch", OutlierOptions().stretch,
      {.help = "How long those edges are at least.", .unit = "median edge lengths", .min = 1});
  selects(node, [=](const Call& call) { return select_outliers(call[mesh], {call[stretch]}); });
}

void declare_remove_selection(NodeDeclaration& node) {
  node.describe("Removes selected vertices, and all faces at them.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto selection = node.input<Selection>("selection", "The vertices.");
  const auto result = node.output<Mesh>("mesh", "The rest, as it was.");
  node.run([=](Call& call) {
    call.set(result, remove_selection(call[mesh], call[selection], call.warnings()));
  });
}

void declare_remove_specks(NodeDeclaration& node) {
  node.describe("Removes the small parts of a mesh, and on request a selection and outliers.",
                "Parts are measured once those are gone, so that what they cut off goes too.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto selection =
      node.optional_input<Selection>("selection", "Vertices to remove, with their faces.");
  const auto fraction =
      node.param("fraction", SmallPartOptions().fraction,
                 {.help = "A part goes if it has less than this of the largest part's area.",
                  .min = 0,
                  .max = 1});
  const auto outliers =
      node.param("outliers", false, {.help = "Also remove what select_outliers finds."});
  const auto result = node.output<Mesh>("mesh", "The rest, as it was.");
  const auto parts = node.output<int>("parts", "How many small parts it removed.");
  const auto faces = node.output<int>("faces", "How many triangles it removed in all.");
  node.run([=](Call& call) {
    Mesh rest = call[mesh];
    if (const auto chosen = call[selection])
      rest = remove_selection(rest, *chosen, call.warnings());
    if (call[outliers]) rest = remove_selection(rest, select_outliers(rest), call.warnings());
    const Selection small = select_small_parts(rest, {call[fraction]});
    call.set(parts, static_cast<int>(count_whole_parts(rest, small)));
    rest = remove_selection(rest, small, call.warnings());
    call.set(result, rest);
    call.set(faces, faces_fewer(call[mesh], rest));
  });
}

/// Stores the numbers of the caps in a property of the faces, after any that it has already.
Mesh with_cap_labels(const Mesh& mesh, const FaceScalars& caps, const std::string& name) {
  Buffer<double> labels = find_attribute(mesh.file().face_attributes, name) != nullptr
                              ? attribute_values(mesh, On::faces, name)
                              : Buffer<double>(mesh.face_count(), 0);
  double last = 0;
  for (const double label : labels) last = std::max(last, std::floor(label));
  for (std::size_t face = 0; face < labels.size(); ++face) {
    if (caps[face] > 0) labels[face] = last + caps[face];
  }
  MeshFile file = mesh.file();
  store_attribute(mesh, file, On::faces, name, labels, {.type = ScalarType::int32});
  return mesh.with_file(std::move(file));
}

void declare_close_holes(NodeDeclaration& node) {
  node.describe("Fills holes with faces that follow the surface around them, or with flat caps.",
                "Holes that it leaves are a warning.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto max_width = node.optional_param<double>(
      "max_width",
      {.help = "Wider holes stay. By default, a sixth of the root of their part's area.",
       .unit = in_file_units,
       .min = 0});
  const auto borders = node.choice<Borders>(
      "borders", {{"holes", Borders::holes}, {"all", Borders::all}},
      {.help = "With `all`, outer borders are closed too, and by default holes of any width."});
  const auto shape = node.choice<FillShape>(
      "shape", {{"smooth", FillShape::smooth}, {"flat", FillShape::flat}},
      {.help = "With `flat`, each fill is a cap, or a ring between nested borders."});
  const auto label = node.optional_param<std::string>(
      "cap_label",
      {.help = "A property of the faces in which each fill gets a number of its own."});
  const auto result = node.output<Mesh>("mesh", "The mesh, with the new vertices and faces last.");
  const auto vertices = node.output<Selection>("new_vertices", "Those within the holes.");
  const auto filled = node.output<int>("filled", "How many holes it filled.");
  const auto left = node.output<int>("left", "How many it left open.");
  const auto closed = node.output<bool>("closed", "Whether the mesh has no border left.");
  node.memory(100);
  node.run([=](Call& call) {
    const auto [filling, caps] = fill_and_number_holes(
        call[mesh],
        {call[max_width], call.warnings(), call.progress(), call[borders], call[shape]});
    const auto name = call[label];
    call.set(result, name ? with_cap_labels(filling.mesh, caps, *name) : filling.mesh);
    call.set(vertices, filling.new_vertices);
    call.set(filled, static_cast<int>(filling.filled));
    call.set(left, static_cast<int>(filling.left));
    call.set(closed, filling.mesh.connectivity().border_edges == 0);
  });
}

void declare_isotropic_remesh(NodeDeclaration& node) {
  node.describe("Covers a surface with even triangles, and keeps its creases, borders and seams.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto lengths = node.optional_input<VertexScalars>(
      "lengths", "In place of `edge_length`, one for each vertex.");
  const auto edge_length = node.optional_param<double>(
      "edge_length", {.help = "That of the new edges. By default, the mean of the old ones.",
                      .unit = in_file_units,
                      .above = 0});
  const auto crease_angle = node.optional_param<double>(
      "crease_angle",
      {.help = "Edges and corners that bend more are kept. By default 40, or more on a noisy mesh.",
       .unit = "degrees",
       .min = 0,
       .max = 180});
  const EditPorts ports(node, "The new mesh, with the old one's attributes.");
  node.check([=](Checking& use) {
    if (use.inputs[lengths.index].type != nullptr && use.inputs[edge_length.index].type != nullptr)
      throw InputMistake(edge_length.index, "give either 'edge_length' or 'lengths'");
  });
  node.memory(240);
  node.run([=](Call& call) {
    ports.run(call, call[mesh], remesh, {call[edge_length], call[lengths], call[crease_angle]});
  });
}

void declare_collapse_edges(NodeDeclaration& node) {
  node.describe(
      "Simplifies a mesh, and keeps its shape, borders and seams.",
      "With both `faces` and `max_error`, it stops at whichever comes first. With neither, the "
      "error is a thousandth of the root of the mesh's area.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto faces = node.optional_param<Amount>(
      "faces", {.help = "The most triangles to keep: a number, or a share like 10%.", .min = 1});
  const EditPorts ports(node, "The simpler mesh, with the old one's attributes.");
  const auto weight = node.param(
      "attribute_weight", SimplifyOptions().attribute_weight,
      {.help = "How much textures, colours, labels and animation count beside the shape.",
       .min = 0});
  node.memory(130);
  node.run([=](Call& call) {
    SimplifyOptions options{.attribute_weight = call[weight]};
    if (const auto amount = call[faces]) options.faces = amount->of(call[mesh].face_count());
    ports.run(call, call[mesh], simplify, options);
  });
}

void declare_transfer_field(NodeDeclaration& node) {
  node.describe(
      "Carries a field or a selection from one mesh to any other in the same place.",
      "Each element takes what lies at the nearest point. Values of vertices are interpolated.");
  const auto field = node.untyped_input(
      "field", all_field_types(),
      "The values. If they are an optional input that is not given, neither is the result.");
  node.passes_absence(field.index);
  const auto from = node.input<Mesh>("from", "The mesh that they belong to.");
  const auto to = node.input<Mesh>("to", "The mesh that is to have them.");
  const auto labels =
      node.param("labels", false, {.help = "Take the nearest value, and never a mean."});
  const auto max_distance = node.optional_param<double>(
      "max_distance", {.help = "What lies further from `from` is missing, or not selected.",
                       .unit = in_file_units,
                       .min = 0});
  const auto result =
      node.inferred_output("field", all_field_types(), "The same kind of field, on `to`.");
  node.check([=](Checking& use) { use.outputs[result.index] = use.inputs[field.index].type; });
  node.run([=](Call& call) {
    call.set(result,
             transferred(Columns::of(call[field]), call[from], call[to],
                         {call[labels], call[max_distance].value_or(INFINITY), call.warnings()})
                 .field());
  });
}

}  // namespace

void add_remesh_nodes(Registry& registry) {
  const std::string family = "Cleaning and remeshing";
  registry.add_node(family, "remove_specks", declare_remove_specks);
  registry.add_node(family, "remove_selection", declare_remove_selection);
  registry.add_node(family, "close_holes", declare_close_holes);
  registry.add_node(family, "isotropic_remesh", declare_isotropic_remesh);
  registry.add_node(family, "collapse_edges", declare_collapse_edges);
  registry.add_node("Selections", "select_outliers", declare_select_outliers);
  registry.add_node("Fields", "transfer_field", declare_transfer_field);
}

}  // namespace facetflow::internal
