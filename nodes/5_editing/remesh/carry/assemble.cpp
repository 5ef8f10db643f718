#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/file/packed_color.h"
#include "facetflow/nodes/mesh/file/property_kind.h"
#include "facetflow/nodes/mesh/file/triangulate.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/remesh/carry/blend.h"
#include "facetflow/nodes/remesh/carry/draft.h"
#include "facetflow/nodes/remesh/carry/polygons.h"
#include "facetflow/nodes/remesh/carry/references.h"
#include "facetflow/nodes/remesh/carry/renumbering.h"
#include "facetflow/nodes/remesh/carry/riders.h"
#include "facetflow/nodes/remesh/carry/shading.h"

namespace facetflow::internal {
namespace {

class Assembly {
 public:
  /// The mesh's file must have its present points.
  Assembly(const Mesh& mesh, Draft draft)
      : mesh_(&mesh),
        old_(&mesh.file()),
        draft_(std::move(draft)),
        polygons_(mesh, draft_),
        lines_(*old_),
        file_(without_geometry(*old_)) {
    file_.face_starts = polygons_.starts;
  }

  MeshFile make(const Warn& warn) {
    const Renumbering vertices = add_vertices();
    add_vertex_attributes(vertices);
    add_face_attributes();
    const Buffer<Index> uvs = add_corner_values(&MeshFile::uvs);
    add_corner_values(&MeshFile::normals);
    std::vector<Index> apart;
    for (Index polygon = 0; polygon < polygons_.models.size() && !draft_.is_apart.empty();
         ++polygon) {
      if (!polygons_.is_old(polygon) && draft_.is_apart[polygons_.new_faces[polygon]])
        apart.push_back(polygon);
    }
    shade_anew(file_, apart, vertices.kept.size());
    file_.statements = carried_statements(*old_, polygons_.models, polygons_.in_order,
                                          vertices.numbers, uvs, !draft_.drops_loose);

    std::vector<std::string> lost;
    file_.elements = carried_elements(*old_, vertices.numbers, lost);
    if (polygons_.dropped > 0 && !draft_.drops_surplus)
      lost.push_back(count_of(polygons_.dropped, "degenerate or duplicate face"));
    if (warn && !lost.empty()) warn("where the faces have changed, it drops " + join(lost, ", "));
    if (warn && polygons_.split > 0 && !draft_.refines)
      warn("triangles take the place of " + count_of(polygons_.split, "polygon"));
    return std::move(file_);
  }

 private:
  [[nodiscard]] std::span<const Triangle> corner_samples() const {
    return draft_.corners.empty() ? draft_.vertices : draft_.corners;
  }

  [[nodiscard]] Index nearest_corner(Index sample) const {
    return file_corner(
        *mesh_, draft_.nearest.empty() ? heaviest(draft_.blends[sample]) : draft_.nearest[sample]);
  }

  [[nodiscard]] bool is_old_corner(Index sample) const {
    const Blend blend = draft_.blends[sample];
    return blend.size() == 1 &&
           draft_.points[sample] == mesh_->points()[mesh_->connectivity().tail(blend[0].column)];
  }

  /// By new corner: one of the `rows` that the old corners use, or a sample after those.
  [[nodiscard]] Buffer<Index> references(std::span<const Index> old_uses, std::size_t rows,
                                         std::span<const Triangle> samples) const {
    const Buffer<Index> by_sample = tabulate(draft_.points.size(), [&](std::size_t i) {
      const auto sample = static_cast<Index>(i);
      const Index row = draft_.blends[i].empty() ? no_index : old_uses[nearest_corner(sample)];
      return row == no_index || is_old_corner(sample) ? row : static_cast<Index>(rows + i);
    });
    Buffer<Index> uses(polygons_.starts.back());
    parallel_for(polygons_.models.size(), [&](std::size_t polygon) {
      const Index first = polygons_.starts[polygon];
      for (Index corner = first; corner < polygons_.starts[polygon + 1]; ++corner) {
        uses[corner] = polygons_.is_old(polygon)
                           ? old_uses[polygons_.old_corners[corner]]
                           : by_sample[samples[polygons_.new_faces[polygon]][corner - first]];
      }
    });
    return uses;
  }

