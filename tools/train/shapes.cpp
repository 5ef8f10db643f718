#include "tools/train/shapes.h"

#include <algorithm>

#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/shapes/shapes.h"
#include "facetflow/nodes/shapes/subdivide.h"
#include "tools/train/blanks.h"
#include "tools/train/isosurface.h"

namespace facetflow::train {
namespace {

/// Magnifies one side and shrinks the other, so that the faces differ in size but not in shape.
Mesh graded(const Mesh& mesh, Random& random) {
  double reach = 0;
  for (const Point& point : mesh.points()) reach = std::max(reach, norm(point));
  const Point pole = reach * random.uniform(1.4, 3.5) * random.direction();
  return standardized(
      mapped(mesh, [&](const Point& p) { return (pole - p) / squared_norm(p - pole); }));
}

/// Few faces for its curvature, as a modeller's subdivision surface has.
Mesh modelled(const Mesh& mesh, Random& random) {
  const double faces = spread(random, 800, 3500);
  const Mesh cage = chance(random, 0.5) ? decimated(mesh, faces) : remeshed(mesh, faces, false);
  return softened(subdivide_at_midpoints(cage), whole(random, 1, 3));
}

/// Slides the vertices about within the surface, as scanners and decimation leave them.
Mesh unevenly_sampled(const Mesh& mesh, Random& random) {
  const double reach = random.uniform(0.1, 0.42) * mean_edge_length(mesh);
  const VertexVectors normals = vertex_normals(mesh, face_normals(mesh));
  Buffer<Point> points(mesh.points().begin(), mesh.points().end());
  for (std::size_t i = 0; i < points.size(); ++i) {
    points[i] += reach * cross(random.direction(), normals[i].as<double>());
  }
  return mesh.with_points(std::move(points));
}

/// The first two names are held back for validation.
Mesh one_of(const std::vector<std::string>& names, Random& random,
            const std::filesystem::path& folder, bool validation, const char* extension = ".off") {
  const int index =
      validation ? whole(random, 0, 1) : whole(random, 2, static_cast<int>(names.size()) - 1);
  return standardized(read_mesh(folder / (names.at(static_cast<std::size_t>(index)) + extension)));
}

}  // namespace

Mesh random_part(Random& random) {
  const int kind = whole(random, 0, 9);
  Mesh mesh;
  if (kind < 3) mesh = stacked_boxes(random);
  if (kind >= 3 && kind < 6) mesh = swept_outline(random);
  if (kind == 6 || kind == 7) mesh = polyhedron(random, 3500);
  if (kind > 7)
    mesh = kind == 8 ? make_sphere(whole(random, 40, 60)) : make_torus(whole(random, 60, 80));
  mesh = standardized(mesh);
  const bool relief = kind > 7 || chance(random, 0.4);
  for (int i = relief ? whole(random, 2, 9) : 0; i > 0; --i) mesh = embossed(mesh, random);
  if (chance(random, relief ? 0.9 : 0.35)) mesh = remeshed(mesh, spread(random, 4000, 16000), true);
  if (chance(random, 0.45)) mesh = bent(mesh, random);
  if (chance(random, 0.2)) mesh = graded(mesh, random);
  if (chance(random, 0.5)) mesh = stretched(mesh, random, 1.9);
  if (chance(random, 0.08)) mesh = softened(mesh, whole(random, 1, 3));
  return chance(random, 0.08) ? subdivide_at_midpoints(remeshed(mesh, 2500, true)) : mesh;
}

Mesh random_coarse(Random& random) {
  const int kind = whole(random, 0, 16);
  Mesh mesh;
  if (kind == 11) mesh = polyhedron(random, 0);
  if (kind > 11) mesh = tube(random);
  if (kind == 7 || kind == 8) mesh = extrusion(random);
  if (kind == 9 || kind == 10)
    mesh = embossed(embossed(standardized(kind == 9 ? extrusion(random) : make_cube(4)), random),
                    random);
  if (kind == 0) mesh = make_cube(whole(random, 1, 5));
  if (kind == 1) mesh = make_plane(whole(random, 2, 24));
  if (kind == 2) mesh = bent(make_plane(whole(random, 6, 30)), random);
  if (kind == 3) mesh = make_sphere(whole(random, 1, 12));
  if (kind == 4) mesh = make_torus(whole(random, 6, 24));
  if (kind == 5) mesh = decimated(standardized(stacked_boxes(random)), spread(random, 150, 600));
  if (kind == 6) mesh = decimated(standardized(swept_outline(random)), spread(random, 400, 1500));
  return chance(random, 0.7) ? stretched(mesh, random, 4) : mesh;
}

Mesh low_poly(const Mesh& shape, Random& random) {
  const double faces = spread(random, 60, 3000);
  const Mesh model = chance(random, 0.35) ? softened(shape, whole(random, 5, 60)) : shape;
  if (chance(random, 0.55)) return decimated(model, faces);
  if (chance(random, 0.3))
    return softened(subdivide_at_midpoints(decimated(model, faces / 4 + 20)), whole(random, 1, 2));
  const Mesh even = remeshed(model, std::max(faces, 250.0), false);
  return chance(random, 0.5) ? even : softened(even, 1);
}

Mesh quad_model(Random& random) {
  const Mesh net = chance(random, 0.6) ? make_cube(whole(random, 6, 20)) : tube(random);
  const Mesh round = standardized(softened(net, whole(random, 1, 3) * whole(random, 1, 5)));
  Mesh mesh = bent(chance(random, 0.5) ? graded(round, random) : round, random);
  for (int i = whole(random, 1, 3); i > 0; --i) {
    const double size = mean_edge_length(mesh) * spread(random, 1.8, 9);
    const double height = size * spread(random, 0.02, 0.16);
    const Solid field = random_field(random, size);
    const Solid patches = random_field(random, spread(random, 0.5, 1.5));
    const double fold = chance(random, 0.5) ? spread(random, 0.02, 0.5) : 0;
    const VertexVectors normals = vertex_normals(mesh, face_normals(mesh));
    mesh = mesh.with_points(internal::tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
      const Point& p = mesh.points()[vertex];
      const double value = fold > 0 ? 1.5 * std::hypot(field(p), fold) - 1 : field(p);
      return p + height * std::clamp(patches(p), 0.0, 1.0) * value * normals[vertex].as<double>();
    }));
  }
  return stretched(mesh, random, 2.5);
}

