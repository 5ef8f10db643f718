#include "facetflow/nodes/render/render.h"

#include <numbers>

#include "facetflow/nodes/render/light_source.h"

namespace facetflow::internal {
namespace {

/// How much of the lamp and of the sky reaches a spot.
struct Exposure {
  Vector place;
  Vector normal;
  float lamp;
  float sky;
};

/// What light makes of a colour.
struct Shade {
  float factor;
  float gloss;

  /// In linear light, of a colour in sRGB, which is nearly its root.
  [[nodiscard]] Vector of(const Vector& color) const {
    return {factor * color.x * color.x + gloss, factor * color.y * color.y + gloss,
            factor * color.z * color.z + gloss};
  }
};

/// A lamp, a weak light from the other side, and the sky. They follow the camera.
class Lighting {
 public:
  Lighting(const SeenSurface& surface, const Camera& camera, const Style& style) {
    const double azimuth = style.light_azimuth * std::numbers::pi / 180;
    const double elevation = style.light_elevation * std::numbers::pi / 180;
    const Point side{std::sin(azimuth), std::cos(azimuth), 0};
    const Point lamp = std::cos(elevation) * side + Point{0, 0, std::sin(elevation)};
    lamp_direction_ = lamp.as<float>();
    gloss_direction_ = normalized(lamp + Point{0, 0, 1}).as<float>();
    fill_direction_ = normalized(Point{-side.x, -0.3 * side.y, 0.9}).as<float>();
    // As a photographer would, this brightens a low lamp and dims the room.
    const double lowness = std::clamp(1 - std::sin(elevation) / std::sqrt(0.5), 0.0, 1.0);
    level_lamp_ = static_cast<float>(std::clamp(std::sin(elevation), 0.08, 0.9));
    lamp_power_ = static_cast<float>(std::lerp(0.54, 0.18, lowness)) / level_lamp_;
    room_power_ = static_cast<float>(std::lerp(1.0, 0.5, lowness));

    if (!style.shadows && !style.occlusion) return;
    const std::vector<Point> in_view = surface.places_in_view();
    const std::size_t pixels = std::max(camera.width(), camera.height());
    if (style.shadows) {
      lamp_ = {surface,
               in_view,
               {.direction = lamp,
                .spread = std::min(elevation / 8, 0.06),
                .rays = 16,
                .cells = std::clamp<std::size_t>(3 * pixels / 4, 512, 3072)}};
    }
    if (style.occlusion) {
      // What lies right behind the mesh lights little that is seen.
      sky_ = {surface,
              in_view,
              {.spread = 0.62 * std::numbers::pi,
               .rays = 48,
               .cells = std::clamp<std::size_t>(pixels / 2, 256, 768)}};
    }
  }

  [[nodiscard]] Exposure exposure_of(const SeenSurface::Spot& spot) const {
    return {spot.place, spot.normal, lamp_.share_at(spot.place, spot.normal),
            sky_.share_at(spot.place, spot.normal)};
  }

  [[nodiscard]] Shade shade_of(const Vector& normal, const Exposure& exposure) const {
    const auto facing = [&](const Vector& light) { return std::max(dot(normal, light), 0.0F); };
    const float fill = facing(fill_direction_);
    const float room = 0.1F + 0.05F * normal.y + 0.3F * fill * fill;
    const float lamp = exposure.lamp * facing(lamp_direction_);
    // A little more contrast than matte stone has shows relief better in print.
    const float light = lamp_power_ * lamp * (0.4F + 0.6F * std::min(lamp / level_lamp_, 1.5F)) +
                        room_power_ * room * (0.1F + 0.9F * exposure.sky * exposure.sky);
    float gloss = facing(gloss_direction_);
    for (int i = 0; i < 5; ++i) gloss *= gloss;
    // Slopes that face a low lamp would all be white, so much light counts less.
    const float excess = std::max(light - 0.95F, 0.0F);
    return {light - excess + excess / (1 + 1.6F * excess), 0.05F * lamp * gloss};
  }