  [[nodiscard]] Renumbering compacted(std::size_t rows, std::span<const Index> old_uses,
                                      std::span<const Index> of_lines,
                                      std::span<const Index> uses) const {
    if (draft_.drops_loose) return Renumbering::used_only(rows, draft_.points.size(), uses);
    return Renumbering::compacting(rows, draft_.points.size(), old_uses, of_lines, uses);
  }

  Renumbering add_vertices() {
    file_.corners = references(old_->corners, old_->points.size(), draft_.vertices);
    const std::size_t count = old_->points.size();
    Renumbering rows = draft_.refines
                           ? Renumbering::extending(count, draft_.points.size(), file_.corners)
                           : compacted(count, old_->corners, lines_.vertices, file_.corners);
    rows.apply(file_.corners);
    file_.points = tabulate(rows.kept.size() + rows.samples.size(), [&](std::size_t row) {
      return row < rows.kept.size() ? old_->points[rows.kept[row]]
                                    : draft_.points[rows.samples[row - rows.kept.size()]];
    });
    return rows;
  }

  void add_vertex_attributes(const Renumbering& rows) {
    if (old_->vertex_attributes.empty() && old_->payload.riders().empty()) return;
    const std::size_t first = rows.kept.size();
    const Buffer<Index> nearest = tabulate(file_.points.size(), [&](std::size_t row) {
      return row < first ? rows.kept[row]
                         : old_->corners[nearest_corner(rows.samples[row - first])];
    });
    const SparseRows<double> blends(
        rows.samples.size(), [&](std::size_t i, RowBuilder<double>& row) {
          for (const auto& [corner, weight] : draft_.blends[rows.samples[i]])
            row.append(old_->corners[file_corner(*mesh_, corner)], weight);
        });
    std::vector<Rider> riders;
    for (const Rider& old : old_->payload.riders()) riders.push_back(carried(old, nearest, blends));
    file_.payload = old_->payload.for_other_faces(std::move(riders));
    const Colors colors(old_->vertex_attributes);
    for (const Attribute& old : old_->vertex_attributes) {
      Attribute& column = file_.vertex_attributes.emplace_back(gathered(old, nearest));
      const PropertyKind kind = kind_of(old, old_->vertex_attributes);
      column.kind = kind;  // From other rows, it might be guessed otherwise.
      if (kind == PropertyKind::label) continue;
      const auto blend = [&](const Attribute& from, Attribute& to) {
        const bool in_levels = kind == PropertyKind::color && colors.full() > 1;
        parallel_for(blends.size(), [&](std::size_t i) {
          const double value = blended(blends[i], [&](Index row) { return from[row]; });
          to.set(first + i, in_levels ? std::round(value) : value);
        });
      };
      if (&old != packed_color_in(old_->vertex_attributes)) {
        blend(old, column);
        continue;
      }
      std::vector<Attribute> channels = unpacked_channels(column);
      for (std::size_t k = 0; k < channels.size(); ++k) blend(*colors.columns()[k], channels[k]);
      pack_channels(channels, column);
    }
    set_normals(file_.vertex_attributes, first,
                [](std::size_t, const Point& mean) { return mean; });
  }

  /// Gives the rows from `first` on the direction of `normal(row, present)`, if they have normals.
  static void set_normals(std::vector<Attribute>& attributes, std::size_t first,
                          const auto& normal) {
    const std::vector<const Attribute*> columns = normal_columns(attributes);
    if (columns.empty() || is_integer(columns[0]->type)) return;
    parallel_for(columns[0]->size() - first, [&](std::size_t i) {
      const std::size_t row = first + i;
      const Point present{(*columns[0])[row], (*columns[1])[row], (*columns[2])[row]};
      const std::optional<Point> wanted = normal(row, present);
      if (!wanted || !is_finite(*wanted)) return;
      const auto [x, y, z] = normalized(*wanted);
      for (const auto& [column, value] :
           {std::pair(columns[0], x), {columns[1], y}, {columns[2], z}})
        attributes[static_cast<std::size_t>(column - attributes.data())].set(row, value);
    });
  }

