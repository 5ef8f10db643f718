#pragma once

#include "tools/command/viewer/session.h"

namespace facetflow::viewer {

/// Does what the page asks for. `Action` in page/types.d.ts lists the requests. The answer may name
/// boxes as `selected`, and have a `remark`. @throws Error, with nothing changed, to refuse.
Json act(Session& session, const Json& request);

}  // namespace facetflow::viewer
