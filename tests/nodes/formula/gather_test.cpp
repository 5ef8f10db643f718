#include "facetflow/nodes/formula/gather.h"

#include "facetflow/framework/run/scheduler.h"
#include "facetflow/nodes/neighborhoods/within.h"
#include "tests/support/fields.h"

namespace facetflow::test {
namespace {

using internal::Columns;
using internal::Reduction;

/// A small rough mesh with one field of each kind: positions `p`, directions `n`, numbers `q` and
/// `a`, and a selection `s`.
struct Gathering {
  explicit Gathering(const Point& offset = {}, double distance = 0.45)
      : mesh(moved(add_noise(make_sphere(9), {.sigma = 0.4}),
                   [&](const Point& x) { return x + offset; })),
        near(internal::vertices_within(mesh, distance)),
        p(mesh.points()),
        n(vertex_normals(mesh, face_normals(mesh))),
        q(by_vertex(mesh, [&](const Point& x) { return std::sin(40 * (x - offset).x); })),
        a(by_vertex(mesh, [&](const Point& x) { return 1.5 + (x - offset).y; })),
        s(computed("q > 0.5", {{"q", Value::of(q)}}).as<Selection>()) {}

  Value gathered(const std::string& value, const std::string& weight,
                 internal::GatherOptions options = {}) {
    const internal::NamedValues with{{{"p", Value::of(mesh)},
                                      {"n", Value::of(n)},
                                      {"q", Value::of(q)},
                                      {"a", Value::of(a)},
                                      {"s", Value::of(s)},
                                      {"r", Value::of(0.3)}}};
    std::vector<internal::Variable> variables;
    for (const auto& [name, given] : with.entries)
      variables.push_back({name, internal::kind_in_formula(given.type())});
    internal::PairFormulas formulas(value, variables);
    if (!weight.empty()) formulas.add_weight(weight);
    options.warn = warnings.sink;
    return gather_pairs({internal::On::vertices, near.numbering, near.lists.get()}, formulas, with,
                        options);
  }

  using OfPair = std::function<double(Index, Index)>;

  /// The oracle, for one component.
  [[nodiscard]] double plain(Index i, const OfPair& value, const OfPair& weight,
                             const internal::GatherOptions& options) const {
    std::vector<Index> others = near.lists->neighbors_of(i);
    if (options.itself) others.push_back(i);
    std::vector<double> values;
    double sum = 0;
    double total = 0;
    for (const Index j : others) {
      if (!std::isfinite(value(i, j) + weight(i, j))) continue;
      sum += weight(i, j) * value(i, j);
      total += weight(i, j);
      if (weight(i, j) > 0) values.push_back(value(i, j));
    }
    std::ranges::sort(values);
    if (options.reduction == Reduction::sum) return sum;
    if (options.reduction == Reduction::mean) return sum / total;
    if (values.empty()) return NAN;
    if (options.reduction == Reduction::min) return values.front();
    if (options.reduction == Reduction::max) return values.back();
    return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
  }

  /// How far the last component is from the oracle.
  double error(const std::string& value_text, const std::string& weight_text, const OfPair& value,
               const OfPair& weight, const internal::GatherOptions& options = {}) {
    const Buffer<double> found =
        Columns::of(gathered(value_text, weight_text, options)).parts.back();
    double worst = 0;
    for (Index i = 0; i < found.size(); ++i) {
      const double expected = plain(i, value, weight, options);
      if (!std::isnan(expected) || !std::isnan(found[i]))
        worst = worse(worst, std::abs(found[i] - expected));
    }
    return worst;
  }

