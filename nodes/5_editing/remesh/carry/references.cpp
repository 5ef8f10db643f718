#include "facetflow/nodes/remesh/carry/references.h"

#include <charconv>
#include <functional>
#include <numeric>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

/// The statements that hold until the next of their kind, and what undoes each.
constexpr std::array<std::pair<std::string_view, std::string_view>, 4> lasting_statements{
    {{"o", "default"}, {"g", "default"}, {"s", "off"}, {"usemtl", "none"}}};

/// The reader has left these as "1 2" or "1/4 2/5". `change(row, is_uv)` counts from 0.
std::string with_other_rows(std::string_view arguments, const auto& change) {
  std::string result;
  for (std::size_t at = 0; at < arguments.size();) {
    Index number = 1;
    const char* end =
        std::from_chars(&arguments[at], arguments.data() + arguments.size(), number).ptr;
    result += std::to_string(1 + change(number - 1, result.ends_with('/')));
    at = static_cast<std::size_t>(end - arguments.data());
    if (at < arguments.size()) result += arguments[at++];
  }
  return result;
}

/// Leaves out the groups and materials that have lost all their faces. `faces` counts the old and
/// the new.
void drop_emptied(std::span<const Statement> old, std::pair<std::size_t, std::size_t> faces,
                  std::vector<Statement>& statements) {
  std::vector<bool> emptied(statements.size());
  for (const auto& [keyword, undoing] : lasting_statements) {
    std::pair ends = faces;
    bool has_lines = false;
    for (std::size_t i = statements.size(); i-- > 0;) {
      has_lines = has_lines || statements[i].is_line();
      if (statements[i].keyword != keyword) continue;
      emptied[i] =
          !has_lines && old[i].before_face < ends.first && statements[i].before_face == ends.second;
      ends = {old[i].before_face, statements[i].before_face};
      has_lines = false;
    }
  }
  std::vector<Statement> rest;
  for (std::size_t i = 0; i < statements.size(); ++i) {
    if (!emptied[i]) rest.push_back(std::move(statements[i]));
  }
  statements = std::move(rest);
}

/// Gives the polygons from `first` on the groups and materials of their models.
void restate(const MeshFile& old, std::span<const Index> models, std::size_t first,
             std::vector<Statement>& statements) {
  for (const auto& [keyword, undoing] : lasting_statements) {
    const auto last =
        std::ranges::find(statements.rbegin(), statements.rend(), keyword, &Statement::keyword);
    if (last == statements.rend()) continue;
    std::string current = last->arguments;
    const Buffer<Index> in_force = statements_in_force(old, keyword);
    for (auto face = static_cast<Index>(first); face < models.size(); ++face) {
      const Index own = in_force[models[face]];
      const std::string_view wanted = own != no_index ? old.statements[own].arguments : undoing;
      if (wanted == current) continue;
      current = wanted;
      statements.push_back({face, std::string(keyword), current});
    }
  }
  std::ranges::stable_sort(statements, {}, &Statement::before_face);
}

bool names_vertices(const Attribute& column) {
  return column.name == "vertex1" || column.name == "vertex2" || column.name == "vertex_index" ||
         column.name == "vertex_indices";
}

/// Marks the rows whose vertices are gone. Numbers that are no vertex's stay as they are.
void renumber(Attribute& column, std::span<const Index> vertices, std::vector<bool>& gone) {
  for (std::size_t row = 0; row < gone.size(); ++row) {
    const std::size_t end = column.is_list() ? column.starts[row + 1] : row + 1;
    for (std::size_t i = column.is_list() ? column.starts[row] : row; i < end; ++i) {
      if (!(column[i] >= 0 && column[i] < static_cast<double>(vertices.size()))) continue;
      const Index now = vertices[static_cast<std::size_t>(column[i])];
      if (now == no_index) gone[row] = true;
      column.set(i, now);
    }
  }
}

}  // namespace

LineUses::LineUses(const MeshFile& file) {
  for (const Statement& statement : file.statements) {
    if (!statement.is_line()) continue;
    with_other_rows(statement.arguments, [&](Index row, bool is_uv) {
      return (is_uv ? uvs : vertices).emplace_back(row);
    });
  }
}

