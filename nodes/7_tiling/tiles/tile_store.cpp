#include "facetflow/nodes/tiles/tile_store.h"

#include <algorithm>

#include "facetflow/nodes/io/stream/look_up.h"
#include "facetflow/nodes/numerics/distinct.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

std::vector<Attribute> plain_columns(const std::vector<Attribute>& columns,
                                     std::span<const Index> rows) {
  std::vector<Attribute> result;
  for (const Attribute& column : columns) {
    if (!column.is_list()) result.push_back(gathered(column, rows));
  }
  return result;
}

/// Where a thin wall lies within single cells, its two sides give the same triangle both ways
/// round. Those cancel, so that what is left still has one orientation.
std::vector<Triangle> without_doubles(const std::vector<Triangle>& triangles) {
  std::vector<std::pair<Triangle, int>> sided;
  for (Triangle triangle : triangles) {
    std::ranges::rotate(triangle, std::ranges::min_element(triangle));
    const bool is_forward = triangle[1] < triangle[2];
    if (!is_forward) std::swap(triangle[1], triangle[2]);
    sided.emplace_back(triangle, is_forward ? 1 : -1);
  }
  std::ranges::sort(sided);
  std::vector<Triangle> result;
  for (std::size_t i = 0; i < sided.size();) {
    const auto [a, b, c] = sided[i].first;
    int balance = 0;
    for (; i < sided.size() && sided[i].first == Triangle{a, b, c}; ++i) balance += sided[i].second;
    if (balance != 0) result.push_back(balance > 0 ? Triangle{a, b, c} : Triangle{a, c, b});
  }
  return result;
}

/// Copies the rows of `part` to their place in `all`, which has room for them.
void copy_columns(const std::vector<Attribute>& part, std::size_t first,
                  std::vector<Attribute>& all) {
  for (std::size_t i = 0; i < part.size(); ++i)
    std::ranges::copy(part[i].bytes, all[i].bytes.data() + first * size_of(part[i].type));
}

}  // namespace

class TileStore::Cutter {
 public:
  Cutter(const SpooledFile& file, const CellMap& map, std::span<const Region> regions,
         const Halo& halo, const Workspace& workspace, std::vector<Stored>& tiles)
      : file_(&file),
        map_(&map),
        regions_(regions),
        halo_(&halo),
        spool_(workspace.new_spool()),
        tiles_(&tiles),
        tiles_of_cell_(map.cells.size()),
        beyond_(regions.size()) {
    for (Index tile = 0; tile < regions.size(); ++tile) {
      for (const Index cell : regions[tile].cells) tiles_of_cell_[cell].push_back(tile);
    }
    if (file.normals.rows() > 0) {
      normals_.emplace(
          file.normals, file.faces,
          [](const MeshFile& rows) -> auto& { return rows.normals.indices; }, workspace);
    }
  }

  Finish deal_faces(std::size_t piece) {
    MeshFile rows = file_->faces[piece];
    if (normals_) rows.normals = normals_->corner_values(piece, rows);
    std::vector<Buffer<Index>> chosen(regions_.size());
    std::vector<Buffer<Index>> at_cut(regions_.size());  // Those with a corner beyond the region.
    for (Index face = 0; face < rows.face_count(); ++face)
      choose_tiles(rows.face(face), face, chosen, at_cut);
    std::vector<std::tuple<Index, Share, std::vector<Index>>> shares;
    for (Index tile = 0; tile < regions_.size(); ++tile) {
      if (chosen[tile].empty()) continue;
      MeshFile share = faces_of(rows, chosen[tile], file_->faces.first_row(piece));
      std::vector<Index> beyond = settle_cut(share, tile, at_cut[tile]);
      shares.emplace_back(
          tile, Share{Stashed<MeshFile>(spool_, share), share.face_count(), share.corners.size()},
          std::move(beyond));
    }
    return [this, shares = std::move(shares)] {
      for (const auto& [tile, share, beyond] : shares) {
        (*tiles_)[tile].face_shares.push_back(share);
        (*tiles_)[tile].faces += share.count;
        beyond_[tile].insert(beyond_[tile].end(), beyond.begin(), beyond.end());
      }
    };
  }

