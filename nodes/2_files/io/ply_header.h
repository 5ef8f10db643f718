#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "facetflow/nodes/mesh/file/mesh_file.h"

namespace facetflow::internal {

enum class PlyEncoding : std::uint8_t { ascii, little_endian, big_endian };

struct PlyHeader {
  PlyEncoding encoding = PlyEncoding::ascii;
  std::vector<std::string> comments;
  std::size_t unmarked_comments = 0;  ///< Those among them that lacked the keyword.
  std::vector<std::string> textures;
  std::vector<Element> elements;  ///< With their rows counted, and their attributes empty.
  std::size_t size = 0;           ///< In bytes.
};

/// `bytes` is the whole file. @throws ParseError
PlyHeader parse_ply_header(std::string_view bytes);

/// The type's name in the original specification: "uchar", "float", ….
std::string_view ply_name(ScalarType type);

}  // namespace facetflow::internal
