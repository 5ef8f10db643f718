#include <numbers>

#include <Eigen/Eigenvalues>
#include <Eigen/SparseCore>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/laplacian/integrate.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/numerics/linear_solver.h"
#include "facetflow/nodes/numerics/random.h"

// Taubin 2001, Section 10.1. The paper measures a shape X by its coordinates, drops one side of
// each face and pins the last vertex, so its singular values depend on the order of the elements.
// This measures X by its edges, and takes all three sides as Eq. 22 does: s² = |Uᵀ X|² / |D X|².
// The same values are zero either way.
namespace facetflow {
namespace {

using Sparse = Eigen::SparseMatrix<double>;
using Shapes = Eigen::MatrixXd;  ///< Each column is an X: the coordinates of vertex after vertex.

constexpr double radians = std::numbers::pi / 180;

/// Calls `fill(add)`, which calls `add(row, column, value)`.
Sparse sparse_matrix(std::size_t rows, std::size_t columns, const auto& fill) {
  std::vector<Eigen::Triplet<double>> entries;
  fill([&](std::size_t row, std::size_t column, double value) {
    entries.emplace_back(static_cast<int>(row), static_cast<int>(column), value);
  });
  Sparse matrix(static_cast<Eigen::Index>(rows), static_cast<Eigen::Index>(columns));
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

/// D, which takes a shape to the sides of its faces.
Sparse side_matrix(const internal::Connectivity& mesh) {
  return sparse_matrix(3 * mesh.opposite.size(), 3 * mesh.vertex_count(), [&](const auto& add) {
    for (Index side = 0; side < mesh.opposite.size(); ++side) {
      for (std::size_t k = 0; k < 3; ++k) {
        add(std::size_t{3} * side + k, std::size_t{3} * mesh.head(side) + k, 1);
        add(std::size_t{3} * side + k, std::size_t{3} * mesh.tail(side) + k, -1);
      }
    }
  });
}

/// Takes those sides to their products with the unit normals, so that times D it is Uᵀ (Eq. 19).
Sparse normal_matrix(const FaceVectors& normals) {
  return sparse_matrix(3 * normals.size(), 9 * normals.size(), [&](const auto& add) {
    for (std::size_t side = 0; side < 3 * normals.size(); ++side) {
      const Point normal = normalized(normals[side / 3].as<double>());
      add(side, 3 * side, normal.x);
      add(side, 3 * side + 1, normal.y);
      add(side, 3 * side + 2, normal.z);
    }
  });
}

/// Takes the coordinates of the vertices that may move to a whole shape. A part without a fixed
/// vertex has one pinned, which rules out its translations.
Sparse free_matrix(const internal::Connectivity& mesh, const std::optional<Selection>& fixed) {
  const auto is_fixed = [&](std::size_t vertex) { return fixed && (*fixed)[vertex] != 0; };
  std::vector<bool> part_is_held(mesh.vertex_count());
  for (std::size_t vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
    if (is_fixed(vertex)) part_is_held[mesh.part_of(vertex)] = true;
  }
  std::vector<std::size_t> free;
  for (std::size_t vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
    const bool pinned = mesh.part_of(vertex) == vertex && !part_is_held[vertex];
    if (!is_fixed(vertex) && !pinned) free.push_back(vertex);
  }
  return sparse_matrix(3 * mesh.vertex_count(), 3 * free.size(), [&](const auto& add) {
    for (std::size_t i = 0; i < 3 * free.size(); ++i) add(3 * free[i / 3] + i % 3, i, 1);
  });
}

/// The mesh's own shape, in about edge lengths and with each part at the origin.
Eigen::VectorXd shape_of(const Mesh& mesh) {
  const double unit = internal::mesh_unit(mesh);
  Eigen::VectorXd shape(3 * mesh.vertex_count());
  for (Index vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
    const Point p =
        (mesh.points()[vertex] - mesh.points()[mesh.connectivity().part_of(vertex)]) / unit;
    shape.segment<3>(Eigen::Index{3} * vertex) << p.x, p.y, p.z;
  }
  return shape;
}

Shapes random_shapes(Eigen::Index coordinates, Eigen::Index count) {
  internal::Random random(0, 0);
  Shapes shapes(coordinates, count);
  for (double& value : shapes.reshaped()) value = random.uniform() - 0.5;
  return shapes;
}

class PlaneEquations {
 public:
  PlaneEquations(const Mesh& mesh, const FaceVectors& normals, const IntegrabilityOptions& options)
      : tolerance_(std::sin(options.tolerance * radians)),
        sides_(side_matrix(mesh.connectivity())),
        planes_(normal_matrix(normals) * sides_),
        free_(free_matrix(mesh.connectivity(), options.fixed)),
        errors_(gram_of(planes_ * free_)),
        lengths_(gram_of(sides_ * free_)),
        solver_(rows_of(errors_ + tolerance_ * tolerance_ * lengths_)) {}

  /// The least values of s, by inverse iteration on a few more shapes than that.
  [[nodiscard]] Eigen::VectorXd least_sines(Eigen::Index wanted) const {
    constexpr int most_rounds = 30;
    const Eigen::Index count = std::min(wanted, free_.cols());
    Shapes shapes = random_shapes(free_.cols(), std::min(wanted + 4, free_.cols()));
    Eigen::VectorXd sines = Eigen::VectorXd::Ones(count);
    for (int round = 0; round < most_rounds && count > 0; ++round) {
      check_cancelled();
      shapes = orthonormal(solved(lengths_ * shapes));
      const Eigen::SelfAdjointEigenSolver<Shapes> small(shapes.transpose() * (errors_ * shapes));
      shapes *= small.eigenvectors();
      const Eigen::VectorXd before =
          std::exchange(sines, small.eigenvalues().head(count).cwiseMax(0).cwiseSqrt());
      if (((before - sines).array().abs() < 1e-3 * (sines.array() + tolerance_)).all()) break;
    }
    return sines;
  }

  /// If any solution leaves a face its area, almost every one does. So this takes the solutions
  /// nearest to two random shapes, of which one would have to be lucky to collapse a face.
  [[nodiscard]] bool has_proper_solution(const Eigen::VectorXd& mesh) const {
    const Shapes start = (free_ * random_shapes(free_.cols(), 2)).colwise() + mesh;
    Shapes shapes = start;
    // Each round halves what has a misfit of the tolerance, and all but removes what has more.
    for (int round = 0; round < 8 && free_.cols() > 0; ++round) {
      check_cancelled();
      shapes -= free_ * solved(free_.transpose() * (planes_.transpose() * (planes_ * shapes)));
    }
    // A mean over the sides would lose one contradiction in a large mesh.
    const double side =
        (sides_ * shapes).norm() / std::sqrt(2.0 * static_cast<double>(planes_.rows()));
    if ((planes_ * shapes).cwiseAbs().maxCoeff() > tolerance_ * side) return false;
    // A face that is tiny in the mesh may stay so.
    const Eigen::ArrayXXd least = 1e-5 * areas_of(start).cwiseMin(areas_of(mesh).replicate(1, 2));
    return (areas_of(shapes).array() >= least).rowwise().any().all();
  }

 private:
  static Sparse gram_of(const Sparse& matrix) { return matrix.transpose() * matrix; }

  static internal::SparseRows<double> rows_of(const Sparse& symmetric) {
    return {static_cast<std::size_t>(symmetric.cols()), [&](std::size_t i, auto& row) {
              for (Sparse::InnerIterator at(symmetric, static_cast<Eigen::Index>(i)); at; ++at)
                row.append(static_cast<std::size_t>(at.row()), at.value());
            }};
  }

  /// The solver takes three right sides at once.
  [[nodiscard]] Shapes solved(Shapes shapes) const {
    for (Eigen::Index first = 0; first < shapes.cols(); first += 3) {
      auto some = shapes.middleCols(first, std::min<Eigen::Index>(3, shapes.cols() - first));
      Buffer<Point> values(static_cast<std::size_t>(shapes.rows()), Point{});
      auto packed = Shapes::Map(&values[0].x, 3, shapes.rows()).topRows(some.cols());
      packed = some.transpose();
      solver_.solve(values, {});
      some = packed.transpose();
    }
    return shapes;
  }

  /// By Gram and Schmidt, twice over, since the solver leaves the shapes nearly parallel.
  [[nodiscard]] Shapes orthonormal(Shapes shapes) const {
    for (Eigen::Index i = 0; i < shapes.cols(); ++i) {
      auto shape = shapes.col(i);
      for (int pass = 0; pass < 2; ++pass) {
        const Eigen::VectorXd shares = shapes.leftCols(i).transpose() * (lengths_ * shape);
        shape -= shapes.leftCols(i) * shares;
      }
      shape /= std::sqrt(shape.dot(lengths_ * shape));
    }
    return shapes;
  }

  /// Twice each face's, in each shape.
  [[nodiscard]] Eigen::MatrixXd areas_of(const Shapes& shapes) const {
    const Eigen::MatrixXd sides = sides_ * shapes;
    return Eigen::MatrixXd::NullaryExpr(
        sides.rows() / 9, sides.cols(), [&](Eigen::Index face, Eigen::Index shape) {
          const double* v = &sides(9 * face, shape);
          return norm(cross(Point{v[0], v[1], v[2]}, Point{v[3], v[4], v[5]}));
        });
  }

  double tolerance_;
  Sparse sides_;    ///< D
  Sparse planes_;   ///< Uᵀ
  Sparse free_;     ///< The two below act on the free coordinates.
  Sparse errors_;   ///< U Uᵀ
  Sparse lengths_;  ///< Dᵀ D
  internal::LinearSolver<double> solver_;
};

}  // namespace

Integrability test_integrability(const Mesh& mesh, const FaceVectors& normals,
                                 const IntegrabilityOptions& options) {
  mesh.check_owns(normals, "normals", options.fixed, "fixed");
  if (!(options.tolerance >= 0.001 && options.tolerance <= 10))
    throw Error("tolerance must be from 0.001 to 10");
  if (options.count < 1) throw Error("count must be at least 1");
  if (mesh.face_count() > 2'000'000) {
    throw Error("the test is limited to 2 million faces; try it on a part of the mesh");
  }
  if (!std::ranges::all_of(normals, [](const Vector& normal) { return is_finite(normal); }))
    throw Error("'normals' must be finite");

  const PlaneEquations equations(mesh, normals, options);
  Integrability result{.integrable = equations.has_proper_solution(shape_of(mesh))};
  for (const double sine : equations.least_sines(options.count)) {
    result.misfits.push_back(std::asin(std::min(sine, 1.0)) / radians);
    if (result.misfits.back() <= options.tolerance) ++result.freedom;
  }
  return result;
}

}  // namespace facetflow