  /// Between the faces and the vertices.
  void close_cuts() {
    const auto close = [&](std::size_t tile) {
      sort_distinct(beyond_[tile]);
      if (regions_[tile].has_proxy) add_proxy(static_cast<Index>(tile));
    };
    parallel_for(regions_.size(), close, 1);
  }

  Finish deal_vertices(std::size_t piece) {
    const MeshFile rows = file_->vertices[piece];
    const auto first = static_cast<Index>(file_->vertices.first_row(piece));
    std::vector<Buffer<Index>> chosen(regions_.size());
    for (Index row = 0; row < rows.points.size(); ++row) {
      if (const Index cell = map_->cell_of[first + row]; cell != no_index) {
        for (const Index tile : tiles_of_cell_[cell]) chosen[tile].push_back(row);
      }
    }
    std::vector<std::pair<Index, Share>> shares;
    for (Index tile = 0; tile < regions_.size(); ++tile) {
      Buffer<Index>& own = chosen[tile];
      const auto inside = std::ssize(own);
      for (auto vertex = std::ranges::lower_bound(beyond_[tile], first);
           vertex != beyond_[tile].end() && *vertex < first + rows.points.size(); ++vertex)
        own.push_back(*vertex - first);
      std::ranges::inplace_merge(own, own.begin() + inside);
      if (own.empty()) continue;
      shares.emplace_back(
          tile, Share{Stashed<MeshFile>(spool_, vertices_of(rows, own, first, tile)), own.size()});
    }
    return [this, shares = std::move(shares)] {
      for (const auto& [tile, share] : shares) (*tiles_)[tile].vertex_shares.push_back(share);
    };
  }

 private:
  [[nodiscard]] bool has_cell(Index tile, Index cell) const {
    return std::ranges::find(tiles_of_cell_[cell], tile) != tiles_of_cell_[cell].end();
  }

  /// `at_cut` gets places in `chosen`.
  void choose_tiles(std::span<const Index> polygon, Index face, std::vector<Buffer<Index>>& chosen,
                    std::vector<Buffer<Index>>& at_cut) const {
    if (polygon.empty()) return;
    const Index* cell_of = map_->cell_of.data();
    const Index first = cell_of[polygon[0]];
    if (std::ranges::all_of(polygon, [=](Index vertex) { return cell_of[vertex] == first; })) {
      for (const Index tile : tiles_of_cell_[first]) chosen[tile].push_back(face);
      return;
    }
    for (const Index vertex : polygon) {
      for (const Index tile : tiles_of_cell_[cell_of[vertex]]) {
        if (!chosen[tile].empty() && chosen[tile].back() == face) continue;
        if (!std::ranges::all_of(polygon,
                                 [&](Index other) { return has_cell(tile, cell_of[other]); }))
          at_cut[tile].push_back(static_cast<Index>(chosen[tile].size()));
        chosen[tile].push_back(face);
      }
    }
  }

  static MeshFile faces_of(const MeshFile& rows, std::span<const Index> chosen, std::size_t first) {
    MeshFile share{.face_starts = Buffer<Index>(chosen.size() + 1),
                   .face_attributes = plain_columns(rows.face_attributes, chosen),
                   .tile = TileOfMesh{.polygons = Buffer<Index>(chosen.size())}};
    share.face_starts[0] = 0;
    for (std::size_t i = 0; i < chosen.size(); ++i) {
      share.face_starts[i + 1] =
          share.face_starts[i] + static_cast<Index>(rows.face(chosen[i]).size());
      share.tile->polygons[i] = static_cast<Index>(first + chosen[i]);
    }
    const auto by_corner = [&]<class T>(const Buffer<T>& values) {
      Buffer<T> result(values.empty() ? 0 : share.face_starts.back());
      for (std::size_t i = 0, next = 0; next < result.size(); ++i) {
        for (Index corner = rows.face_starts[chosen[i]]; corner < rows.face_starts[chosen[i] + 1];
             ++corner)
          result[next++] = values[corner];
      }
      return result;
    };
    share.corners = by_corner(rows.corners);
    share.normals = {by_corner(rows.normals.values), by_corner(rows.normals.indices)};
    return share;
  }

