#pragma once

#include <chrono>
#include <string>
#include <string_view>
#include <vector>

#include "facetflow/framework/run/run.h"

namespace facetflow::cli {

/// These show control characters in users' text as escapes, so that it cannot steer the terminal.
void print(std::string_view text);
void print_error_text(std::string_view text);
/// "facetflow: error: message", and "facetflow: warning: message".
void print_error(std::string_view message);
void print_warning(std::string_view message);

/// Rows in aligned columns, with the last column wrapped.
std::string format_table(const std::vector<std::vector<std::string>>& rows, std::size_t indent = 0);

/// Shows a run on stderr: warnings, the files written, and on a terminal a progress bar.
class Console : public internal::Observer {
 public:
  explicit Console(bool quiet);
  ~Console() override { erase_bar(); }
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  void progress(double fraction, const std::string& activity) override;
  void warning(const std::string& message) override;
  void note(const std::string& message) override;
  void milestone(const std::string& message) override;
  void wrote(const std::filesystem::path& file) override;

 private:
  void erase_bar();

  bool quiet_;
  bool on_terminal_;
  bool bar_shown_ = false;
  std::chrono::steady_clock::time_point last_drawn_;
  std::chrono::steady_clock::time_point last_milestone_;
};

}  // namespace facetflow::cli
