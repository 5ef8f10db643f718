#pragma once

#include <array>
#include <string_view>

#include "facetflow/nodes/io/vtk/poly_data.h"

/// The words of VTK's legacy format.
namespace facetflow::internal::vtk {

struct LegacyType {
  std::string_view name;
  ScalarType type;
};

/// The first for each type is the one to write. Files hold a vtkIdType in 32 bits.
inline constexpr std::array<LegacyType, 18> legacy_types{{{"char", ScalarType::int8},
                                                          {"unsigned_char", ScalarType::uint8},
                                                          {"short", ScalarType::int16},
                                                          {"unsigned_short", ScalarType::uint16},
                                                          {"int", ScalarType::int32},
                                                          {"unsigned_int", ScalarType::uint32},
                                                          {"float", ScalarType::float32},
                                                          {"double", ScalarType::float64},
                                                          {"vtktypeint64", ScalarType::int64},
                                                          {"vtktypeuint64", ScalarType::uint64},
                                                          {"signed_char", ScalarType::int8},
                                                          {"long", ScalarType::int64},
                                                          {"unsigned_long", ScalarType::uint64},
                                                          {"vtkidtype", ScalarType::int32},
                                                          {"vtktypeint32", ScalarType::int32},
                                                          {"vtktypeuint32", ScalarType::uint32},
                                                          {"vtktypeuint8", ScalarType::uint8},
                                                          {"bit", ScalarType::uint8}}};

/// An attribute that is declared as "KEYWORD name type".
struct LegacyRole {
  std::string_view keyword;
  std::string_view role;
  std::size_t components;
};

inline constexpr std::array<LegacyRole, 7> legacy_roles{{{"VECTORS", "Vectors", 3},
                                                         {"NORMALS", "Normals", 3},
                                                         {"TENSORS", "Tensors", 9},
                                                         {"TENSORS6", "Tensors", 6},
                                                         {"GLOBAL_IDS", "GlobalIds", 1},
                                                         {"PEDIGREE_IDS", "PedigreeIds", 1},
                                                         {"EDGE_FLAGS", "EdgeFlag", 1}}};

/// In the order of CellKind.
inline constexpr std::array<std::string_view, 4> legacy_cells{"VERTICES", "LINES", "POLYGONS",
                                                              "TRIANGLE_STRIPS"};

/// What VTK itself puts where a file has no title.
inline constexpr std::string_view no_title = "vtk output";

}  // namespace facetflow::internal::vtk
