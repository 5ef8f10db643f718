#pragma once

#include <filesystem>

#include "facetflow/framework/cache/disk_cache.h"

/// Small notes that the processes of a batch leave each other. They are entries of a cache without
/// a cap, so they appear whole, and one that is damaged or from another release is missing.
namespace facetflow::cli {

inline internal::DiskCache record_store(const std::filesystem::path& folder) {
  return internal::DiskCache(folder, internal::DiskCache::unlimited);
}

/// @throws Error
void write_record(const std::filesystem::path& folder, std::string_view name,
                  const auto&... parts) {
  internal::ArchiveWriter archive;
  archive(parts...);
  record_store(folder).store(internal::digest_of(name), archive);
}

bool read_record(const std::filesystem::path& folder, std::string_view name, auto&... parts) {
  return record_store(folder).load(internal::digest_of(name),
                                   [&](internal::ArchiveReader& archive) { archive(parts...); });
}

}  // namespace facetflow::cli
