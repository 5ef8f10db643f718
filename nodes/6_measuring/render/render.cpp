#include "facetflow/nodes/render/render.h"

#include <algorithm>
#include <limits>
#include <map>
#include <numbers>

#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/rotation.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// Samples along each side of a pixel.
constexpr std::size_t oversampling = 3;
/// The rows of pixels that one task draws.
constexpr std::size_t band_rows = 32;

/// Turns the world so that x points right, y up, and z at the viewer.
Matrix3 camera_rotation(const View& view) {
  const double azimuth = view.azimuth * std::numbers::pi / 180;
  const double elevation = view.elevation * std::numbers::pi / 180;
  const Point up = view.z_up ? Point{0, 0, 1} : Point{0, 1, 0};
  const Point front = cross(Point{1, 0, 0}, up);
  const Point level = std::cos(azimuth) * front + std::sin(azimuth) * Point{1, 0, 0};
  const Point toward = std::cos(elevation) * level + std::sin(elevation) * up;
  const Point right = cross(up, level);
  return Matrix3{{right, cross(toward, right), toward}}.transposed();
}

/// Each vertex in samples from the top left, with z growing towards the viewer.
Buffer<Point> project(const Mesh& mesh, const Mesh& framed, const View& view,
                      const Matrix3& rotation) {
  const Point origin = framed.points()[0];
  const auto [low, high] =
      bounding_box(framed.with_points(tabulate(framed.vertex_count(), [&](std::size_t i) {
        return rotation * (framed.points()[i] - origin);
      })));
  const double width = static_cast<double>(view.width) * oversampling;
  const double height = static_cast<double>(view.height) * oversampling;
  const double extent = std::max((high.x - low.x) / width, (high.y - low.y) / height);
  const double fit = extent > 0 ? 0.94 / extent : 1;
  const Point center =
      0.5 * (low + high) + Point{view.pan_x * width, view.pan_y * height, 0} / (2 * fit);
  return tabulate(mesh.vertex_count(), [&](std::size_t i) {
    const Point p = view.zoom * fit * (rotation * (mesh.points()[i] - origin) - center);
    return Point{width / 2 + p.x, height / 2 - p.y, p.z};
  });
}

/// A key light from the upper left and a weaker one from the right. Both sides of a face are lit.
double brightness(Point normal) {
  if (normal.z < 0) normal = -normal;
  const double key = std::max(0.0, dot(normal, normalized(Point{-0.5, 0.6, 0.65})));
  const double fill = std::max(0.0, dot(normal, normalized(Point{0.7, -0.2, 0.5})));
  return 0.24 + 0.7 * key + 0.26 * fill + 0.12 * std::pow(key, 24);
}

/// Whether a point of a face lies within a line's width of one of its sides.
bool is_on_wire(const Triangle& face, std::span<const Point> points,
                const std::array<double, 3>& weights) {
  const Point first = points[face[1]] - points[face[0]];
  const double area = std::abs(cross(first, points[face[2]] - points[face[0]]).z);
  return std::ranges::any_of(std::array{0U, 1U, 2U}, [&](std::size_t k) {
    const Point side = points[face[(k + 1) % 3]] - points[face[(k + 2) % 3]];
    return weights[k] * area < 0.35 * oversampling * std::hypot(side.x, side.y);
  });
}

/// The nearest face at each sample of some rows.
class Band {
 public:
  struct Sample {
    double depth = -std::numeric_limits<double>::infinity();
    Index face = no_index;
    std::array<double, 3> weights{};
  };

  Band(std::size_t width, std::size_t top, std::size_t bottom)
      : width_(width), top_(top), bottom_(bottom), samples_(width * (bottom - top)) {}

  void draw(Index face, const Point& a, const Point& b, const Point& c) {
    const auto [first_row, end_row] = covered(std::minmax({a.y, b.y, c.y}), top_, bottom_);
    const double area = cross(b - a, c - a).z;
    if (first_row >= end_row || area == 0) return;
    const auto [first_column, end_column] = covered(std::minmax({a.x, b.x, c.x}), 0, width_);
    for (std::size_t y = first_row; y < end_row; ++y) {
      for (std::size_t x = first_column; x < end_column; ++x) {
        const Point p{static_cast<double>(x) + 0.5, static_cast<double>(y) + 0.5, 0};
        const std::array weights{cross(b - p, c - p).z / area, cross(c - p, a - p).z / area,
                                 cross(a - p, b - p).z / area};
        const double depth = weights[0] * a.z + weights[1] * b.z + weights[2] * c.z;
        Sample& sample = samples_[(y - top_) * width_ + x];
        if (std::ranges::min(weights) >= 0 && depth > sample.depth) sample = {depth, face, weights};
      }
    }
  }

