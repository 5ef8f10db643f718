#include "facetflow/nodes/solid/repair.h"

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/parts.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/remesh/carry/draft.h"
#include "facetflow/nodes/solid/closing.h"
#include "facetflow/nodes/solid/cracks.h"
#include "facetflow/nodes/solid/flaws.h"
#include "facetflow/nodes/solid/open_parts.h"
#include "facetflow/nodes/solid/standing.h"
#include "facetflow/nodes/solid/thicken.h"
#include "facetflow/nodes/solid/unite.h"

namespace facetflow::internal {
namespace {

/// The mesh as its file will hold it, with texture coordinates that can part at a new seam.
Mesh ready_for_repair(const Mesh& mesh) {
  const Mesh current = with_current_normals(mesh);
  const bool has_vertex_uvs = !uv_columns(current.file()).empty();
  if (&current.file() == &mesh.file() && mesh.connectivity().weld == Weld::rounded &&
      !has_vertex_uvs)
    return mesh;
  MeshFile file = current.file();
  if (has_vertex_uvs) move_uvs_to_corners(file);
  return {std::move(file), Weld::rounded};
}

/// Whether each group of touching parts faces outward. A union would lose one that does not.
bool faces_outward(const Shell& shell, const Mesh& mesh) {
  const auto& labels = mesh.connectivity().derived<PartLabels>();
  std::vector<double> volumes(labels.sizes.size());
  for (std::size_t face = 0; face < shell.triangles.size(); ++face) {
    const auto [a, b, c] = shell.corners(face);
    volumes[labels.by_face[shell.origins[face]]] += dot(a - shell.points[0], cross(b - a, c - a));
  }
  return std::ranges::min(volumes) > 0;
}

class Workshop {
 public:
  Workshop(const Mesh& mesh, const SolidOptions& options)
      : options_(&options),
        tidying_{options.warn},
        mesh_(ready_for_repair(mesh)),
        precision_(mesh_) {}

  RepairedSolid run() && {
    const auto reach = [&](double share) {
      if (options_->progress) options_->progress(share);
    };
    mesh_ = tidying_.welded(mesh_);
    if (std::optional<Shell> shell = Shell::with_doubled_faces(mesh_);
        shell && faces_outward(*shell, mesh_))
      unite_faces(std::move(*shell));
    mesh_ = stitch_cracks(tidying_.tidied(mesh_), tidying_);
    if (turn_parts(parts_against_their_neighbors(mesh_))) mesh_ = stitch_cracks(mesh_, tidying_);
    reach(0.2);
    fill([&](std::vector<Rim> rims) { return rims_to_bridge(mesh_, std::move(rims)); });
    close_parts(remove_scraps());
    reach(0.5);
    turn_outward();
    unite_faces(Shell(mesh_));
    reach(0.85);
    if (const Flaws flaws(mesh_); !flaws.reasons.empty())
      throw Error("it cannot be made a solid: it would keep " + join(flaws.reasons, "; "));
    drop_joined_vertices();
    if (const auto& [width, place] = widest_fill_; width > 0)
      warn(fmt::format("it closes an opening {:.4g} wide at {}; see that this was meant", width,
                       place_in_words(place)));
    if (!tidying_.blurred.empty()) {
      warn("vertices that are now one differed in " +
           join({tidying_.blurred.begin(), tidying_.blurred.end()}, ", ") + "; the first counts");
    }
    return {mesh_,
            tidying_.turned_faces,
            tidying_.joined_vertices,
            tidying_.removed_faces,
            filled_,
            united_.cut_faces,
            united_.removed_parts,
            united_.pinches,
            tidying_.moved + united_.moved};
  }

 private:
  void warn(const std::string& message) const {
    if (options_->warn) options_->warn(message);
  }

  /// By face: whether its part passes the test.
  [[nodiscard]] Buffer<std::uint8_t> faces_of_parts(const auto& test) const {
    const auto& parts = mesh_.connectivity().derived<PartList>();
    return tabulate(mesh_.face_count(), [&](std::size_t face) -> std::uint8_t {
      return test(parts.number_of(mesh_.connectivity().anchors[face]));
    });
  }

  [[nodiscard]] std::size_t part_at(Index halfedge) const {
    return part_with(mesh_.connectivity(), face_of(halfedge));
  }

  /// Fills the rims that `choose` gives of all.
  void fill(const std::function<std::vector<Rim>(std::vector<Rim>)>& choose) {
    if (mesh_.connectivity().border_edges == 0) return;
    const Junctions junctions(mesh_.connectivity());
    std::vector<Rim> rims = choose(find_rims(mesh_, junctions));
    if (rims.empty()) return;
    const Closing closing =
        close_rims(mesh_, junctions, std::move(rims), precision_, options_->warn);
    filled_ += closing.closed.size();
    for (const Rim& rim : closing.closed) {
      if (rim.is_wide() && rim.loops == 1 && rim.width > widest_fill_.first)
        widest_fill_ = {rim.width, mesh_.file().points[rim.first_vertex]};
    }
    mesh_ = closing.mesh;
  }

  /// Returns the roles of the parts that are left.
  std::vector<PartRole> remove_scraps() {
    // Without its fins, a surface may join up otherwise.
    for (;;) {
      std::vector<PartRole> roles = roles_of(mesh_);
      if (std::ranges::count(roles, PartRole::scrap) == 0) return roles;
      const std::size_t before = mesh_.face_count();
      const double area = total_of(measure_solids(mesh_)).area;
      mesh_ = assemble(mesh_, {.stays = faces_of_parts([&](std::size_t part) {
                                 return roles[part] != PartRole::scrap;
                               })},
                       options_->warn);
      tidying_.removed_faces += before - mesh_.face_count();
      if (const double lost = 1 - total_of(measure_solids(mesh_)).area / area; lost > 0.05)
        warn(fmt::format("it removes fins and open scraps with {:.0f}% of the area", 100 * lost));
      mesh_ = tidying_.tidied(mesh_);
    }
  }

