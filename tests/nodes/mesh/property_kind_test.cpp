#include "facetflow/nodes/mesh/file/property_kind.h"

#include "tests/support/scratch.h"

namespace facetflow::test {

TEST_CASE("a property's kind follows from its name, its type, its values and its company") {
  using enum internal::PropertyKind;
  using enum internal::ScalarType;
  struct Case {
    const char* name;
    internal::ScalarType type;
    double value;
    internal::PropertyKind kind;
  };
  const std::vector<Case> cases{{"red", uint8, 200, color},
                                {"green", uint8, 0, color},
                                {"blue", float32, 0.5, color},
                                {"nx", int8, 127, direction},
                                {"ny", float32, 0, direction},
                                {"nz", float32, 0, direction},
                                {"zone", int32, 7, label},
                                {"r", uint8, 200, label},  // Without "g" and "b".
                                {"rgb", float32, 1.5e-38, label},
                                {"Part_ID", float32, 3, label},
                                {"scalar_Classification", float64, 6, label},
                                {"RegionId", float32, 3, label},
                                {"REGIONID", float32, 3, label},
                                {"vtkOriginalPointIDs", float64, 3, label},
                                {"Face Sets", float32, 3, label},
                                {"tag2", float32, 3, label},
                                {"fluid", float32, 3, quantity},
                                {"class_score", float32, 0.25, quantity},
                                {"depth", float32, 3, quantity}};
  std::vector<internal::Attribute> all;
  for (const Case& one : cases) {
    all.push_back({.name = one.name, .type = one.type});
    all.back().push_back(1);
    all.back().push_back(one.value);
  }
  for (std::size_t i = 0; i < cases.size(); ++i) {
    INFO(all[i].name);
    CHECK(kind_of(all[i], all) == cases[i].kind);
  }
  all.back().starts = {0, 2};
  CHECK(kind_of(all.back(), all) == label);
}

TEST_CASE("whole floats of few values are labels under any name but a quantity's") {
  const auto kind = [](const char* name, int values) {
    std::vector<internal::Attribute> all{{.name = name}};
    for (int row = 0; row < 1600; ++row) all[0].push_back(row % values);
    return kind_of(all[0], all);
  };
  CHECK(kind("Werkstoff", 70) == internal::PropertyKind::label);
  CHECK(kind("Werkstoff", 400) == internal::PropertyKind::quantity);
  CHECK(kind("wall_thickness", 2) == internal::PropertyKind::quantity);
}

}  // namespace facetflow::test
