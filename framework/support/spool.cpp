#include "facetflow/framework/support/spool.h"

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include "facetflow/framework/support/error.h"

namespace facetflow::internal {

Spool::Spool(std::filesystem::path folder) : folder_(std::move(folder)) {
  std::string name = (folder_ / ".facetflow-XXXXXX").string();
  descriptor_ = mkostemp(name.data(), O_CLOEXEC);
  if (descriptor_ < 0) fail(errno);
  unlink(name.c_str());
}

Spool::~Spool() {
  close(descriptor_);
}

Spool::Place Spool::append(std::span<const std::string_view> pieces) {
  Place place;
  for (const std::string_view piece : pieces) place.size += piece.size();
  place.offset = size_.fetch_add(place.size);
  auto offset = static_cast<off_t>(place.offset);
  for (std::string_view rest : pieces) {
    while (!rest.empty()) {
      const ssize_t written = pwrite(descriptor_, rest.data(), rest.size(), offset);
      if (written < 0 && errno != EINTR) fail(errno);
      if (written <= 0) continue;
      rest.remove_prefix(static_cast<std::size_t>(written));
      offset += written;
    }
  }
  return place;
}

Buffer<char> Spool::read(const Place& place) const {
  Buffer<char> bytes(place.size);
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count = pread(descriptor_, &bytes[done], bytes.size() - done,
                                static_cast<off_t>(place.offset + done));
    if (count == 0) fail(EIO);
    if (count < 0 && errno != EINTR) fail(errno);
    if (count > 0) done += static_cast<std::size_t>(count);
  }
  return bytes;
}

void Spool::fail(int error) const {
  throw Error(fmt::format("{}: cannot keep scratch files there: {}; TMPDIR names another folder",
                          folder_.string(), std::generic_category().message(error)));
}

}  // namespace facetflow::internal
