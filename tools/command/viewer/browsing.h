#pragma once

#include "tools/command/editor/folders.h"
#include "tools/command/viewer/scene.h"

/// The page's ways to files.
namespace facetflow::viewer {

/// The folders that an editor is started for: the working folder, `more`, and those of the graph,
/// of the arguments' files and of the files that the graph writes. What else it reads, it may read.
editor::Folders folders_for(const Registry& registry, const internal::Request& launch,
                            const std::vector<std::string>& more);

/// What a folder holds, for choosing a file. Hidden names are left out.
/// @throws Error if it is not among `folders`.
Json list_folder(const editor::Folders& folders, const std::filesystem::path& folder);

/// Gives a file that was dropped on the page a path: that of the same file at the top of one of
/// `folders`, or else one in `scratch`, where those of one `batch` lie side by side.
std::filesystem::path keep_dropped(const editor::Folders& folders,
                                   const std::filesystem::path& scratch, const std::string& batch,
                                   const std::string& name, std::string_view bytes);

}  // namespace facetflow::viewer
