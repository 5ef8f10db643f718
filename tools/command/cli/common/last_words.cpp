#include "tools/command/cli/common/last_words.h"

#include <cstdio>
#include <cstdlib>
#include <exception>

#include <sys/mman.h>

#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/memory.h"
#include "tools/command/cli/common/arguments.h"

namespace facetflow::cli {
namespace {

std::terminate_handler& usual_handler() {
  static std::terminate_handler handler = nullptr;
  return handler;
}

/// Empty if the cause is another. An exception that could not be allocated leaves none behind.
std::string_view shortage() {
  try {
    if (std::current_exception()) throw;
  } catch (const std::bad_alloc&) {
    return internal::out_of_memory;
  } catch (const std::exception& error) {
    return internal::is_thread_refusal(error) ? internal::no_more_threads : "";
  } catch (...) {
    return "";
  }
  void* volatile room = std::malloc(4096);
  const bool has_room = room != nullptr;
  std::free(room);
  return has_room ? "" : internal::out_of_memory;
}

void on_termination() {
  const std::string_view cause = shortage();
  if (cause.empty()) usual_handler()();
  print_last_words(cause);
  internal::abandon_pending_files();
  std::_Exit(exit_failure);
}

}  // namespace

void print_last_words(std::string_view text) {
  for (const std::string_view part : {std::string_view("facetflow: error: "), text, {"\n"}})
    static_cast<void>(std::fwrite(part.data(), 1, part.size(), stderr));
}

void require_room_to_start() {
  constexpr std::size_t room = std::size_t{8} << 20U;
  void* probe = mmap(nullptr, room, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (probe == MAP_FAILED) {
    print_last_words(internal::out_of_memory);
    std::_Exit(exit_failure);
  }
  munmap(probe, room);
}

void name_memory_at_termination() {
  if (usual_handler() == nullptr) usual_handler() = std::set_terminate(on_termination);
}

}  // namespace facetflow::cli