  /// Gives the corners beyond the region to the proxy; or without one, returns their vertices.
  std::vector<Index> settle_cut(MeshFile& share, Index tile, std::span<const Index> faces) const {
    std::vector<Index> beyond;
    for (const Index face : faces) {
      for (Index& vertex :
           std::span(share.corners).subspan(share.face_starts[face], share.face(face).size())) {
        const Index cell = map_->cell_of[vertex];
        if (has_cell(tile, cell)) continue;
        if (regions_[tile].has_proxy) {
          vertex = static_cast<Index>(map_->cell_of.size()) + cell;
        } else {
          beyond.push_back(vertex);
        }
      }
    }
    return beyond;
  }

  void add_proxy(Index tile) {
    std::vector<Triangle> outside;
    std::ranges::copy_if(map_->proxy, std::back_inserter(outside), [&](const Triangle& cells) {
      return std::ranges::none_of(cells, [&](Index cell) { return has_cell(tile, cell); });
    });
    (*tiles_)[tile].proxy = Stashed<Buffer<Point>, std::vector<Triangle>>(
        spool_,
        tabulate(map_->cells.size(), [&](std::size_t cell) { return map_->cells[cell].center; }),
        without_doubles(outside));
  }

  [[nodiscard]] MeshFile vertices_of(const MeshFile& rows, std::span<const Index> chosen,
                                     Index first, Index tile) const {
    MeshFile share{.points = Buffer<Point>(chosen.size()),
                   .vertex_attributes = plain_columns(rows.vertex_attributes, chosen),
                   .tile = TileOfMesh{.vertices = Buffer<Index>(chosen.size()),
                                      .weights = Buffer<float>(chosen.size())}};
    for (std::size_t i = 0; i < chosen.size(); ++i) {
      const Index cell = map_->cell_of[first + chosen[i]];
      share.points[i] = rows.points[chosen[i]];
      share.tile->vertices[i] = first + chosen[i];
      share.tile->weights[i] = has_cell(tile, cell)
                                   ? regions_[tile].weight_of(share.points[i], cell, *map_, *halo_)
                                   : TileOfMesh::at_cut;
    }
    return share;
  }

  const SpooledFile* file_;
  const CellMap* map_;
  std::span<const Region> regions_;
  const Halo* halo_;
  std::shared_ptr<Spool> spool_;
  std::vector<Stored>* tiles_;
  std::vector<std::vector<Index>> tiles_of_cell_;
  std::vector<std::vector<Index>> beyond_;  ///< By tile: its vertices outside its region.
  std::optional<CornerLookup> normals_;
};

TileStore::TileStore(const SpooledFile& file, const CellMap& map, std::span<const Region> regions,
                     const Halo& halo, const Workspace& workspace, const Progress& progress)
    : extension_(file.outline.extension),
      vertex_columns_(plain_columns(file.outline.vertex_attributes, {})),
      face_columns_(plain_columns(file.outline.face_attributes, {})),
      has_normals_(file.normals.rows() > 0),
      tiles_(regions.size()) {
  Cutter cutter(file, map, regions, halo, workspace, tiles_);
  run_in_order(file.faces.size(), [&](std::size_t piece) {
    if (progress) progress(static_cast<double>(piece) / static_cast<double>(file.faces.size()));
    return cutter.deal_faces(piece);
  });
  cutter.close_cuts();
  run_in_order(file.vertices.size(),
               [&](std::size_t piece) { return cutter.deal_vertices(piece); });
}

