#include "tools/command/report/sheets.h"

#include <fmt/format.h>

#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/surface_index.h"
#include "facetflow/nodes/render/figure.h"
#include "facetflow/nodes/solid/flaws.h"
#include "tools/command/report/charts.h"
#include "tools/command/report/page_parts.h"

namespace facetflow::report {
namespace {

class Sheet {
 public:
  Sheet(const internal::Step& step, std::span<const internal::Value> outputs, Mesh mesh,
        internal::UpAxis up)
      : step_(&step), outputs_(outputs), mesh_(std::move(mesh)), up_(std::move(up)) {}

  [[nodiscard]] std::string of_flaws() const {
    if (get<bool>("printable")) return "";
    Table rows{{"Why the mesh is not printable"}};
    for (const std::string& reason : get<std::vector<std::string>>("reasons"))
      rows.push_back({reason});
    const auto around = get<Selection>("around");
    return table_section("Flaws", rows) +
           from_all_sides(figure_of(internal::paint_of(mesh_, around)), "The flaws, with a margin");
  }

  [[nodiscard]] std::string of_deviation() const {
    const auto distances = get<VertexScalars>("distances");
    const auto range = get<double>("range");
    const std::string unit = internal::length_unit_of(mesh_);
    const internal::ColorScale scale(std::array{get<double>("least"), get<double>("greatest")},
                                     {range, -range, true, get<double>("band")});
    internal::Figure map = figure_of(paint_of(mesh_, distances, scale));
    map.legend = {scale, "deviation", unit};

    const auto length = [&](const char* name) {
      return fmt::format("{:.4g} {}", get<double>(name), unit);
    };
    const Table rows{
        {"Figure", "Value", "Place"},
        {"Tolerance", "±" + length("band"), ""},
        {"Within it", fmt::format("{:.2f}% of the area", 100 * get<double>("within")), ""},
        {"Mean", length("mean"), ""},
        {"Root mean square", length("rms"), ""},
        {"Least", length("least"), internal::place_in_words(place("least_at"))},
        {"Greatest", length("greatest"), internal::place_in_words(place("greatest_at"))},
        {"Furthest of the reference", length("missed"),
         internal::place_in_words(place("missed_at"))}};
    return table_section("Deviation", rows) +
           from_all_sides(
               map, "Green is within the tolerance, red outside the reference, and blue inside") +
           "<div class=\"figures\">" +
           figure(shares_chart(get<std::vector<double>>("shares"), scale, map.legend->title()),
                  "The area at each deviation") +
           facing(map, place("least_at"), "The least: " + length("least")) +
           facing(map, place("greatest_at"), "The greatest: " + length("greatest")) + "</div>\n";
  }

 private:
  template <class T>
  [[nodiscard]] T get(std::string_view name) const {
    const auto output = std::ranges::find(step_->outputs, name, &internal::Result::name);
    return outputs_[static_cast<std::size_t>(output - step_->outputs.begin())].as<T>();
  }

  [[nodiscard]] Point place(std::string_view name) const {
    const auto numbers = get<std::vector<double>>(name);
    return {numbers[0], numbers[1], numbers[2]};
  }

  [[nodiscard]] internal::Figure figure_of(const internal::Paint& paint) const {
    return {.panels = {{mesh_, paint}},
            .framed = mesh_,
            .view = {.width = 720, .height = 620, .up = up_},
            .style = {.smooth = false, .shadows = false}};
  }

  static std::string from_all_sides(internal::Figure figure, std::string_view caption) {
    figure.view = {.width = 1440, .height = 860, .up = figure.view.up, .azimuth = 0};
    figure.show_six_sides();
    return "<div class=\"wide\">" + picture(figure.draw(), caption) + "</div>\n";
  }

  /// With a ring around a point of the mesh, seen from the side that the mesh faces there.
  [[nodiscard]] std::string facing(internal::Figure figure, const Point& point,
                                   std::string_view caption) const {
    const Index face = internal::SurfaceIndex(mesh_).nearest(point).face;
    const Point normal = face_normals(mesh_)[face].as<double>();
    internal::View tried = figure.view;
    for (int elevation = -75; elevation <= 75; elevation += 25) {
      for (int azimuth = 0; azimuth < 360; azimuth += 30) {
        tried.elevation = elevation;
        tried.azimuth = azimuth;
        if (dot(tried.towards_eye(), normal) > dot(figure.view.towards_eye(), normal))
          figure.view = tried;
      }
    }
    figure.ring = point;
    figure.legend.reset();
    return picture(figure.draw(), caption);
  }

  const internal::Step* step_;
  std::span<const internal::Value> outputs_;
  Mesh mesh_;
  internal::UpAxis up_;
};

}  // namespace

bool has_sheet(const internal::Step& step) {
  return step.type == "signed_deviation" || step.type == "find_flaws";
}

std::string sheet_of(const internal::Step& step, std::span<const internal::Value> outputs,
                     const Mesh& mesh, const internal::UpAxis& up) {
  const Sheet sheet(step, outputs, mesh, up);
  return step.type == "find_flaws" ? sheet.of_flaws() : sheet.of_deviation();
}

}  // namespace facetflow::report