  [[nodiscard]] Point value_of(const CornerValues& old, Index sample) const {
    const auto part = [&](double Point::* axis) {
      return blended(draft_.blends[sample], [&](Index corner) {
        const Index row = old.indices[file_corner(*mesh_, corner)];
        return row != no_index ? old.values[row].*axis : std::nan("");
      });
    };
    return {part(&Point::x), part(&Point::y), part(&Point::z)};
  }

  /// Returns the new numbers of the old values.
  Buffer<Index> add_corner_values(CornerValues MeshFile::* member) {
    const CornerValues& old = old_->*member;
    if (old.empty()) return {};
    const bool are_uvs = member == &MeshFile::uvs;
    auto& [values, indices] = file_.*member;
    indices = references(old.indices, old.values.size(), corner_samples());
    Renumbering rows =
        compacted(old.values.size(), old.indices,
                  std::span(lines_.uvs).first(are_uvs ? lines_.uvs.size() : 0), indices);
    rows.apply(indices);
    values = tabulate(rows.kept.size() + rows.samples.size(), [&](std::size_t row) {
      if (row < rows.kept.size()) return old.values[rows.kept[row]];
      const Point value = value_of(old, rows.samples[row - rows.kept.size()]);
      return are_uvs ? value : normalized(value, {0, 0, 1});
    });
    return std::move(rows.numbers);
  }

  void add_face_attributes() {
    for (const Attribute& old : old_->face_attributes) {
      file_.face_attributes.push_back(&old == uv_list(*old_) ? carried_uv_list(old)
                                                             : gathered(old, polygons_.models));
    }
    if (old_->payload) {
      file_.payload.set_origins(tabulate(polygons_.models.size(), [&](std::size_t polygon) {
        return old_->payload.origin_of(polygons_.models[polygon]);
      }));
    }
    set_normals(file_.face_attributes, 0, [&](std::size_t polygon, const Point&) {
      return polygons_.is_old(polygon)
                 ? std::nullopt
                 : std::optional(area_vector(file_.face(polygon), file_.points));
    });
  }

  [[nodiscard]] Attribute carried_uv_list(const Attribute& old) const {
    const CornerValues uvs = corner_uvs(*old_);
    Attribute list = gathered(old, {});
    for (std::size_t polygon = 0; polygon < polygons_.models.size(); ++polygon) {
      const bool has_uvs = !old_->face(polygons_.models[polygon]).empty() &&
                           uvs.indices[old_->face_starts[polygons_.models[polygon]]] != no_index;
      for (std::size_t k = 0; has_uvs && k < file_.face(polygon).size(); ++k) {
        const Point uv =
            polygons_.is_old(polygon)
                ? uvs.values[uvs.indices[polygons_.old_corners[polygons_.starts[polygon] + k]]]
                : value_of(uvs, corner_samples()[polygons_.new_faces[polygon]][k]);
        list.bytes.resize(list.bytes.size() + 2 * size_of(list.type));
        list.set(list.size() - 2, is_finite(uv) ? uv.x : 0);
        list.set(list.size() - 1, is_finite(uv) ? uv.y : 0);
      }
      list.starts.push_back(static_cast<std::uint32_t>(list.size()));
    }
    return list;
  }

  const Mesh* mesh_;
  const MeshFile* old_;
  Draft draft_;
  Polygons polygons_;
  LineUses lines_;
  MeshFile file_;
};

}  // namespace

Mesh assemble(const Mesh& mesh, Draft draft, const Warn& warn) {
  const auto staying = static_cast<std::size_t>(std::ranges::count(draft.stays, 1));
  if (draft.models.empty() && staying == mesh.face_count() && !draft.drops_loose &&
      !draft.drops_surplus)
    return mesh;
  if (draft.models.empty() && staying == 0) throw Error("no face would be left");
  const Mesh current = with_current_normals(mesh);
  const Weld weld = draft.refines ? Weld::none : mesh.connectivity().weld;
  // The draft is gone before the connectivity is built, which takes the most memory.
  MeshFile file = Assembly(current, std::move(draft)).make(warn);
  return {std::move(file), weld};
}

}  // namespace facetflow::internal
