#include <algorithm>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/memory.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/texture/sample_parts.h"

namespace facetflow::internal {
namespace {

/// One face, laid over its texture.
struct TexturedFace {
  Index face;
  std::size_t texture;
  const Material* material;
  std::array<Point, 3> pixels;  ///< Its corners, in pixels from the top left.
  Point per_x{};                ///< The step on the surface from one pixel to the next,
  Point per_y{};                ///< and from one row to the next.

  [[nodiscard]] double pixel_area() const {
    return cross(pixels[1] - pixels[0], pixels[2] - pixels[0]).z / 2;
  }
};

/// Calls `visit(x, y)` for each pixel whose centre the triangle covers. One on a shared edge goes
/// to exactly one of the two. Of a triangle that spans many repeats of the image, a few are enough.
/// Beyond a clamped edge it takes one row or column, and only if the triangle lies wholly there.
void for_each_pixel(std::array<Point, 3> corners, const Image& image, Wraps wraps,
                    const auto& visit) {
  std::ranges::sort(corners, {}, [](const Point& p) { return std::pair(p.y, p.x); });
  const auto& [top, middle, bottom] = corners;
  const auto x_at = [](const Point& a, const Point& b, double y) {
    return a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x);
  };
  const auto covered = [](double low, double high, std::size_t size, Wrap wrap) {
    if (wrap == Wrap::clamp) {
      const double first = std::min(std::max(low, 0.0), high - 1);
      high = std::min(high, std::max(static_cast<double>(size), low + 1));
      low = std::max(low, first);
    }
    const double excess = std::max(0.0, (high - low) / 2 - 2 * static_cast<double>(size));
    return std::pair(std::llround(std::ceil(low + excess - 0.5)),
                     std::llround(std::ceil(high - excess - 0.5)));
  };
  for (auto [y, end_y] = covered(top.y, bottom.y, image.height, wraps[1]); y < end_y; ++y) {
    const double level = static_cast<double>(y) + 0.5;
    const double one = x_at(top, bottom, level);
    const double other = level < middle.y ? x_at(top, middle, level) : x_at(middle, bottom, level);
    for (auto [x, end_x] =
             covered(std::min(one, other), std::max(one, other), image.width, wraps[0]);
         x < end_x; ++x)
      visit(x, y);
  }
}

class TexelSampler {
 public:
  explicit TexelSampler(ColorSamples::Parts& parts)
      : parts_(&parts),
        mesh_(&parts.mesh),
        materials_(parts.mesh.file()),
        normals_(face_normals(parts.mesh)) {}

  void sample() {
    const std::vector<TexturedFace> faces = lay_out_faces();
    const std::size_t pixels =
        parts_->textures.back().first_place + parts_->textures.back().image.size();
    if (pixels > most_corners) throw Error("the textures have too many pixels in all");
    // Repeats of a texel are sampled only as far as memory stays below that of one 4096² image.
    const auto most_uses =
        static_cast<std::uint8_t>(std::clamp<std::size_t>((std::size_t{1} << 24U) / pixels, 1, 4));
    uses_.assign(pixels, 0);
    prepare(faces, pixels * most_uses);
    for (const TexturedFace& face : faces) {
      check_cancelled();
      if (parts_->places.size() == pixels * most_uses) break;
      for_each_pixel(face.pixels, parts_->textures[face.texture].image, face.material->wraps,
                     [&](long long x, long long y) {
                       add(face, {static_cast<double>(x) + 0.5, static_cast<double>(y) + 0.5, 0},
                           most_uses);
                     });
    }
    // A chart smaller than a pixel still shows the one that it lies in.
    for (const TexturedFace& face : faces)
      add(face, (face.pixels[0] + face.pixels[1] + face.pixels[2]) / 3, 1);
    parts_->samples.own_spacing =
        spacing_sum_ / static_cast<double>(parts_->places.size()) / parts_->samples.unit;
  }

 private:
  std::size_t texture_number(const Companion& file) {
    std::vector<SampledTexture>& textures = parts_->textures;
    const auto known = std::ranges::find(textures, &file, &SampledTexture::file);
    if (known != textures.end()) return static_cast<std::size_t>(known - textures.begin());
    const std::size_t first =
        textures.empty() ? 0 : textures.back().first_place + textures.back().image.size();
    textures.push_back({&file, decode_texture(file), first});
    return textures.size() - 1;
  }

