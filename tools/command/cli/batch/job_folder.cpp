#include "tools/command/cli/batch/job_folder.h"

#include <cerrno>

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include "facetflow/framework/error.h"
#include "facetflow/framework/support/claim.h"
#include "tools/command/cli/common/interrupt.h"

namespace facetflow::cli {
namespace {

constexpr const char* lease_extension = ".lease";

void remove_lapsed_folders(const std::filesystem::path& parent) {
  std::error_code ignored;
  for (const auto& folder : std::filesystem::directory_iterator(parent, ignored)) {
    for (const auto& lease : std::filesystem::directory_iterator(folder.path() / "held", ignored)) {
      if (lease.path().extension() != lease_extension ||
          !internal::is_abandoned(lease, std::chrono::hours(24)))
        continue;
      std::filesystem::remove_all(folder, ignored);
      break;
    }
  }
}

/// It gets its extension once it is held, so that no other process takes it for abandoned.
int open_lease(const std::filesystem::path& lease) {
  std::error_code error;
  std::filesystem::create_directory(lease.parent_path(), error);
  const std::filesystem::path fresh = lease.parent_path() / lease.stem();
  const int descriptor = internal::open_claimed(fresh);
  if (descriptor >= 0 && std::rename(fresh.c_str(), lease.c_str()) == 0) return descriptor;
  const std::string cause = std::generic_category().message(errno);
  if (descriptor >= 0) close(descriptor);
  throw Error(fmt::format("{}: cannot write the file: {}", lease.string(), cause));
}

}  // namespace

JobFolder::JobFolder(const std::filesystem::path& parent)
    : folder_(parent),
      lease_(path() / "held" / (internal::claimable_name() + lease_extension)),
      descriptor_(open_lease(lease_)),
      renewal_([this](const std::stop_token& stop) {
        for (; !stop.stop_requested(); sleep_unless_stopped(stop, std::chrono::seconds(20)))
          futimens(descriptor_, nullptr);
      }) {
  remove_lapsed_folders(parent);
}

JobFolder::~JobFolder() {
  renewal_ = {};
  close(descriptor_);
}

// Slurm needs the machines' clocks to agree within five minutes.
bool has_lapsed(const std::filesystem::path& lease) {
  return internal::is_abandoned(lease, std::chrono::minutes(7));
}

}  // namespace facetflow::cli
