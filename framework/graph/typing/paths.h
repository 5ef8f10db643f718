#pragma once

#include "facetflow/framework/graph/typing/typing.h"

/// Names of files that differ from one round of a loop to the next.
namespace facetflow::internal {

/// Tells the loops around `site` which of their variables the path names, as "{NAME}" or
/// "{NAME.KEY}". Of a file's name, "{NAME.stem}" is the part between its folder and its extension.
/// `to_wire` is that of operands.h, which is above this.
using ToWire = Meaning (*)(Typing&, const Meaning&, const std::string&, const Site&);
void note_placeholders(Typing& typing, const Meaning& path, const Site& site, ToWire to_wire);

/// A file to read whose name varies, as the entry of a list of the files: they must all be known
/// beforehand, since they count in cache keys. Nothing for any other name.
std::optional<Meaning> numbered_input(Typing& typing, const Meaning& path, const Site& site);

}  // namespace facetflow::internal