  [[nodiscard]] const Sample& at(std::size_t x, std::size_t y) const {
    return samples_[(y - top_) * width_ + x];
  }

 private:
  static std::pair<std::size_t, std::size_t> covered(std::pair<double, double> range,
                                                     std::size_t low, std::size_t high) {
    const auto index = [&](double value) {
      return static_cast<std::size_t>(
          std::clamp(value, static_cast<double>(low), static_cast<double>(high)));
    };
    return {index(range.first), index(range.second + 1)};
  }

  std::size_t width_;
  std::size_t top_;
  std::size_t bottom_;
  std::vector<Sample> samples_;
};

}  // namespace

Image render(const Mesh& mesh, const Mesh& framed, const View& view, const Paint& paint) {
  const Matrix3 rotation = camera_rotation(view);
  const Buffer<Point> points = project(mesh, framed, view, rotation);
  const FaceVectors normals = face_normals(mesh);
  const Buffer<double> light = tabulate(normals.size(), [&](std::size_t face) {
    return brightness(rotation * normals[face].as<double>());
  });
  const auto shade = [&](const Band::Sample& sample) {
    const bool is_wire =
        view.wireframe && is_on_wire(mesh.triangles()[sample.face], points, sample.weights);
    return (is_wire ? 0.4 : 1) * light[sample.face] * paint(sample.face, sample.weights);
  };

  Image image{.width = static_cast<std::size_t>(view.width),
              .height = static_cast<std::size_t>(view.height)};
  image.bytes.resize(image.height * image.row_bytes());
  parallel_chunks(image.height, band_rows, [&](std::size_t top, std::size_t bottom) {
    Band band(image.width * oversampling, top * oversampling, bottom * oversampling);
    Index face = 0;
    for (const auto& [a, b, c] : mesh.triangles())
      band.draw(face++, points[a], points[b], points[c]);
    for (std::size_t pixel = top * image.width; pixel < bottom * image.width; ++pixel) {
      Point sum{};
      for (std::size_t i = 0; i < oversampling * oversampling; ++i) {
        const Band::Sample& sample = band.at(pixel % image.width * oversampling + i % oversampling,
                                             pixel / image.width * oversampling + i / oversampling);
        sum += sample.face != no_index ? shade(sample) : Point{1, 1, 1};
      }
      std::ranges::transform(
          std::array{sum.x, sum.y, sum.z}, &image.bytes[3 * pixel], [](double level) {
            return static_cast<std::uint8_t>(
                std::lround(255 * std::clamp(level / (oversampling * oversampling), 0.0, 1.0)));
          });
    }
  });
  return image;
}

Paint own_colors(const Mesh& mesh) {
  struct Looks {
    Materials materials;
    std::vector<FaceUvs> uvs;
    Colors colors;
    std::map<const Companion*, Image> images;
  };
  const auto surface = std::make_shared<Looks>(
      Looks{Materials(mesh.file()), face_uvs(mesh), Colors(mesh.file().vertex_attributes)});
  for (const Companion* image : surface->materials.images()) {
    if (image->found && !surface->uvs.empty()) surface->images[image] = decode_texture(*image);
  }
  return [&mesh, surface](Index face, const std::array<double, 3>& weights) {
    const auto blend = [&](const auto& value) {
      return weights[0] * value(0) + weights[1] * value(1) + weights[2] * value(2);
    };
    const Material* material = surface->materials.of_face(mesh.source_face(face));
    const auto image = surface->images.find(material != nullptr ? material->image : nullptr);
    if (const FaceUvs uvs = image != surface->images.end() ? surface->uvs[face] : std::nullopt) {
      return image->second.color(image->second.pixel_at(material->wrapped(
          material->transformed(blend([&](std::size_t k) { return (*uvs)[k]; })))));
    }
    if (!surface->colors) return plain_color;
    return blend([&](std::size_t k) {
      return surface->colors.rgb(mesh.source_vertex(mesh.triangles()[face][k]));
    });
  };
}

}  // namespace facetflow::internal
