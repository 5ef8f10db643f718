#include "facetflow/nodes/render/font.h"

#include <algorithm>
#include <cmath>

#define STBTT_STATIC
#define STB_TRUETYPE_IMPLEMENTATION
#if __has_include(<imstb_truetype.h>)  // conda-forge has it within Dear ImGui.
#include <imstb_truetype.h>
#else
#include <stb/stb_truetype.h>
#endif

#include "facetflow/framework/error.h"
#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

const stbtt_fontinfo& sans_font() {
  static const stbtt_fontinfo font = [] {
    stbtt_fontinfo info{};
    const auto* bytes = reinterpret_cast<const unsigned char*>(font_file("sans").data());
    if (stbtt_InitFont(&info, bytes, 0) == 0) throw Error("the built-in font is damaged");
    return info;
  }();
  return font;
}

struct Glyph {
  int index;
  double left;  ///< In pixels.
};

/// The last is the end of the line.
std::vector<Glyph> set_in_line(std::string_view text, float scale) {
  const std::string valid = printable(replace_all(std::string(text), "\n", " "));
  std::vector<Glyph> glyphs;
  double left = 0;
  for (std::string_view rest = valid; !rest.empty();) {
    const std::size_t length = utf8_length(rest);
    unsigned code = static_cast<unsigned char>(rest[0]) & (length == 1 ? 0x7FU : 0x7FU >> length);
    for (const char byte : rest.substr(1, length - 1))
      code = code << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
    rest.remove_prefix(length);
    const int index = stbtt_FindGlyphIndex(&sans_font(), static_cast<int>(code));
    const int kerning =
        glyphs.empty() ? 0 : stbtt_GetGlyphKernAdvance(&sans_font(), glyphs.back().index, index);
    int advance = 0;
    stbtt_GetGlyphHMetrics(&sans_font(), index, &advance, nullptr);
    glyphs.push_back({index, left + static_cast<double>(scale) * kerning});
    left += static_cast<double>(scale) * (kerning + advance);
  }
  glyphs.push_back({0, left});
  return glyphs;
}

float scale_for(double size) {
  return stbtt_ScaleForPixelHeight(&sans_font(), static_cast<float>(size));
}

}  // namespace

double TextLine::width_of(std::string_view text, double size) {
  return set_in_line(text, scale_for(size)).back().left;
}

TextLine::TextLine(std::string_view text, double size)
    : width(static_cast<std::size_t>(width_of(text, size)) + 2),
      height(static_cast<std::size_t>(size) + 2),
      cover(width * height) {
  const float scale = scale_for(size);
  int ascent = 0;
  stbtt_GetFontVMetrics(&sans_font(), &ascent, nullptr, nullptr);
  const auto baseline = std::lround(static_cast<float>(ascent) * scale);
  std::vector<Glyph> glyphs = set_in_line(text, scale);
  glyphs.pop_back();
  for (const auto& [index, left] : glyphs) {
    int columns = 0;
    int rows = 0;
    int x = 0;
    int y = 0;
    unsigned char* pixels = stbtt_GetGlyphBitmapSubpixel(
        &sans_font(), scale, scale, static_cast<float>(left - std::floor(left)), 0, index, &columns,
        &rows, &x, &y);
    for (int i = 0; pixels != nullptr && i < columns * rows; ++i) {
      const auto column = static_cast<std::size_t>(static_cast<long>(left) + x + i % columns);
      const auto row = static_cast<std::size_t>(baseline + y + i / columns);
      if (column >= width || row >= height) continue;
      std::uint8_t& pixel = cover[row * width + column];
      pixel = static_cast<std::uint8_t>(std::min(pixel + pixels[i], 255));
    }
    stbtt_FreeBitmap(pixels, nullptr);
  }
}

}  // namespace facetflow::internal