Solid random_solid(Random& random) {
  struct Piece {
    Solid solid;
    double sign;
    double blend;
  };
  std::vector<Piece> pieces;
  const double blend = spread(random, 0.03, 0.3);
  for (int i = 0, count = whole(random, 3, 12); i < count; ++i) {
    const Point center = random.uniform(0, 0.8) * random.direction();
    const bool adds = i < 2 || chance(random, 0.75);
    const double size = adds ? random.uniform(0.25, 0.6) : random.uniform(0.15, 0.35);
    pieces.push_back({random_primitive(random, center, size), adds ? 1.0 : -1.0,
                      blend * spread(random, 0.5, 2)});
  }
  const Solid waves = random_field(random, spread(random, 0.2, 0.9));
  const double waviness = chance(random, 0.6) ? random.uniform(0, 0.025) : 0;
  return [=](const Point& point) {
    double value = norm(point) - 0.55;
    for (const Piece& piece : pieces) {
      const double a = piece.sign * value;
      const double b = piece.solid(point);
      const double overlap = std::max(piece.blend - std::abs(a - b), 0.0);
      value = piece.sign * (std::min(a, b) - overlap * overlap / (4 * piece.blend));
    }
    return waviness > 0 ? value + waviness * waves(point) : value;
  };
}

Mesh random_organic(Random& random) {
  Mesh mesh;
  const int kind = whole(random, 0, 3);
  if (kind == 0) {
    mesh = softened(bent(standardized(swept_outline(random)), random), whole(random, 3, 20));
  } else {
    const Solid solid = random_solid(random);
    mesh = isosurface(solid, whole(random, 44, 64));
    // Smoothing the grid's slivers in part gives triangles like those of merged range scans.
    mesh = kind == 1 ? softened(mesh, whole(random, 1, 4))
                     : softened(remeshed(softened(mesh, 3), spread(random, 7000, 16000), false), 3);
  }
  if (kind != 1 && chance(random, 0.6)) mesh = unevenly_sampled(mesh, random);
  mesh = weathered(mesh, random);
  if (chance(random, 0.12)) return standardized(modelled(mesh, random));
  if (chance(random, 0.35)) {
    // A dense scan, brought down to a handy size.
    const double faces = static_cast<double>(mesh.face_count()) * random.uniform(0.5, 1.2);
    mesh = decimated(weathered(softened(subdivide_at_midpoints(mesh), 4), random), faces);
  }
  if (chance(random, 0.35)) mesh = graded(standardized(mesh), random);
  return standardized(chance(random, 0.4) ? stretched(mesh, random, 1.7) : mesh);
}

Mesh packaged_shape(Random& random, const std::filesystem::path& folder, bool part,
                    bool validation) {
  // CGAL's fandisk and bunny are left out
  // since the results are measured on them, and its armadillo for its licence.
  static const std::vector<std::string> parts{
      "couplingdown", "anchor_dense", "mech-holes-shark", "turbine", "rotor", "pinion",
      "spool",        "joint",        "handle",           "part",    "blade", "cheese"};
  static const std::vector<std::string> figures{"camel",
                                                "elephant",
                                                "ChineseDragon-10kv",
                                                "mannequin-devil",
                                                "man",
                                                "bear",
                                                "bull",
                                                "dino",
                                                "diplodocus",
                                                "femur",
                                                "homer",
                                                "lion-head",
                                                "hand",
                                                "elk",
                                                "triceratops",
                                                "head"};
  const Mesh mesh = one_of(part ? parts : figures, random, folder, validation);
  const auto faces = static_cast<double>(mesh.face_count());
  if (part) {
    const double wanted = std::max(faces, spread(random, 7000, 22000));
    return chance(random, 0.2) ? mesh : remeshed(mesh, wanted, true);
  }
  if (chance(random, 0.15)) return modelled(mesh, random);
  if (faces > 15000 && chance(random, 0.35))
    return decimated(mesh, faces * random.uniform(0.3, 0.6));
  if (faces < 40000 && chance(random, 0.6)) return stretched(mesh, random, 1.3);
  return remeshed(mesh, std::min(faces, spread(random, 5000, 30000)), false);
}

Mesh packaged_tessellation(Random& random, const std::filesystem::path& folder, bool validation) {
  // Its cow is left out, since the results are looked at on that.
  static const std::vector<std::string> names{
      "anchor", "couplingdown", "boeing", "cheese",  "joint",  "oblong", "part",
      "pinion", "rotor",        "spool",  "turbine", "u",      "elk",    "hand",
      "head",   "triceratops",  "handle", "dino",    "cactus", "helmet", "mushroom"};
  return stretched(one_of(names, random, folder, validation), random, 2);
}

Mesh exported_part(Random& random, const std::filesystem::path& folder, bool validation) {
  static const std::vector<std::string> names{
      "motor", "sh1", "bearing", "head", "shape", "sh2", "propeller", "video_part", "TR12J_OCC"};
  return one_of(names, random, folder, validation, ".stl");
}

}  // namespace facetflow::train
