#include "tools/command/cli/common/console.h"

#include <algorithm>
#include <cstdio>

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::cli {
namespace {

using internal::character_count;

/// A failure to write to stdout is noticed at exit, and one to stderr cannot be told to anyone.
void put(std::FILE* stream, std::string_view text) {
  static_cast<void>(std::fwrite(text.data(), 1, text.size(), stream));
}

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

void print(std::string_view text) {
  put(stdout, internal::printable(text));
}

void print_error_text(std::string_view text) {
  put(stderr, internal::printable(text));
}

void print_error(std::string_view message) {
  print_error_text(fmt::format("facetflow: error: {}\n", message));
}

void print_warning(std::string_view message) {
  print_error_text(fmt::format("facetflow: warning: {}\n", message));
}

std::string format_table(const std::vector<std::vector<std::string>>& rows, std::size_t indent) {
  constexpr std::size_t page_width = 100;
  constexpr std::size_t narrowest_text = 40;
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], character_count(row[i]));
  }
  std::string text;
  for (const auto& row : rows) {
    std::string line(indent, ' ');
    for (std::size_t i = 0; i + 1 < row.size(); ++i) {
      if (widths[i] > 0) line += row[i] + std::string(widths[i] - character_count(row[i]) + 2, ' ');
    }
    const std::size_t margin = character_count(line);
    const std::size_t room = page_width - std::min(margin, page_width - narrowest_text);
    line += internal::join(internal::wrap(row.back(), room), "\n" + std::string(margin, ' '));
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  }
  return text;
}

Console::Console(bool quiet) : quiet_(quiet), on_terminal_(isatty(STDERR_FILENO) != 0) {}

void Console::progress(double fraction, const std::string& activity) {
  const auto now = std::chrono::steady_clock::now();
  // A node's start is always shown, since it may be the last news for a while; rounds are not.
  const bool is_round = activity.find(' ') != std::string::npos;
  if (quiet_ || !on_terminal_ || (is_round && now - last_drawn_ < std::chrono::milliseconds(50)))
    return;
  last_drawn_ = now;
  constexpr int cells = 24;
  const int filled = std::clamp(static_cast<int>(fraction * cells), 0, cells);
  std::string line = fmt::format("[{:#<{}}{:.<{}}] {:3.0f}% {}", "", filled, "", cells - filled,
                                 100 * fraction, internal::printable(activity));
  std::ranges::replace(line, '\n', ' ');
  put(stderr, "\r" + internal::shorten(line, terminal_width() - 1) + "\x1b[K");
  bar_shown_ = true;
}

void Console::warning(const std::string& message) {
  erase_bar();
  print_warning(message);
}

void Console::note(const std::string& message) {
  if (quiet_) return;
  erase_bar();
  print_error_text(fmt::format("facetflow: {}\n", message));
}

void Console::milestone(const std::string& message) {
  const auto now = std::chrono::steady_clock::now();
  if (on_terminal_ || now - last_milestone_ < std::chrono::seconds(30)) return;
  last_milestone_ = now;
  note(message);
}

void Console::wrote(const std::filesystem::path& file) {
  if (quiet_) return;
  erase_bar();
  print_error_text(fmt::format("wrote {}\n", file.string()));
}

void Console::erase_bar() {
  if (std::exchange(bar_shown_, false)) put(stderr, "\r\x1b[K");
}

}  // namespace facetflow::cli
