
#include "facetflow/nodes/numerics/random.h"
#include "tests/nodes/remesh/checks.h"

namespace facetflow::test {
namespace {

using internal::On;

/// Makes meshes with all that is wrong with people's files.
class Spoiler {
 public:
  explicit Spoiler(std::uint64_t seed) : random_(seed, 0) {}

  bool chance(double share) { return random_.uniform() < share; }
  double between(double low, double high) { return low * std::pow(high / low, random_.uniform()); }

  Mesh mesh() {
    soup_ = Soup(shape());
    for (const auto spoil :
         {&Spoiler::add_hole, &Spoiler::add_speck, &Spoiler::add_fin, &Spoiler::pinch,
          &Spoiler::add_needle, &Spoiler::add_cap, &Spoiler::add_t_junction, &Spoiler::double_face,
          &Spoiler::reverse_face}) {
      for (Index count = chance(0.5) ? below(6) : 0; count > 0; --count) (this->*spoil)();
    }
    return soup_.mesh();
  }

 private:
  Index below(std::size_t count) {
    return static_cast<Index>(random_.uniform() * static_cast<double>(count));
  }
  Triangle& any_face() { return soup_.triangles[below(soup_.triangles.size())]; }
  Index add_point(const Point& point) {
    soup_.points.push_back(point);
    return static_cast<Index>(soup_.points.size() - 1);
  }

  Mesh shape() {
    const int resolution = 6 + static_cast<int>(below(12));
    const std::array makers{make_sphere, make_cube, make_plane, make_torus};
    const Index kind = below(makers.size());
    Mesh mesh = makers.at(kind)(kind < 2 ? resolution : 2 * resolution);
    if (chance(0.4)) mesh = add_noise(mesh, {.sigma = between(0.02, 0.4)});
    const double depth = chance(0.3) ? between(0.01, 1) : 1;
    const bool is_turned = chance(0.5);
    return moved(mesh, [&](const Point& p) {
      const Point flat{p.x, p.y, depth * p.z};
      return is_turned ? turned(flat) : flat;
    });
  }

  void add_hole() {
    const Point center = soup_.points[any_face()[0]];
    std::erase_if(soup_.triangles, [&, radius = between(0.05, 0.25)](const Triangle& face) {
      return norm(soup_.points[face[1]] - center) < radius;
    });
  }
  void add_speck() {
    const Point center = 1.5 * random_.direction();
    soup_.add(moved(make_cube(1),
                    [&, size = between(1e-3, 0.05)](const Point& p) { return center + size * p; }));
  }
  void add_fin() {
    const auto [a, b, c] = any_face();
    soup_.triangles.push_back({a, b, add_point(soup_.points[a] + 0.1 * random_.direction())});
  }
  /// Joins a vertex to one that is near, but no neighbour.
  void pinch() {
    const Index kept = any_face()[0];
    for (int tries = 0; tries < 50; ++tries) {
      const Index lost = any_face()[0];
      if (const double gap = norm(soup_.points[lost] - soup_.points[kept]); gap < 0.25 || gap > 0.5)
        continue;
      for (Triangle& face : soup_.triangles) std::ranges::replace(face, lost, kept);
      return;
    }
  }
  void split_face(double share, bool closes_gap) {
    Triangle& face = any_face();
    const auto [a, b, c] = face;
    const Index middle = face[1] =
        add_point(soup_.points[a] + share * (soup_.points[b] - soup_.points[a]));
    soup_.triangles.push_back({middle, b, c});
    if (closes_gap) soup_.triangles.push_back({a, b, middle});
  }
  void add_needle() { split_face(chance(0.5) ? 0 : 1e-9, true); }
  void add_cap() { split_face(0.5, true); }
  void add_t_junction() { split_face(0.3, false); }
  void double_face() { soup_.triangles.push_back(any_face()); }
  void reverse_face() { std::ranges::reverse(any_face()); }

  internal::Random random_;
  Soup soup_;
};

/// By name.
std::map<std::string, std::size_t> count_defects(const Mesh& mesh) {
  const internal::Repairs& repairs = mesh.connectivity().repairs;
  const FaceScalars areas = face_areas(mesh);
  return {{"repeated corners", repairs.degenerate_faces},
          {"doubled faces", repairs.duplicate_faces},
          {"reversed faces", repairs.reoriented_faces},
          {"non-manifold edges", repairs.non_manifold_edges},
          {"non-manifold vertices", repairs.non_manifold_vertices},
          {"unused vertices", repairs.unused_vertices},
          {"faces without area", std::ranges::count(areas, 0.0)},
          {"parts", mesh.connectivity().components},
          {"open borders", mesh.connectivity().derived<internal::PartList>().rims.size()}};
}

std::set<double> labels_of(const Mesh& mesh) {
  const Buffer<double> labels = attribute_values(mesh, On::vertices, "RegionId");
  return {labels.begin(), labels.end()};
}

void check_edits(std::uint64_t seed) {
  Spoiler spoiler(seed);
  Mesh mesh = spoiler.mesh();
  const auto region = [](const Point& p) { return (p.x > 0.1 ? 10 : 0) + (p.y > 0.1 ? 7 : 2); };
  mesh = with_column(mesh, On::vertices, "RegionId", internal::ScalarType::float32,
                     by_vertex(mesh, region).values());
  const auto max_error =
      spoiler.chance(0.5) ? std::optional(spoiler.between(0.004, 0.1)) : std::nullopt;
  const bool prevent = spoiler.chance(0.3);
  const auto faces =
      static_cast<std::size_t>(spoiler.between(0.1, 0.8) * static_cast<double>(mesh.face_count()));
  const std::map<std::string, Mesh> results{
      {"simplify", simplify(mesh, {.faces = std::max<std::size_t>(faces, 60),
                                   .max_error = max_error,
                                   .prevent_crossings = prevent})},
      {"remesh", remesh(mesh, {.edge_length = spoiler.between(0.08, 0.5),
                               .max_error = max_error,
                               .prevent_crossings = prevent})}};
  for (const auto& [name, result] : results) {
    INFO(std::string(name), " with seed ", seed);
    for (const auto& [defect, count] : count_defects(result)) {
      INFO(std::string(defect));
      // Which vertices of a non-manifold edge are cut depends on how its faces are paired.
      if (defect != "non-manifold vertices" || mesh.connectivity().repairs.non_manifold_edges == 0)
        CHECK(count <= count_defects(mesh).at(defect));
    }
    CHECK((folded_edges(result) == 0 || folded_edges(mesh) > 0));
    CHECK(labels_of(result) == labels_of(mesh));
    if (max_error) CHECK(hausdorff(result, mesh) <= 1.000001 * *max_error);
    if (prevent && crossings_in(mesh) == 0) CHECK(crossings_in(result) == 0);
  }
}

}  // namespace

TEST_CASE("edits of random defective meshes make no defect, and keep their bound and labels") {
  for (std::uint64_t seed = 400; seed < 460; ++seed) check_edits(seed);
}

}  // namespace facetflow::test