 private:
  Vector lamp_direction_{};
  Vector gloss_direction_{};
  Vector fill_direction_{};
  float level_lamp_ = 0;  ///< About what a face gets that looks at the camera.
  float lamp_power_ = 0;
  float room_power_ = 0;
  LightSource lamp_;
  LightSource sky_;
};

/// Draws the rows of a picture. Several may be drawn at once.
class Renderer {
 public:
  Renderer(const Mesh& mesh, const Camera& camera, const Style& style, const Paint& paint)
      : style_(style),
        paint_(&paint),
        samples_(static_cast<std::size_t>(style.antialiasing)),
        reach_(static_cast<float>(3 * camera.pixel_size())),
        surface_(mesh, camera, style.smooth),
        lighting_(surface_, camera, style) {}

  void draw(Image& image, std::size_t top, std::size_t bottom) const {
    const GridRows rows{image.width * samples_, top * samples_, bottom * samples_};
    const std::vector<Index> faces = surface_.nearest_faces(rows, style_.antialiasing);
    // Column by column, the pixels read nearby cells of the lights' maps.
    for (std::size_t x = 0; x < image.width; ++x) {
      for (std::size_t y = top; y < bottom; ++y)
        draw_pixel(x, y, rows, faces, &image.bytes[4 * (y * image.width + x)]);
    }
  }

 private:
  /// The samples of a pixel that lie on one patch of the surface share their exposure, which is
  /// dear.
  struct Exposures {
    std::array<Exposure, 3> items;
    std::size_t count = 0;
  };

  const Exposure& exposure_of(const SeenSurface::Spot& spot, Exposures& known) const {
    for (const Exposure& other : std::span(known.items).first(known.count)) {
      if (squared_norm(other.place - spot.place) < reach_ * reach_ &&
          dot(other.normal, spot.normal) > 0.9F)
        return other;
    }
    known.count = std::min(known.count + 1, known.items.size());
    return known.items[known.count - 1] = lighting_.exposure_of(spot);
  }

  void draw_pixel(std::size_t x, std::size_t y, const GridRows& rows, std::span<const Index> faces,
                  std::uint8_t* rgba) const {
    Vector sum{};
    float covered = 0;
    Exposures known;
    Index shaded = no_index;
    Shade shade{};
    const auto middle = [&](std::size_t sample) {
      return (static_cast<double>(sample) + 0.5) / style_.antialiasing;
    };
    for (std::size_t row = y * samples_; row < (y + 1) * samples_; ++row) {
      for (std::size_t column = x * samples_; column < (x + 1) * samples_; ++column) {
        const Index face = faces[(row - rows.top) * rows.width + column];
        if (face == no_index) continue;
        const CornerWeights weights = surface_.weights_at(face, middle(column), middle(row));
        if (std::exchange(shaded, face) != face) {
          const SeenSurface::Spot spot = surface_.spot_at(face, weights);
          shade = lighting_.shade_of(spot.normal, exposure_of(spot, known));
        }
        const bool is_wire = style_.wireframe &&
                             surface_.distance_from_sides(face, middle(column), middle(row)) < 0.35;
        sum += shade.of(((is_wire ? 0.3 : 1) * (*paint_)(face, weights)).as<float>());
        ++covered;
      }
    }
    const auto byte = [](float level) {
      return static_cast<std::uint8_t>(std::lrint(255 * (level > 0 ? std::min(level, 1.0F) : 0)));
    };
    const Vector mean = sum / std::max(covered, 1.0F);
    std::ranges::copy(
        std::array{byte(std::sqrt(mean.x)), byte(std::sqrt(mean.y)), byte(std::sqrt(mean.z)),
                   byte(covered / static_cast<float>(samples_ * samples_))},
        rgba);
  }

  Style style_;
  const Paint* paint_;
  std::size_t samples_;
  float reach_;
  SeenSurface surface_;
  Lighting lighting_;
};

}  // namespace

Image render(const Mesh& mesh, const Camera& camera, const Style& style, const Paint& paint) {
  constexpr std::size_t band_rows = 32;
  const Renderer renderer(mesh, camera, style, paint);
  Image image = Image::blank(camera.width(), camera.height(), 4, false);
  parallel_chunks(image.height, band_rows,
                  [&](std::size_t top, std::size_t bottom) { renderer.draw(image, top, bottom); });
  return image;
}

}  // namespace facetflow::internal
