#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"

namespace facetflow::internal {

enum class PlyEncoding : std::uint8_t { ascii, little_endian, big_endian };

struct PlyHeader {
  PlyEncoding encoding = PlyEncoding::ascii;
  std::vector<std::string> comments;
  std::size_t unmarked_comments = 0;  ///< Those among them that lacked the keyword.
  std::vector<std::string> textures;
  std::vector<Element> elements;  ///< With their rows counted, and their attributes empty.
  std::size_t vertex_count = 0;
  std::size_t size = 0;  ///< In bytes.
};

/// `bytes` is the file, or its start if it has `more`. @throws ParseError
PlyHeader parse_ply_header(std::string_view bytes, std::size_t more = 0);

/// Says if some of its lines were taken for comments.
void warn_of_header(const PlyHeader& header, const Warn& warn);

/// Whether the file that starts so has a binary body.
bool is_binary_ply(std::string_view start);

/// The type's name in the original specification: "uchar", "float", ….
std::string_view ply_name(ScalarType type);

}  // namespace facetflow::internal