  /// In the file's order, in which the faces of a chart mostly lie together.
  std::vector<TexturedFace> lay_out_faces() {
    const std::vector<FaceUvs> uvs = face_uvs(*mesh_);
    std::vector<TexturedFace> faces;
    for (Index index = 0; index < uvs.size(); ++index) {
      const Material* material = materials_.of_face(mesh_->source_face(index));
      const FaceUvs& corners = uvs[index];
      if (!corners || material == nullptr || material->image == nullptr) continue;
      TexturedFace face{
          .face = index, .texture = texture_number(*material->image), .material = material};
      const Image& image = parts_->textures[face.texture].image;
      std::ranges::transform(*corners, face.pixels.begin(), [&](const Point& corner) {
        const Point uv = material->transformed(corner);
        return Point{uv.x * static_cast<double>(image.width),
                     (1 - uv.y) * static_cast<double>(image.height), 0};
      });
      const auto [a, b, c] = mesh_->triangles()[index];
      const Point ab = mesh_->points()[b] - mesh_->points()[a];
      const Point ac = mesh_->points()[c] - mesh_->points()[a];
      const Point to_b = face.pixels[1] - face.pixels[0];
      const Point to_c = face.pixels[2] - face.pixels[0];
      const bool usable =
          std::abs(face.pixel_area()) > 1e-6 && normals_[index] != Vector{} &&
          std::ranges::all_of(face.pixels, [](const Point& p) { return norm(p) < 1e12; });
      if (!usable) continue;
      face.per_x = (to_c.y * ab - to_b.y * ac) / (2 * face.pixel_area());
      face.per_y = (to_b.x * ac - to_c.x * ab) / (2 * face.pixel_area());
      faces.push_back(face);
    }
    if (faces.empty())
      throw Error("no face has both a texture and texture coordinates that span an area");
    std::ranges::sort(faces, {}, [&](const TexturedFace& face) {
      return std::pair(mesh_->source_face(face.face), face.face);
    });
    return faces;
  }

  void prepare(const std::vector<TexturedFace>& faces, std::size_t most_samples) {
    double pixels = 0;
    double area = 0;
    for (const TexturedFace& face : faces) {
      pixels += std::abs(face.pixel_area());
      area += std::abs(face.pixel_area()) * norm(cross(face.per_x, face.per_y));
    }
    parts_->samples.unit = std::ldexp(1.0, std::ilogb(std::sqrt(area / pixels)));
    const auto [low, high] = bounding_box(*mesh_);
    origin_ = 0.5 * (low + high);
    const auto expected = static_cast<std::size_t>(std::min(
        1.02 * pixels + static_cast<double>(faces.size()), static_cast<double>(most_samples)));
    constexpr double bytes_per_sample = 60;
    require_memory(bytes_per_sample * static_cast<double>(expected), "the textures' samples",
                   "use smaller textures");
    parts_->samples.records.reserve(expected);
    parts_->normals.reserve(expected);
    parts_->places.reserve(expected);
  }

  void add(const TexturedFace& face, const Point& pixel, std::uint8_t most_uses) {
    const SampledTexture& texture = parts_->textures[face.texture];
    const Image& image = texture.image;
    const std::size_t own = image.pixel_at(
        face.material->wrapped({pixel.x / static_cast<double>(image.width),
                                1 - pixel.y / static_cast<double>(image.height), 0}));
    std::uint8_t& uses = uses_[texture.first_place + own];
    if (uses >= most_uses) return;
    ++uses;
    const double unit = parts_->samples.unit;
    const Point offset = pixel - face.pixels[0];
    const Point position = mesh_->points()[mesh_->triangles()[face.face][0]] - origin_ +
                           offset.x * face.per_x + offset.y * face.per_y;
    // The colour of a transparent texel is arbitrary, so it gets next to no say.
    const double area = norm(cross(face.per_x, face.per_y)) * std::max(image.alpha(own), 1e-6);
    parts_->samples.records.push_back(sample_record(position / unit, area / (unit * unit)));
    parts_->normals.push_back(coarse(normals_[face.face]));
    parts_->places.push_back(static_cast<Index>(texture.first_place + own));
    spacing_sum_ += (norm(face.per_x) + norm(face.per_y)) / 2;
  }

  ColorSamples::Parts* parts_;
  const Mesh* mesh_;
  Materials materials_;
  FaceVectors normals_;
  Point origin_{};
  Buffer<std::uint8_t> uses_;
  double spacing_sum_ = 0;
};

}  // namespace

void sample_texels(ColorSamples::Parts& parts) {
  for (const Companion& library : parts.mesh.file().material_libraries) {
    if (!library.found)
      throw Error("the material library " + in_quotes(library.reference) + " was not found");
  }
  TexelSampler(parts).sample();
}

}  // namespace facetflow::internal
