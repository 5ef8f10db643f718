#pragma once

#include <array>
#include <string>
#include <string_view>

#include "facetflow/nodes/io/expansion.h"
#include "facetflow/nodes/io/vtk/poly_data.h"
#include "facetflow/nodes/io/xml.h"

/// The binary data of arrays in VTK's XML format.
namespace facetflow::internal::vtk {

/// In the order of ScalarType.
inline constexpr std::array<std::string_view, 10> xml_types{
    "Int8", "UInt8", "Int16", "UInt16", "Int32", "UInt32", "Float32", "Float64", "Int64", "UInt64"};

/// In the order of CellKind.
inline constexpr std::array<const char*, 4> xml_cells{"Verts", "Lines", "Polys", "Strips"};

class ArrayDecoder {
 public:
  /// `appended` starts after the underscore. @throws ParseError
  ArrayDecoder(const Xml& xml, std::string_view appended, std::size_t file_bytes);

  /// The bytes of an array that is not text, in the file's byte order. @throws ParseError
  std::string bytes_of(pugi::xml_node array);

  [[nodiscard]] bool is_big_endian() const { return is_big_endian_; }

 private:
  class Source;

  std::size_t size_from(Source& source) const;
  std::string unpacked(Source& source);

  const Xml* xml_;
  std::string_view appended_;
  std::string_view compressor_;
  std::size_t header_bytes_;
  bool is_big_endian_;
  bool is_appended_raw_;
  Expansion expansion_;
};

/// In base64, compressed with zlib, with headers of 64 bits.
std::string encoded_array(std::string_view bytes);

}  // namespace facetflow::internal::vtk
