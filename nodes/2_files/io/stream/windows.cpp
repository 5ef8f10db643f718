#include "facetflow/nodes/io/stream/windows.h"

#include <algorithm>

#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {

std::size_t Window::lines_before() const {
  std::size_t lines = 0;
  Windows earlier(*file, view().size() + 4096, true);
  for (std::size_t at = 0; (at = file->size() - earlier.left()) < offset;) {
    const Window window = earlier.next([](const Window& ahead) { return ahead.view().size(); });
    lines +=
        static_cast<std::size_t>(std::ranges::count(window.view().substr(0, offset - at), '\n'));
  }
  return lines;
}

std::size_t Window::through_last(bool (*can_end)(std::string_view line)) const {
  std::string_view text = view();
  while (!ends_file() && !text.empty()) {
    const std::size_t start = text.substr(0, text.size() - 1).rfind('\n') + 1;
    if (can_end(trim(text.substr(start)))) break;
    text = text.substr(0, start);
  }
  return text.size();
}

Windows::Windows(const FileReader& file, std::size_t size, bool is_text, Progress progress)
    : file_(&file), size_(size), is_text_(is_text), progress_(std::move(progress)) {
  if (!is_text) return;
  const FileContent start = file.read(0, 4096);
  std::string storage;
  const std::string_view text = decode_text(start.view().substr(0, 4), storage);
  if (!storage.empty())
    throw ParseError("text in UTF-16 or UTF-32 is not streamed; save it as UTF-8");
  offset_ = static_cast<std::size_t>(text.data() - start.view().data());
  ends_lines_with_cr_ =
      trim(start.view().substr(0, start.view().find('\n'))).find('\r') != std::string_view::npos;
}

Window Windows::next(const Measure& measure) {
  for (std::size_t size = size_;; size *= 2) {
    // The last window takes along what would be too little for one.
    const bool takes_rest = left() < size + size / 4;
    const auto content =
        std::make_shared<FileContent>(file_->read(offset_, takes_rest ? left() : size));
    Buffer<char>& bytes = content->bytes;
    if (ends_lines_with_cr_) std::ranges::replace(bytes, '\r', '\n');
    if (is_text_ && !takes_rest) bytes.resize(content->view().rfind('\n') + 1);
    // Some writers pad their files with zeros.
    for (auto last = bytes.rbegin(); is_text_ && last != bytes.rend() && *last == '\0'; ++last)
      *last = ' ';
    const Window window{file_, offset_, content};
    bytes.resize(window.locating([&] { return measure(window); }));
    if (bytes.empty() && !takes_rest) continue;
    offset_ += bytes.size();
    if (progress_) progress_(static_cast<double>(offset_) / static_cast<double>(file_->size()));
    return window;
  }
}

}  // namespace facetflow::internal