std::vector<Statement> carried_statements(const MeshFile& file, std::span<const Index> models,
                                          std::size_t in_order, std::span<const Index> vertices,
                                          std::span<const Index> uvs, bool with_lines) {
  std::vector<Statement> before = file.statements;
  if (!with_lines) std::erase_if(before, std::mem_fn(&Statement::is_line));
  std::vector<Statement> statements = before;
  for (Statement& statement : statements) {
    statement.before_face = static_cast<Index>(
        std::ranges::lower_bound(models.first(in_order), statement.before_face) - models.begin());
    if (!statement.is_line()) continue;
    statement.arguments = with_other_rows(
        statement.arguments, [&](Index row, bool is_uv) { return (is_uv ? uvs : vertices)[row]; });
  }
  drop_emptied(before, {file.face_count(), in_order}, statements);
  if (in_order < models.size()) restate(file, models, in_order, statements);
  return statements;
}

std::vector<Element> carried_elements(const MeshFile& file, std::span<const Index> vertices,
                                      std::vector<std::string>& lost) {
  std::vector<Element> elements;
  for (Element element : file.elements) {
    std::vector<bool> gone(std::ranges::any_of(element.attributes, names_vertices) ? element.rows
                                                                                   : 0);
    bool is_grid = false;  // As in a range grid, the places of rows of lists may mean something.
    for (Attribute& column : element.attributes) {
      if (!names_vertices(column)) continue;
      renumber(column, vertices.first(file.points.size()), gone);
      is_grid = is_grid || column.is_list();
    }
    std::vector<Index> rest;
    for (Index row = 0; row < gone.size(); ++row) {
      if (!gone[row]) rest.push_back(row);
    }
    if (rest.size() < gone.size()) {
      lost.push_back(fmt::format("{}the element {}",
                                 is_grid ? "" : count_of(gone.size() - rest.size(), "row") + " of ",
                                 in_quotes(element.name)));
      if (is_grid) continue;
      element.rows = rest.size();
      for (Attribute& column : element.attributes) column = gathered(column, rest);
    }
    elements.push_back(std::move(element));
  }
  return elements;
}

void append_statements(const MeshFile& more, MeshFile& whole) {
  const auto first = static_cast<Index>(whole.face_count());
  std::vector<Statement> added = more.statements;
  for (const auto& [keyword, undoing] : lasting_statements) {
    const auto last = std::ranges::find(whole.statements.rbegin(), whole.statements.rend(), keyword,
                                        &Statement::keyword);
    if (last == whole.statements.rend()) continue;
    const auto own = std::ranges::find(added, keyword, &Statement::keyword);
    if (own == added.end() || own->before_face > 0) {
      if (last->arguments != undoing)
        added.insert(added.begin(), {0, std::string(keyword), std::string(undoing)});
    } else if (own->arguments == last->arguments) {
      added.erase(own);
    }
  }
  for (Statement& statement : added) {
    statement.before_face += first;
    if (!statement.is_line()) continue;
    statement.arguments = with_other_rows(statement.arguments, [&](Index row, bool is_uv) {
      return row + (is_uv ? whole.uvs.values.size() : whole.points.size());
    });
  }
  std::ranges::move(added, std::back_inserter(whole.statements));
}

void append_elements(const MeshFile& more, MeshFile& whole, std::vector<std::string>& lost) {
  Buffer<Index> vertices(more.elements.empty() ? 0 : more.points.size());
  std::iota(vertices.begin(), vertices.end(), static_cast<Index>(whole.points.size()));
  for (Element element : more.elements) {
    const bool has_vertices = std::ranges::any_of(element.attributes, names_vertices);
    std::vector<bool> gone(element.rows);
    for (Attribute& column : element.attributes) {
      if (!names_vertices(column)) continue;
      if (!fits(column.type, vertices.back()))
        column = converted(column, ScalarType::uint32).value_or(column);
      renumber(column, vertices, gone);
    }
    const auto earlier = std::ranges::find(whole.elements, element.name, &Element::name);
    const auto share = [&](auto member) {
      return std::ranges::equal(earlier->attributes, element.attributes, {}, member, member);
    };
    if (earlier == whole.elements.end()) {
      whole.elements.push_back(std::move(element));
    } else if (has_vertices && share(&Attribute::name)) {
      for (std::size_t k = 0; k < element.attributes.size(); ++k)
        append_rows(earlier->attributes[k], element.attributes[k]);
      earlier->rows += element.rows;
    } else if (!share(&Attribute::name) || !share(&Attribute::bytes)) {
      lost.push_back("a second element " + in_quotes(element.name));
    }
  }
}

}  // namespace facetflow::internal
