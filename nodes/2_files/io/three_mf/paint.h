#pragma once

#include <array>
#include <string>

#include <pugixml.hpp>

/// Whatever a triangle says beyond its corners and properties counts as paint. Slicers keep
/// supports, seams, fuzzy skin and filaments there.
namespace facetflow::internal::three_mf {

bool is_paint(pugi::xml_attribute attribute);

/// A triangle's paint as XML attributes, each after a space.
std::string paint_of(pugi::xml_node triangle);

/// The same for a whole triangle that is to look like one point of it, which the weights of its
/// corners give. Slicers divide a triangle where the edge of a stroke crosses it.
std::string paint_at(pugi::xml_node triangle, const std::array<double, 3>& weights);

/// Whether it is divided so.
bool is_divided(pugi::xml_node triangle);

}  // namespace facetflow::internal::three_mf
