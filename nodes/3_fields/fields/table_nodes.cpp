#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/families.h"
#include "facetflow/nodes/fields/properties.h"
#include "facetflow/nodes/fields/table.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/mesh/attributes.h"

namespace facetflow::internal {
namespace {

void declare_write_table(NodeDeclaration& node) {
  node.describe("Writes lists or fields as the columns of a CSV file.",
                "Fields come in the order of the mesh's file, after a column of its numbers.");
  NodeDeclaration::Types types{&type_of<double>(), &type_of<int>(), &type_of<bool>(),
                               &type_of<std::string>()};
  for (const ValueType* single : NodeDeclaration::Types(types)) types.push_back(&list_of(*single));
  std::ranges::copy(all_field_types(), std::back_inserter(types));
  const auto columns =
      node.named_inputs("columns", types, "The columns by name, all of one length.");
  const auto mesh = node.optional_input<Mesh>("mesh", "The mesh that the fields belong to.");
  const auto path =
      node.required_param<OutputFile>("path", {.help = "The file.", .extensions = {".csv"}});
  node.check([=](Checking& use) {
    if (use.named.empty()) throw InputMistake(columns.index, "a table needs a column");
    const KnownInput& first = use.named.front();
    const On on = kind_of_field(first.type).on;
    for (const KnownInput& column : use.named) {
      if (kind_of_field(column.type).on == on) continue;
      throw InputMistake(
          columns.index,
          fmt::format("{} is {} and {} is {}, so they cannot share rows", in_quotes(first.name),
                      first.type->name, in_quotes(column.name), column.type->name));
    }
    if (on != On::nothing && use.inputs[mesh.index].type == nullptr)
      throw InputMistake(columns.index, "a table of fields needs their mesh", "add 'mesh: <mesh>'");
  });
  node.run([=](Call& call) {
    Table table;
    for (const auto& [name, value] : call[columns].entries) {
      if (field_kind(&value.type())) {
        table.add(name, call[mesh].value_or(Mesh()), Columns::of(value));
      } else {
        table.add(name, value);
      }
    }
    table.write(call[path].path);
  });
}

constexpr const char* no_edges = "a mesh file has no place for a field of edges";

void declare_write_field(NodeDeclaration& node) {
  node.describe(
      "Writes a field as a CSV table, or as a property of its mesh in a PLY or VTK file.");
  const auto field = node.untyped_input("field", all_field_types(), "The field.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh that it belongs to.");
  const auto name =
      node.required_param<std::string>("name", {.help = "Of the column or property."});
  std::vector<std::string> extensions = property_extensions();
  extensions.insert(extensions.begin(), ".csv");
  const auto path =
      node.required_param<OutputFile>("path", {.help = "The file.", .extensions = extensions});
  const auto is_table = [](const OutputFile& file) { return extension_of(file.path) == ".csv"; };
  node.check([=](Checking& use) {
    const Value& file = use.inputs[path.index].constant;
    if (!file || is_table(file.as<OutputFile>())) return;
    const FieldKind kind = kind_of_field(use.inputs[field.index].type);
    if (kind.on == On::edges) throw InputMistake(path.index, no_edges, "write a .csv file");
    const Value& word = use.inputs[name.index].constant;
    if (!word) return;
    if (const auto reason = unfit_attribute_name(kind.on, component_names(to_text(word), kind)[0]))
      throw InputMistake(name.index,
                         fmt::format("{} cannot be stored: {}", in_quotes(to_text(word)), *reason));
  });
  node.run([=](Call& call) {
    const Columns columns = Columns::of(call[field]);
    if (is_table(call[path])) {
      Table table;
      table.add(call[name], call[mesh], columns);
      table.write(call[path].path);
      return;
    }
    if (columns.kind.on == On::edges) throw Error(no_edges);
    write_mesh(with_properties(call[mesh], columns, component_names(call[name], columns.kind),
                               false, call.warnings()),
               call[path].path, {.warn = call.warnings()});
  });
}

template <class... Fields>
void save_with_write_field(Registry& registry) {
  (registry.add_file_nodes<Fields>("", "write_field"), ...);
}

}  // namespace

void add_table_nodes(Registry& registry) {
  registry.add_node("Files", "write_table", declare_write_table);
  registry.add_node("Files", "write_field", declare_write_field);
  save_with_write_field<VertexScalars, VertexPoints, VertexVectors, FaceScalars, FacePoints,
                        FaceVectors, FaceSelection, EdgeScalars>(registry);
}

}  // namespace facetflow::internal