MeshFile TileStore::load(std::size_t tile, const WholeMesh& whole) const {
  const Stored& stored = tiles_[tile];
  const auto [centers, triangles] =
      stored.proxy ? stored.proxy.load() : decltype(stored.proxy.load())();
  const auto starts_of = [](const std::vector<Share>& shares, std::size_t Share::* size) {
    std::vector<std::size_t> starts{0};
    for (const Share& share : shares) starts.push_back(starts.back() + share.*size);
    return starts;
  };
  const std::vector<std::size_t> vertices = starts_of(stored.vertex_shares, &Share::count);
  const std::vector<std::size_t> faces = starts_of(stored.face_shares, &Share::count);
  const std::vector<std::size_t> corners = starts_of(stored.face_shares, &Share::corners);
  MeshFile file{.extension = extension_,
                .points = Buffer<Point>(vertices.back() + centers.size()),
                .corners = Buffer<Index>(corners.back() + 3 * triangles.size()),
                .face_starts = Buffer<Index>(faces.back() + triangles.size() + 1)};
  TileOfMesh& own = file.tile.emplace(TileOfMesh{.whole = whole,
                                                 .vertices = Buffer<Index>(vertices.back()),
                                                 .polygons = Buffer<Index>(faces.back()),
                                                 .weights = Buffer<float>(vertices.back())});
  for (const Attribute& column : vertex_columns_)
    file.vertex_attributes.push_back(
        gathered(column, Buffer<Index>(vertices.back() + centers.size(), no_index)));
  for (const Attribute& column : face_columns_)
    file.face_attributes.push_back(gathered(column, Buffer<Index>(file.face_count(), no_index)));
  if (has_normals_)
    file.normals = {Buffer<Point>(corners.back()), Buffer<Index>(file.corners.size(), no_index)};

  Bits present(whole.vertices);
  const auto load_vertices = [&](std::size_t i) {
    const auto [share] = stored.vertex_shares[i].rows.load();
    std::ranges::copy(share.points, &file.points[vertices[i]]);
    std::ranges::copy(share.tile->vertices, &own.vertices[vertices[i]]);
    std::ranges::copy(share.tile->weights, &own.weights[vertices[i]]);
    copy_columns(share.vertex_attributes, vertices[i], file.vertex_attributes);
    for (const Index vertex : share.tile->vertices) present.set(vertex);
  };
  parallel_for(stored.vertex_shares.size(), load_vertices, 1);
  present.count();

  const auto first_center = static_cast<Index>(vertices.back());
  file.face_starts[0] = 0;
  const auto load_faces = [&](std::size_t i) {
    const auto [share] = stored.face_shares[i].rows.load();
    const auto first = static_cast<Index>(corners[i]);
    std::ranges::transform(share.corners, &file.corners[first], [&](Index vertex) {
      return vertex < whole.vertices ? present.rank(vertex)
                                     : first_center + (vertex - static_cast<Index>(whole.vertices));
    });
    std::ranges::transform(std::span(share.face_starts).subspan(1), &file.face_starts[faces[i] + 1],
                           [first](Index start) { return first + start; });
    std::ranges::copy(share.tile->polygons, &own.polygons[faces[i]]);
    copy_columns(share.face_attributes, faces[i], file.face_attributes);
    for (Index corner = 0; corner < share.normals.indices.size(); ++corner) {
      file.normals.values[first + corner] = share.normals.values[corner];
      if (share.normals.indices[corner] != no_index)
        file.normals.indices[first + corner] = first + corner;
    }
  };
  parallel_for(stored.face_shares.size(), load_faces, 1);

  std::ranges::copy(centers, file.points.data() + first_center);
  own.weights.resize(file.points.size(), TileOfMesh::at_cut);
  for (std::size_t i = 0; i < triangles.size(); ++i) {
    for (std::size_t k = 0; k < 3; ++k)
      file.corners[corners.back() + 3 * i + k] = first_center + triangles[i][k];
    file.face_starts[faces.back() + i + 1] = static_cast<Index>(corners.back() + 3 * i + 3);
  }
  return file;
}

}  // namespace facetflow::internal
