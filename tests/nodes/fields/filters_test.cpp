#include "facetflow/nodes/laplacian/laplacian.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/neighborhoods/neighbor_lists.h"
#include "facetflow/nodes/normals/sd_filter.h"
#include "facetflow/nodes/numerics/random.h"
#include "tests/support/fields.h"

namespace facetflow::test {
namespace {

using internal::On;
using Shape = std::function<double(const Point&)>;

Value field_on(On on, const Mesh& mesh, const Shape& shape) {
  return on == On::faces ? Value::of(by_face(mesh, shape)) : Value::of(by_vertex(mesh, shape));
}

/// With normal noise, and with one value in thirty missing.
Shape noisy(const Shape& shape, double noise) {
  const auto random = std::make_shared<internal::Random>(7, 0);
  return [=](const Point& p) {
    return random->uniform() < 1.0 / 30 ? NAN : shape(p) + noise * random->gaussian();
  };
}

double step_far_from_zero(const Point& p) {
  return p.z > 0.3 ? 5e6 + 300 : 5e6;
}

/// One of the three filters, set for noise of 20. `width` is for the guidance.
Value filtered_by(const std::string& type, const Mesh& mesh, Values more, double width = 60) {
  more["mesh"] = Value::of(mesh);
  if (type == "laplacian_filter") {
    more.emplace("filter", Value::of(TransferFunction::of_factors({0.5}, 12)));
    more.emplace("guidance", more.at("signal"));
  } else {
    more["neighborhood"] = Value::of(sd_neighborhood(mesh, 1.5));
  }
  if (type == "joint_bilateral_filter") more["sigma_s"] = Value::of(2.0);
  if (type == "sd_filter") {
    more["nu"] = Value::of(more.contains("guidance") ? 1000.0 : 60.0);
    more["lambda"] = Value::of(100 * std::pow(more["nu"].as<double>(), 2));
  }
  more[type == "sd_filter" ? "mu" : "sigma_r"] = Value::of(width);
  return call_node(type, more, "filtered");
}

Value denoised(const Mesh& mesh, const Value& field, const std::string& output = "field") {
  return call_node("denoise_field", {{"mesh", Value::of(mesh)}, {"field", field}}, output);
}

}  // namespace

TEST_CASE("guidance weakens the pull across a step by a Gaussian of its height") {
  const Mesh plane = make_plane(8);
  const Value step = field_on(On::faces, plane, [](const Point& p) { return p.x > 0 ? 3 : 0; });
  const auto change_at = [&](double sigma_r) {
    return largest_gap(step, call_node("laplacian_filter",
                                       {{"mesh", Value::of(plane)},
                                        {"signal", step},
                                        {"guidance", step},
                                        {"sigma_r", Value::of(sigma_r)},
                                        {"filter", Value::of(TransferFunction::of_factors({0.5}))}},
                                       "filtered"));
  };
  CHECK(change_at(3) / change_at(1e6) == doctest::Approx(std::exp(-0.5)));
  CHECK(change_at(1.5) / change_at(1e6) == doctest::Approx(std::exp(-2)));
}

TEST_CASE("each filter takes numbers on either domain, keeps their step, and leaves gaps alone") {
  const Mesh ball = make_sphere(24);
  for (const std::string type : {"laplacian_filter", "joint_bilateral_filter", "sd_filter"}) {
    for (const On on : {On::vertices, On::faces}) {
      INFO(type, " on ", to_text(on));
      const Value input = field_on(on, ball, noisy(step_far_from_zero, 20));
      const Value output = filtered_by(type, ball, {{"signal", input}});
      CHECK(miss_alike(output, input));
      CHECK(rms_gap(output, field_on(on, ball, step_far_from_zero), input) < 9);
      // A vector goes as its components would.
      const Value vectors =
          filtered_by(type, ball, {{"signal", computed("vec(3, q, 0)", {{"q", input}})}});
      CHECK(largest_gap(vectors, computed("vec(3, q, 0)", {{"q", output}})) < 0.01);
    }
  }
}

TEST_CASE("guidance of any type and domain keeps a step that the noise hides") {
  const Mesh cube = make_cube(16);
  const Shape top = [](const Point& p) { return p.z == 1 ? 1 : 0; };
  const Value input = field_on(On::faces, cube, noisy(top, 0.5));
  const Values with{{"p", Value::of(cube)}, {"n", Value::of(face_normals(cube))}};
  for (const std::string type : {"laplacian_filter", "joint_bilateral_filter", "sd_filter"}) {
    CAPTURE(type);
    const auto error_with = [&](const std::string& guide) {
      return rms_gap(
          filtered_by(type, cube, {{"signal", input}, {"guidance", computed(guide, with)}}, 0.1),
          field_on(On::faces, cube, top), input);
    };
    CHECK(error_with("n") < 0.85 * error_with("0 * n"));
    CHECK(error_with("p.z == 1") < 0.85 * error_with("0 * n"));
  }
}

TEST_CASE("on any field the filters are the ones that normals and positions get") {
  const Mesh mesh = add_noise(make_sphere(12));
  const Value normals = Value::of(face_normals(mesh));
  const Values common{{"mesh", Value::of(mesh)},
                      {"neighborhood", Value::of(sd_neighborhood(mesh, 1.5))}};
  for (const auto& [type, flag] :
       {std::pair("sd_filter", "unit_length"), std::pair("joint_bilateral_filter", "normalize")}) {
    for (const bool unit : {false, true}) {
      Values inputs = common;
      inputs[flag] = Value::of(unit);
      if (flag[0] == 'u')
        inputs.insert({{"nu", Value::of(0.4)},
                       {"tolerance", Value::of(0.0)},
                       {"max_iterations", Value::of(5)}});
      inputs["signal"] = normals;
      const Value plain = call_node(type, inputs, "filtered");
      inputs["signal"] = computed("n", {{"n", normals}});
      CHECK(largest_gap(call_node(type, inputs, "filtered"), plain) < 1e-4);
    }
  }
  for (const TransferFunction& filter :
       {TransferFunction::of_factors({0.6, -0.65}, 5), TransferFunction::windowed_sinc(12, 0.1)}) {
    for (const auto& [name, weights] :
         {std::pair("unit", EdgeWeights::unit), std::pair("cotangent", EdgeWeights::cotangent)}) {
      const Value field = call_node("laplacian_filter",
                                    {{"mesh", Value::of(mesh)},
                                     {"signal", Value::of(mesh.points())},
                                     {"filter", Value::of(filter)},
                                     {"weights", Value::of(std::string(name))}},
                                    "filtered");
      CHECK(largest_gap(field,
                        Value::of(apply_filter(mesh, Laplacian::isotropic(mesh, {weights}), filter)
                                      .points())) < 1e-5);
    }
  }
}

TEST_CASE("a vertex's neighbours are those within the radius or the rings") {
  const Mesh plane = make_plane(12);
  const internal::Samples samples = internal::vertex_samples(plane);
  const auto lists = geometric_neighborhood(plane, {.radius = 2.7}).vertex_lists(plane, samples);
  const auto ring = topological_neighborhood(plane, 1).vertex_lists(plane, samples);
  const double radius = 2.7 * mean_edge_length(plane);
  std::size_t links = 0;
  for (Index vertex = 0; vertex < plane.vertex_count(); ++vertex) {
    std::vector<Index> near;
    for (Index other = 0; other < plane.vertex_count(); ++other) {
      if (other != vertex && norm(plane.points()[other] - plane.points()[vertex]) < radius)
        near.push_back(other);
    }
    CHECK(lists.neighbors_of(vertex) == near);
    links += ring.neighbors_of(vertex).size();
  }
  CHECK(links == 2 * plane.edge_count());
}

TEST_CASE("denoise_field finds the noise, and keeps steps, slopes and waves") {
  const Mesh ball = make_sphere(40);
  const std::vector<Shape> shapes{
      step_far_from_zero, [](const Point& p) { return 400 * p.x + (p.y > 0 ? 300 : 0); },
      [](const Point& p) { return 200 * std::sin(3 * p.x) * std::cos(3 * p.y); }};
  for (const On on : {On::vertices, On::faces}) {
    for (const Shape& shape : shapes) {
      INFO(to_text(on), " ", &shape - shapes.data());
      const Value input = field_on(on, ball, noisy(shape, 20));
      CHECK(denoised(ball, input, "noise").as<double>() == doctest::Approx(20).epsilon(0.1));
      CHECK(miss_alike(denoised(ball, input), input));
      CHECK(rms_gap(denoised(ball, input), field_on(on, ball, shape), input) < 8);
    }
  }
}

TEST_CASE("denoise_field leaves labels alone, and is not misled by masks or gaps") {
  const Mesh ball = make_sphere(32);
  for (const On on : {On::vertices, On::faces}) {
    const Value labels = field_on(
        on, ball, [](const Point& p) { return std::floor(3 * p.x) + 7 * std::floor(3 * p.y); });
    CHECK(largest_gap(denoised(ball, labels), labels) == 0);
    const Shape rough = noisy([](const Point&) { return 100; }, 2);
    const Value masked =
        field_on(on, ball, [&](const Point& p) { return p.z > 0.4 ? rough(p) : 0; });
    CHECK(denoised(ball, masked, "noise").as<double>() == doctest::Approx(2).epsilon(0.15));
    const Shape sparse = [&, count = 0](const Point& p) mutable {
      return ++count % 7 < 4 ? NAN : rough(p);
    };
    CHECK(denoised(ball, field_on(on, ball, sparse), "noise").as<double>() ==
          doctest::Approx(2).epsilon(0.15));
    const Value gone = field_on(on, ball, [](const Point&) { return NAN; });
    CHECK(miss_alike(denoised(ball, gone), gone));
  }
}

TEST_CASE("denoise_field does not depend on pose or units, and copes with defects") {
  const Mesh ball = make_sphere(16);
  const Value input = field_on(On::vertices, ball, noisy(step_far_from_zero, 20));
  const Mesh other = moved(ball, [](const Point& p) { return 1e-3 * turned(p) + Point{50, 0, 0}; });
  const Value scaled = denoised(other, computed("(q - 5e6) * 1e-9", {{"q", input}}));
  CHECK(largest_gap(computed("q * 1e9 + 5e6", {{"q", scaled}}), denoised(ball, input)) < 1e-4);
  for (const Mesh& mesh : {damaged_cube().mesh(), wheel(500), make_plane(1),
                           moved(ball, [](const Point&) { return Point{}; })}) {
    for (const On on : {On::vertices, On::faces}) {
      const Value values = field_on(on, mesh, noisy(step_far_from_zero, 20));
      CHECK(miss_alike(denoised(mesh, values), values));
      CHECK(largest_gap(denoised(mesh, values), values) < 200);
    }
  }
}

TEST_CASE("filter_attribute finds a property of polygons, and changes nothing else") {
  constexpr int side = 30;
  std::string text =
      "ply\nformat ascii 1.0\nelement vertex 961\nproperty double x\nproperty double y\nproperty "
      "double z\n"
      "element face 900\nproperty list uchar int vertex_indices\nproperty short heat\nend_header\n";
  for (int i = 0; i < 961; ++i)
    text += std::to_string(i % 31) + " " + std::to_string(i / 31) + " 0\n";
  internal::Random random(1, 0);
  for (int i = 0; i < side * side; ++i) {
    const int first = i + i / side;
    text += "4";
    for (const int corner : {first, first + 1, first + 32, first + 31})
      text += " " + std::to_string(corner);
    text += " " +
            std::to_string(std::lround((i % side < 12 ? 100 : 400) + 20 * random.gaussian())) +
            "\n";
  }
  const Mesh result =
      run_graph("filter_attribute", mesh_of_file("a.ply", text), {{"name", "heat"}});
  const std::size_t first_face = text.find("\n4 0 1 32 31 ");
  CHECK(file_of_mesh(result, "b.ply").substr(0, first_face) == text.substr(0, first_face));
  const Value heat =
      call_node("face_attribute",
                {{"mesh", Value::of(result)}, {"name", Value::of(std::string("heat"))}}, "field");
  CHECK(rms_gap(heat, field_on(On::faces, result,
                               [](const Point& p) { return p.x < 12 ? 100 : 400; })) < 6);
}

}  // namespace facetflow::test
