#include <algorithm>
#include <memory>

#include <fmt/format.h>
#include <zip.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/expansion.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/io/three_mf/package.h"

namespace facetflow::internal::three_mf {
namespace {

/// An archive in memory.
class Archive {
 public:
  Archive(std::string_view bytes, int flags)
      : source_(zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr), zip_source_free) {
    if (!source_) throw std::bad_alloc();
    zip_error_t error;
    zip_error_init(&error);
    zip_.reset(zip_open_from_source(source_.get(), flags, &error));
    const std::string cause = zip_error_strerror(&error);
    zip_error_fini(&error);
    if (!zip_) {
      throw ParseError(
          fmt::format("a 3MF file is a ZIP archive, which this is not, or it is cut short ({})",
                      lowercase(cause)));
    }
    zip_source_keep(source_.get());  // The archive has taken it over.
  }

  [[nodiscard]] std::size_t size() const {
    return static_cast<std::size_t>(zip_get_num_entries(zip_.get(), 0));
  }

  /// Its name and content.
  std::pair<std::string, std::string> entry(std::size_t index, Expansion& expansion) const {
    zip_stat_t about;
    check(zip_stat_index(zip_.get(), index, 0, &about) == 0 && about.name != nullptr);
    const auto fail = [&](const char* cause) {
      throw ParseError(
          fmt::format("the part {} cannot be read: {}", in_quotes(about.name), lowercase(cause)));
    };
    expansion.take(static_cast<double>(about.size));
    const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(
        zip_fopen_index(zip_.get(), index, 0), zip_fclose);
    if (!file) fail(zip_strerror(zip_.get()));
    std::string content(about.size, '\0');
    const zip_int64_t size = zip_fread(file.get(), content.data(), content.size());
    // Only reading on to the end tests the checksum.
    char beyond = 0;
    const zip_int64_t more = size < 0 ? size : zip_fread(file.get(), &beyond, 1);
    if (more < 0) fail(zip_file_strerror(file.get()));
    if (more > 0 || size != std::ssize(content)) fail("it has another size than the archive says");
    return {about.name, std::move(content)};
  }

  /// `content` must last until `finish`.
  void add(const std::string& name, std::string_view content) {
    constexpr zip_uint16_t first_of_1980 = 33;
    constexpr zip_uint32_t quick_level = 2;
    zip_source_t* source = zip_source_buffer(zip_.get(), content.data(), content.size(), 0);
    const zip_int64_t index = zip_file_add(zip_.get(), name.c_str(), source, ZIP_FL_ENC_GUESS);
    if (index < 0) zip_source_free(source);
    const auto entry = static_cast<zip_uint64_t>(index);
    check(index >= 0 && zip_file_set_dostime(zip_.get(), entry, 0, first_of_1980, 0) == 0 &&
          zip_set_file_compression(zip_.get(), entry, ZIP_CM_DEFLATE, quick_level) == 0);
  }

  std::string finish() {
    check(zip_close(zip_.get()) == 0);
    std::ignore = zip_.release();
    zip_stat_t about;
    const bool is_open =
        zip_source_stat(source_.get(), &about) == 0 && zip_source_open(source_.get()) == 0;
    std::string bytes(is_open ? about.size : 0, '\0');
    if (!is_open || zip_source_read(source_.get(), bytes.data(), bytes.size()) != std::ssize(bytes))
      throw Error("cannot make a ZIP archive");
    return bytes;
  }

 private:
  void check(bool succeeded) const {
    if (!succeeded) throw Error("in its ZIP archive: " + lowercase(zip_strerror(zip_.get())));
  }

  std::unique_ptr<zip_source_t, decltype(&zip_source_free)> source_;
  std::unique_ptr<zip_t, decltype(&zip_discard)> zip_{nullptr, zip_discard};
};

}  // namespace

Package::Package(std::string_view bytes) {
  if (bytes.empty()) throw ParseError("the file is empty");
  const Archive archive(bytes, ZIP_RDONLY);
  if (archive.size() > most_parts)
    throw ParseError(fmt::format("a package is limited to {} parts", most_parts));
  Expansion expansion(bytes.size());
  for (std::size_t index = 0; index < archive.size(); ++index) {
    check_cancelled();
    auto [name, content] = archive.entry(index, expansion);
    if (!name.empty() && !name.ends_with('/')) set(name, std::move(content));
  }
}

std::string Package::zipped() const {
  Archive archive({}, ZIP_TRUNCATE);
  for (const auto& [key, part] : parts_) archive.add(part.name, part.content);
  return archive.finish();
}

}  // namespace facetflow::internal::three_mf
