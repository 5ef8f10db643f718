#include "facetflow/framework/support/claim.h"

#include <fmt/format.h>
#include <unistd.h>

#include "tests/support/scratch.h"

namespace facetflow::test {

// Where files cannot be nameless, as on NFS, this is what other writers have in the folder.
TEST_CASE_FIXTURE(Scratch, "a write removes what killed ones left, and nothing that is in use") {
  const fs::path folder = fmt::format(".facetflow-writing-{}", getuid());
  const auto pending = [&](std::string name) {
    return folder / name.append(internal::pending_suffix);
  };
  const fs::path killed = pending(internal::claimable_name());
  const fs::path busy = pending(internal::claimable_name());
  const fs::path elsewhere = pending("another-machines");
  write(elsewhere, "part");
  close(internal::open_claimed(*this / killed));
  const int held = internal::open_claimed(*this / busy);
  const auto long_ago = fs::file_time_type::clock::now() - std::chrono::hours(25);
#ifdef FACETFLOW_POSIX_ONLY  // Without locks, only their age tells.
  fs::last_write_time(*this / killed, long_ago);
#else
  fs::last_write_time(*this / busy, long_ago);
#endif

  internal::write_file(*this / "a.txt", "a");
  CHECK_FALSE(has(killed));
  CHECK(has(busy));
  CHECK(has(elsewhere));

  close(held);
  for (const fs::path& file : {busy, elsewhere}) fs::last_write_time(*this / file, long_ago);
  internal::write_file(*this / "a.txt", "b");
  CHECK_FALSE(has(folder));
  CHECK(read("a.txt") == "b");
}

TEST_CASE_FIXTURE(Scratch,
                  "a link in the place of the folder for unfinished files is not followed") {
  const fs::path other =
      write(std::string("other/old") + std::string(internal::pending_suffix), "");
  fs::last_write_time(other, fs::file_time_type::clock::now() - std::chrono::hours(25));
  fs::create_directory_symlink("other", *this / fmt::format(".facetflow-writing-{}", getuid()));
  internal::write_file(*this / "a.txt", "a");
  CHECK(read("a.txt") == "a");
  CHECK(fs::exists(other));
}

}  // namespace facetflow::test