  Mesh mesh;
  internal::VertexNeighborhood near;
  VertexPoints p;
  VertexVectors n;
  VertexScalars q;
  VertexScalars a;
  Selection s;
  Warnings warnings;
};

}  // namespace

TEST_CASE("each reduction agrees with a plain loop, with and without the element itself") {
  // The wide one has more neighbours than a register has rows.
  for (const double distance : {0.45, 1.2}) {
    Gathering g({}, distance);
    const auto one = [](Index, Index) { return 1.0; };
    const auto height = [&](Index i, Index j) { return dot(g.p[j] - g.p[i], g.n[i].as<double>()); };
    for_each_simd_target([&] {
      for (const Reduction reduction :
           {Reduction::mean, Reduction::sum, Reduction::min, Reduction::max, Reduction::median}) {
        for (const bool itself : {true, false}) {
          INFO(static_cast<int>(reduction), itself, distance);
          CHECK(g.error("dot(p.j - p.i, n.i)", "", height, one, {reduction, itself}) < 1e-12);
          CHECK(g.error("p.j", "", [&](Index, Index j) { return g.p[j].z; }, one,
                        {reduction, itself}) < 1e-12);
          CHECK(g.error(
                    "q.j * n.i", "a.j > 1", [&](Index i, Index j) { return g.q[j] * g.n[i].z; },
                    [&](Index, Index j) { return g.a[j] > 1; }, {reduction, itself}) < 1e-12);
        }
      }
    });
  }
}

TEST_CASE("Gaussian weights are right however they are spelt, also far from the origin") {
  for (const Point& offset : {Point{}, Point{4e6, 0, -3e6}}) {
    Gathering g(offset);
    const auto weight = [&](Index i, Index j) {
      return g.a[j] *
             std::exp(-squared_norm(g.p[i] - g.p[j]) / 0.18 - std::pow(g.q[i] - g.q[j], 2) -
                      2 * squared_norm(g.n[i].as<double>() - g.n[j].as<double>()));
    };
    for_each_simd_target([&] {
      for (const std::string text :
           {"a.j * exp(-pow(distance(p.i, p.j) / r, 2) / 2 - pow(q.i - q.j, 2) - 2 * "
            "pow(length(n.j - n.i), 2))",
            "exp(-dot(p.j - p.i, p.j - p.i) / (2 * r * r)) * exp(-pow(distance(q.i, q.j), 2)) * "
            "a.j * exp(-2 * distance(n.i, n.j) * distance(n.j, n.i))",
            "2 * a.j * exp(-0.5 * pow(distance(p.i, p.j) / r, 2)) * exp(-(q.i - q.j) * (q.i - "
            "q.j)) * exp(-2 * pow(distance(n.i, n.j), 2)) * 0.5",
            "a.j / exp(pow(distance(p.i, p.j), 2) / 0.18 + pow(q.j - q.i, 2) + pow(distance(n.i, "
            "n.j), 2) / 0.5)"}) {
        for (const bool itself : {true, false}) {
          INFO(text, itself);
          CHECK(g.error("p.j", text, [&](Index, Index j) { return g.p[j].z; }, weight,
                        {.itself = itself}) < 3e-6);
          CHECK(g.error("n.j", text, [&](Index, Index j) { return g.n[j].z; }, weight,
                        {Reduction::sum, itself}) < 1e-4);
          CHECK(g.error("s.j", text, [&](Index, Index j) { return g.s[j]; }, weight,
                        {.itself = itself}) < 1e-5);
          CHECK(g.error("q.j - q.i", text, [&](Index i, Index j) { return g.q[j] - g.q[i]; },
                        weight, {.itself = itself}) < 1e-10);
        }
      }
    });
  }
}

TEST_CASE_FIXTURE(Gathering, "weights that are no Gaussians of one field are not taken for such") {
  const auto value = [&](Index, Index j) { return q[j]; };
  CHECK(error("q.j", "exp(-pow(a.i - q.j, 2))", value,
              [&](Index i, Index j) { return std::exp(-std::pow(a[i] - q[j], 2)); }) < 1e-10);
  CHECK(error("q.j", "a.j * a.j * exp(pow(p.i.x - p.j.x, 2))", value, [&](Index i, Index j) {
          return a[j] * a[j] * std::exp(std::pow(p[i].x - p[j].x, 2));
        }) < 1e-10);
  CHECK(error("q.j", "1 / (1 + pow(value, 2))", value,
              [&](Index, Index j) { return 1 / (1 + q[j] * q[j]); }) < 1e-14);
  CHECK(error("q.j", "a.i - 1.5", value, [&](Index i, Index) { return a[i] - 1.5; },
              {Reduction::sum}) < 1e-13);
  CHECK(lowest(gathered("floor((49 + 0 * q.j) / 49)", "").as<VertexScalars>()) == 1);
}

TEST_CASE_FIXTURE(Gathering, "weights too small for floats still tell the nearest neighbour") {
  const auto weight = [&](Index i, Index j) {
    return std::exp(-squared_norm(p[i] - p[j]) / 0.0009);
  };
  CHECK(error("q.j", "exp(-pow(distance(p.i, p.j) / 0.03, 2))",
              [&](Index, Index j) { return q[j]; }, weight, {.itself = false}) < 1e-4);
  CHECK(warnings.text.empty());
}

TEST_CASE_FIXTURE(Gathering, "a weighted median has half of the weight on either side") {
  const auto found = gathered("q.j", "a.j", {Reduction::median}).as<VertexScalars>();
  for (Index i = 0; i < found.size(); ++i) {
    const auto weight_where = [&](const OfPair& holds) {
      return plain(i, holds, [&](Index, Index j) { return a[j]; }, {});
    };
    CHECK(weight_where([&](Index, Index j) { return q[j] < found[i]; }) <= 0.5);
    CHECK(weight_where([&](Index, Index j) { return q[j] > found[i]; }) <= 0.5);
  }
}

TEST_CASE_FIXTURE(Gathering, "missing neighbours do not count, and are no warning") {
  q = by_vertex(mesh, [](const Point& x) { return x.z > 0.2 ? NAN : x.x; });
  const auto value = [&](Index, Index j) { return q[j]; };
  for_each_simd_target([&] {
    for (const Reduction reduction : {Reduction::mean, Reduction::sum, Reduction::median})
      CHECK(error("q.j", "", value, [](Index, Index) { return 1; }, {reduction}) < 1e-13);
    CHECK(error(
              "a.j", "exp(-pow(q.i - q.j, 2))", [&](Index, Index j) { return a[j]; },
              [&](Index i, Index j) { return std::exp(-std::pow(q[i] - q[j], 2)); }) < 1e-5);
  });
  CHECK(std::isnan(highest(gathered("q.j", "").as<VertexScalars>())));
  CHECK(warnings.text.empty());
}

TEST_CASE_FIXTURE(Gathering, "pairs and results that are lost for no such reason are a warning") {
  gathered("q.j", "1 / distance(p.i, p.j)", {.itself = false});
  CHECK(warnings.text.empty());
  gathered("q.j", "1 / distance(p.i, p.j)");
  CHECK(warnings.text == Has("left out " + std::to_string(mesh.vertex_count()) + " pairs"));
  gathered("q.j", "a.i > 1");
  CHECK(warnings.text == Has("results are missing, since no neighbour has any weight"));
}

TEST_CASE("a gather does not depend on the number of threads") {
  Gathering g;
  const auto with_threads = [&](int threads) {
    Value result;
    internal::run_on_threads(
        threads, {}, [&] { result = g.gathered("p.j", "exp(-pow(distance(p.i, p.j), 2))"); });
    return result;
  };
  REQUIRE(g.mesh.vertex_count() > internal::formula_lanes);
  CHECK(largest_gap(with_threads(1), with_threads(3)) == 0);
}

TEST_CASE("in a graph, a gather takes its domain from the neighbourhood") {
  const auto found = [](const std::string& near, const std::string& settings) {
    return run_nodes(
        "nodes:\n  near: {mesh: $m, type: " + near +
            "}\n  c: {type: face_centroids, mesh: $m}\n  it: {type: gather, over: near, " +
            settings + "}\noutputs: {x: it}",
        {{"m", Value::of(make_plane(4))}});
  };
  CHECK(highest(found("face_rings", "value: 1, reduce: sum").as<FaceScalars>()) == 13);
  CHECK(
      highest(found("vertex_rings", "value: 1, reduce: sum, itself: false").as<VertexScalars>()) ==
      6);
  CHECK(found("neighborhood_within, distance: 1, of: faces", "with: {c: c}, value: c.j")
            .is<FacePoints>());
  const Value grown = found("vertex_rings", "with: {p: $m}, value: length(p.j) == 0, reduce: max");
  CHECK(std::ranges::count(grown.as<Selection>(), 1) == 7);
  CHECK(error_of([&] { found("vertex_rings", "with: {c: c}, value: c.j"); }) ==
        Has("'c' is on faces, but 'over' has the neighbours of vertices; put a to_vertices node"));
  CHECK(error_of([&] { found("face_rings", "with: {c: c}, value: 1, weight: c.j"); }) ==
        Has("the weight must be a number"));
}

}  // namespace facetflow::test
