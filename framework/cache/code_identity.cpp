#include "facetflow/framework/cache/code_identity.h"

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <span>
#include <vector>

#include <link.h>

#include "facetflow/framework/error.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/system.h"

// NOLINTBEGIN(performance-no-int-to-ptr): ELF gives addresses as numbers.
namespace facetflow::internal {
namespace {

/// A program or a shared library, as it lies in memory.
struct LoadedObject {
  std::filesystem::path path;  ///< Empty for the program.
  std::uintptr_t base = 0;
  std::span<const ElfW(Phdr)> segments;

  [[nodiscard]] const char* at(std::uintptr_t offset) const {
    return reinterpret_cast<const char*>(base + offset);
  }
};

std::vector<LoadedObject> loaded_objects() {
  std::vector<LoadedObject> objects;
  dl_iterate_phdr(
      [](dl_phdr_info* info, std::size_t, void* list) {
        static_cast<std::vector<LoadedObject>*>(list)->push_back(
            {info->dlpi_name, info->dlpi_addr, {info->dlpi_phdr, info->dlpi_phnum}});
        return 0;
      },
      &objects);
  return objects;
}

const LoadedObject& holder_of(const void* address, std::span<const LoadedObject> objects) {
  for (const LoadedObject& object : objects) {
    const std::uintptr_t offset = reinterpret_cast<std::uintptr_t>(address) - object.base;
    for (const auto& segment : object.segments) {
      if (segment.p_type == PT_LOAD && offset - segment.p_vaddr < segment.p_memsz) return object;
    }
  }
  throw Error("the code lies in no loaded file");
}

/// Empty if the linker left none.
std::string_view build_id_of(const LoadedObject& object) {
  for (const auto& segment : object.segments) {
    if (segment.p_type != PT_NOTE) continue;
    const std::size_t step = std::max<std::size_t>(segment.p_align, 4);
    const auto padded = [&](std::size_t offset) { return (offset + step - 1) / step * step; };
    for (std::size_t offset = 0; offset + sizeof(ElfW(Nhdr)) <= segment.p_memsz;) {
      ElfW(Nhdr) note{};
      const char* start = object.at(segment.p_vaddr + offset);
      std::memcpy(&note, start, sizeof note);
      const std::size_t content = padded(sizeof note + note.n_namesz);
      if (note.n_type == NT_GNU_BUILD_ID && std::string_view(start + sizeof note) == ELF_NOTE_GNU)
        return {start + content, note.n_descsz};
      offset += padded(content + note.n_descsz);
    }
  }
  return {};
}

Digest identity_of_object(const LoadedObject& object) {
  if (const std::string_view id = build_id_of(object); !id.empty()) return digest_of(id);
  return digest_of(read_file(object.path.empty() ? own_program() : object.path).view());
}

/// The texts of its dynamic entries with this tag.
std::vector<std::string_view> dynamic_names(const LoadedObject& object, std::int64_t tag) {
  const auto segment = std::ranges::find(object.segments, ElfW(Word){PT_DYNAMIC},
                                         [](const auto& one) { return one.p_type; });
  if (segment == object.segments.end()) return {};
  const std::span entries(reinterpret_cast<const ElfW(Dyn)*>(object.at(segment->p_vaddr)),
                          segment->p_memsz / sizeof(ElfW(Dyn)));
  std::uintptr_t table = 0;
  for (const auto& entry : entries) {
    // On most processors the loader has added the base.
    if (entry.d_tag == DT_STRTAB)
      table = entry.d_un.d_ptr - (entry.d_un.d_ptr >= object.base ? object.base : 0);
  }
  std::vector<std::string_view> names;
  for (const auto& entry : entries) {
    if (entry.d_tag == tag) names.emplace_back(object.at(table + entry.d_un.d_val));
  }
  return names;
}

bool is_named(const LoadedObject& object, std::string_view name) {
  return object.path == name || object.path.filename() == name ||
         std::ranges::count(dynamic_names(object, DT_SONAME), name) > 0;
}

}  // namespace

const Digest& build_identity() {
  static const char own = 0;
  static const Digest identity = identity_of_object(holder_of(&own, loaded_objects()));
  return identity;
}

Digest library_identity(const void* address) {
  const std::vector<LoadedObject> objects = loaded_objects();
  std::vector<const LoadedObject*> needed{&holder_of(address, objects)};
  Hasher hasher;
  for (std::size_t i = 0; i < needed.size(); ++i) {
    hasher.add(identity_of_object(*needed[i]));
    for (const std::string_view name : dynamic_names(*needed[i], DT_NEEDED)) {
      for (const LoadedObject& other : objects) {
        if (is_named(other, name) && std::ranges::count(needed, &other) == 0)
          needed.push_back(&other);
      }
    }
  }
  return hasher.digest();
}

}  // namespace facetflow::internal
// NOLINTEND(performance-no-int-to-ptr)
