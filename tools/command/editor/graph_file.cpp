#include "tools/command/editor/graph_file.h"

#include <utility>

#include <fmt/format.h>

#include "facetflow/framework/graph/document/bounds.h"
#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/files.h"

namespace facetflow::editor {
namespace {

constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

std::string bytes_of(const std::filesystem::path& path) {
  return std::string(internal::read_file(path, internal::bounds::file_bytes).view());
}

std::optional<std::string> bytes_if_any(const std::filesystem::path& path) {
  try {
    return bytes_of(path);
  } catch (const Error&) {
    return std::nullopt;
  }
}

}  // namespace

GraphFile::GraphFile(std::string name, const std::string& content)
    : name_(std::move(name)), stamp_("") {
  text = clean_ = decode(content);
}

GraphFile::GraphFile(const std::filesystem::path& path) : name_(path.string()), stamp_(path) {}

std::string GraphFile::decode(std::string_view bytes) {
  std::string storage;
  std::string decoded;
  try {
    decoded = internal::as_utf8(internal::decode_text(bytes, storage));
  } catch (const Error& error) {
    throw Error(fmt::format("{}: {}", name_, error.what()));
  }
  has_mark_ = bytes.starts_with(byte_order_mark);
  line_ends_.clear();
  std::string lines;
  for (std::size_t begin = 0; begin < decoded.size();) {
    const std::size_t end = decoded.find_first_of("\r\n", begin);
    const std::string line = decoded.substr(begin, end - begin);
    if (end == std::string::npos) return lines + line;
    const std::string own_end = decoded.substr(end, decoded.compare(end, 2, "\r\n") == 0 ? 2 : 1);
    if (begin == 0) usual_end_ = own_end;
    line_ends_.emplace(line, own_end);
    lines.append(line).push_back('\n');
    begin = end + own_end.size();
  }
  return lines;
}

std::string GraphFile::encode() const {
  std::string bytes(has_mark_ ? byte_order_mark : "");
  auto unused = line_ends_;
  std::size_t begin = 0;
  for (std::size_t end = text.find('\n'); end != std::string::npos; end = text.find('\n', begin)) {
    const std::string line = text.substr(begin, end - begin);
    const auto [known, past] = unused.equal_range(line);
    bytes.append(line).append(known != past ? unused.extract(known).mapped() : usual_end_);
    begin = end + 1;
  }
  return bytes + text.substr(begin);
}

void GraphFile::load() {
  stamp_ = internal::FileStamp(path());
  std::string bytes = bytes_of(path());
  text = clean_ = decode(bytes);
  bytes_ = std::move(bytes);
  has_conflict_ = false;
}

bool GraphFile::follow_disk() {
  if (path().empty() || stamp_.unchanged()) return false;
  stamp_ = internal::FileStamp(path());
  const std::optional<std::string> bytes = bytes_if_any(path());
  const bool was_gone = std::exchange(is_gone_, !bytes);
  if (!bytes || bytes == bytes_) return is_gone_ != was_gone;
  has_conflict_ = true;
  try {
    if (!is_edited()) load();
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): it stays a conflict.
  }
  return true;
}

void GraphFile::keep_edits() {
  bytes_ = bytes_if_any(path());
  clean_.clear();
  has_conflict_ = false;
}

bool GraphFile::would_overwrite(const std::filesystem::path& place) const {
  std::error_code ignored;
  if (!exists(place, ignored)) return false;
  return has_conflict_ || !bytes_ || !equivalent(place, path(), ignored) ||
         bytes_if_any(place) != bytes_;
}

void GraphFile::save(const std::filesystem::path& place) {
  std::string bytes = encode();
  internal::write_file(place, bytes);
  name_ = place.string();
  stamp_ = internal::FileStamp(place);
  bytes_ = std::move(bytes);
  clean_ = text;
  has_conflict_ = is_gone_ = false;
}

}  // namespace facetflow::editor
