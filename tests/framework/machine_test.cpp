#include "facetflow/framework/support/control_groups.h"
#include "facetflow/framework/support/memory.h"
#include "facetflow/framework/support/spool.h"
#include "tests/support/scratch.h"

namespace facetflow::test {

using internal::ControlGroups;

TEST_CASE_FIXTURE(Scratch, "control groups of version 1 limit memory and cores, as under Slurm") {
  write("proc/self/cgroup", "5:memory:/slurm/job_7/step_0\n3:cpu,cpuacct:/slurm/job_7\n0::/\n");
  write("proc/self/mountinfo",
        "30 24 0:26 / /sys/fs/cgroup/memory rw shared:9 - cgroup cgroup rw,memory\n"
        "31 24 0:27 / /sys/fs/cgroup/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
        "32 24 0:28 / /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset\n");
  write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
  write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
  write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  CHECK(!ControlGroups(path()).memory_left());
  CHECK(!ControlGroups(path()).cores());

  write("sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes", "4000\n");
  write("sys/fs/cgroup/memory/slurm/job_7/memory.stat",
        "rss 1\ntotal_cache 2500\ntotal_rss 1000\n");
  write("sys/fs/cgroup/memory/slurm/job_7/step_0/memory.limit_in_bytes", "3500\n");
  write("sys/fs/cgroup/cpu,cpuacct/slurm/job_7/cpu.cfs_quota_us", "250000\n");
  write("sys/fs/cgroup/cpu,cpuacct/slurm/job_7/cpu.cfs_period_us", "100000\n");
  CHECK(ControlGroups(path()).memory_left() == 3000);
  CHECK(ControlGroups(path()).cores() == 2.5);
}

TEST_CASE_FIXTURE(Scratch, "those of version 2 do so too, also from a group further up") {
  write("proc/self/cgroup", "0::/user.slice/job\n");
  write("proc/self/mountinfo", "30 24 0:26 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw,nsdelegate\n");
  write("sys/fs/cgroup/user.slice/job/memory.max", "max\n");
  write("sys/fs/cgroup/user.slice/job/cpu.max", "max 100000\n");
  CHECK(!ControlGroups(path()).memory_left());
  CHECK(!ControlGroups(path()).cores());
  write("sys/fs/cgroup/user.slice/memory.max", "8000\n");
  write("sys/fs/cgroup/user.slice/memory.stat", "anon 500\nfile 7000\nshmem 100\n");
  write("sys/fs/cgroup/user.slice/cpu.max", "50000 100000\n");
  CHECK(ControlGroups(path()).memory_left() == 7400);
  CHECK(ControlGroups(path()).cores() == 0.5);
}

TEST_CASE_FIXTURE(Scratch, "a container has its own group mounted in the place of all") {
  write("proc/self/cgroup", "5:memory:/docker/abc\n");
  write("proc/self/mountinfo",
        "30 24 0:26 /docker/abc /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n");
  write("sys/fs/cgroup/memory/memory.limit_in_bytes", "2000\n");
  CHECK(ControlGroups(path()).memory_left() == 2000);
}

#ifndef __SANITIZE_ADDRESS__  // Its allocator keeps no accounts.
TEST_CASE("a ceiling refuses what would pass it, in large buffers or in many small ones") {
  constexpr std::size_t mebibyte = 1U << 20U;
  const auto allocate = [](std::size_t count, std::size_t bytes) {
    std::vector<Buffer<char>> buffers(count);
    for (Buffer<char>& buffer : buffers) buffer.reserve(bytes);
    return buffers.size();
  };
  {
    const internal::MemoryCeiling ceiling(internal::resident_memory() + 200 * mebibyte);
    const std::size_t room = internal::available_memory();
    CHECK(allocate(1, room / 3) == 1);
    CHECK_THROWS_AS(allocate(1, room + 2 * mebibyte), std::bad_alloc);
    CHECK_THROWS_AS(allocate(room / 8192 + 1000, 8192), std::bad_alloc);
  }
  CHECK(allocate(1, 300 * mebibyte) == 1);
}
#endif

TEST_CASE_FIXTURE(Scratch, "scratch files and files that are being written have no names") {
  internal::Spool spool(path());
  spool.append(std::array<std::string_view, 1>{"first"});
  const auto place = spool.append(std::array<std::string_view, 2>{"sec", "ond"});
  CHECK(std::string(spool.read(place).data(), place.size) == "second");
  internal::AtomicFile file(*this / "out.txt");
  file.write("text");
  CHECK(files().empty());
  file.commit();
  CHECK(files() == std::vector<std::string>{"out.txt"});
  CHECK(error_of([&] { const internal::Spool missing(*this / "nowhere"); }) ==
        Has("nowhere: cannot keep scratch files"));
}

}  // namespace facetflow::test