  [[noreturn]] void refuse_sheets(std::span<const PartRole> roles) const {
    const std::vector<Rim> rims = find_rims(mesh_, Junctions(mesh_.connectivity()));
    const auto widest = std::ranges::max_element(rims, {}, [&](const Rim& rim) {
      return roles[part_at(rim.halfedges.front())] == PartRole::sheet ? rim.width : -1;
    });
    const auto count = static_cast<std::size_t>(std::ranges::count(roles, PartRole::sheet));
    throw Error(fmt::format(
        "{} no volume: a border {:.4g} wide passes {}. Give a `thickness`, or cap it first with "
        "`fill_holes borders=all shape=flat`",
        count > 1 ? fmt::format("{} open sheets enclose", count) : "an open sheet encloses",
        widest != rims.end() ? widest->width : 0,
        place_in_words(widest != rims.end() ? mesh_.file().points[widest->first_vertex]
                                            : mesh_.points()[0])));
  }

  /// Gives a back to each part that has an outer border or a wide hole.
  void thicken_open_parts(double thickness) {
    fill([](std::vector<Rim> rims) {
      std::erase_if(rims,
                    [](const Rim& rim) { return rim.kind != Rim::Kind::hole || rim.is_wide(); });
      return rims;
    });
    if (mesh_.connectivity().border_edges == 0) {
      warn("`thickness` is not used, since no part has a wide opening");
      return;
    }
    std::vector<bool> is_open(mesh_.connectivity().components);
    for (const std::vector<Index>& rim : mesh_.connectivity().derived<PartList>().rims)
      is_open[part_at(rim.front())] = true;
    mesh_ = thicken(mesh_, faces_of_parts([&](std::size_t part) -> bool { return is_open[part]; }),
                    thickness, precision_, options_->warn);
  }

  void close_parts(const std::vector<PartRole>& roles) {
    if (options_->thickness) {
      thicken_open_parts(*options_->thickness);
    } else if (std::ranges::count(roles, PartRole::sheet) > 0) {
      refuse_sheets(roles);
    } else if (const auto plates = std::ranges::count(roles, PartRole::plate); plates > 0) {
      warn(fmt::format(
          "it caps {} set into others, and so guesses what lies behind",
          count_of(static_cast<std::size_t>(plates), "open part that is", "open parts that are")));
    }
    // A fill can lay a face on another, and one of them is then left out.
    for (int round = 0; round < 4 && mesh_.connectivity().border_edges > 0; ++round) {
      fill([](std::vector<Rim> rims) { return rims; });
      mesh_ = tidying_.tidied(mesh_);
    }
    if (const auto& rims = mesh_.connectivity().derived<PartList>().rims; !rims.empty()) {
      throw Error("no faces fit the hole at " +
                  place_in_words(mesh_.points()[mesh_.connectivity().tail(rims[0][0])]));
    }
  }

  void unite_faces(Shell shell) {
    const Union whole = unite(mesh_, std::move(shell), precision_, options_->warn);
    mesh_ = whole.mesh;
    united_.cut_faces += whole.cut_faces;
    united_.pinches += whole.pinches;
    united_.removed_parts = whole.removed_parts;
    united_.moved += whole.moved;
  }

  void turn_outward() {
    std::vector<bool> turned;
    for (const Standing& standing : standings_of(mesh_, measure_solids(mesh_)))
      turned.push_back(standing.is_inside_out);
    turn_parts(turned);
  }

  /// Returns whether there were any.
  bool turn_parts(const std::vector<bool>& turned) {
    if (std::ranges::none_of(turned, std::identity())) return false;
    const Buffer<std::uint8_t> faces =
        faces_of_parts([&](std::size_t part) { return turned[part]; });
    Buffer<std::uint8_t> polygons(mesh_.file().face_count(), 0);
    for (Index face = 0; face < faces.size(); ++face) {
      polygons[mesh_.source_face(face)] = faces[face];
      tidying_.turned_faces += faces[face];
    }
    MeshFile file = mesh_.file();
    turn_polygons(file, polygons);
    mesh_ = Mesh(std::move(file), Weld::rounded);
    return true;
  }

  void drop_joined_vertices() {
    if (tidying_.joined_vertices == 0 || mesh_.connectivity().repairs.unused_vertices == 0) return;
    if (std::ranges::any_of(mesh_.file().statements, &Statement::is_line))
      warn("it drops the file's lines and points");
    mesh_ =
        assemble(mesh_, {.stays = filled(mesh_.face_count(), std::uint8_t{1}), .drops_loose = true},
                 options_->warn);
  }

  const SolidOptions* options_;
  Tidying tidying_;
  Mesh mesh_;
  Precision precision_;
  Union united_;  ///< Only its figures.
  std::size_t filled_ = 0;
  std::pair<double, Point> widest_fill_;
};

}  // namespace

RepairedSolid repair_solid(const Mesh& mesh, const SolidOptions& options) {
  if (!(total_of(measure_solids(mesh)).area > 0)) throw Error("the mesh has no area");
  RepairedSolid result = Workshop(mesh, options).run();
  const std::size_t changes = result.turned_faces + result.joined_vertices + result.removed_faces +
                              result.filled_holes + result.cut_faces + result.inner_parts +
                              result.pinches;
  if (changes == 0 && result.mesh.face_count() == mesh.face_count()) result.mesh = mesh;
  return result;
}

}  // namespace facetflow::internal
