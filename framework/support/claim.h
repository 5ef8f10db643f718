#pragma once

#include <chrono>
#include <filesystem>
#include <string>

/// Telling the files of a process that was killed from those of one that still works, also in a
/// folder that several machines share.
namespace facetflow::internal {

/// A name that no other file has, and that tells this machine.
std::string claimable_name();

/// Creates a file with such a name, and holds it until the descriptor is closed. Returns -1 and
/// sets errno if it cannot; ENOENT means that it is worth another try.
int open_claimed(const std::filesystem::path& path);

/// Whether it has gone, or its process has. Locks may not reach other machines, so one of theirs
/// is abandoned once it has not changed for the time of `patience`. With `remove`, it then goes.
bool is_abandoned(const std::filesystem::path& path, std::chrono::seconds patience,
                  bool remove = false);

}  // namespace facetflow::internal
