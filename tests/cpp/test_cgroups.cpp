// Tests the reading of the CPU and memory limits of Linux control groups, from temporary file
// trees.
#include <filesystem>
#include <fstream>
#include <map>
#include <string>

#include "base/system/cgroups.hpp"
#include "support.hpp"

namespace tsextend::testing {
namespace {

using Files = std::map<std::string, std::string>;

// Writes the files under a temporary root, and returns the cores and bytes that they allow.
std::pair<double, double> limits_under(const std::string& groups, const std::string& mounts,
                                       Files files) {
  namespace fs = std::filesystem;
  const fs::path root =
      fs::temp_directory_path() / ("tsextend-" + std::to_string(std::random_device()()));
  files["proc/self/cgroup"] = groups;
  files["proc/self/mountinfo"] = "25 1 8:1 / / rw shared:1 - ext4 /dev/sda1 rw\n" + mounts;
  for (const auto& [name, text] : files) {
    fs::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text << '\n';
  }
  const GroupLimits limits = read_group_limits(root.string());
  fs::remove_all(root);
  return {limits.cores, limits.bytes};
}

TEST_CASE("the tightest of nested version 2 groups counts") {
  const Files files{{"sys/fs/cgroup/slurm/cpu.max", "max 100000"},
                    {"sys/fs/cgroup/slurm/job/cpu.max", "250000 100000"},
                    {"sys/fs/cgroup/slurm/job/step/cpu.max", "400000 100000"},
                    {"sys/fs/cgroup/slurm/job/memory.max", "8000000000"},
                    {"sys/fs/cgroup/slurm/job/step/memory.max", "1000000000"},
                    {"sys/fs/cgroup/slurm/job/step/task/memory.max", "max"},
                    {"sys/fs/cgroup/slurm/other/memory.max", "1000000"}};
  const std::string mount = "30 25 0:26 / /sys/fs/cgroup rw shared:4 - cgroup2 cgroup2 rw";
  CHECK(limits_under("0::/slurm/job/step/task", mount, files) == std::pair(2.5, 1e9));
}

TEST_CASE("version 1 groups are found wherever they are mounted") {
  const std::string mounts =
      "31 25 0:27 / /my\\040groups/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
      "32 25 0:28 /docker/a /memory rw - cgroup cgroup rw,memory";
  const Files files{{"my groups/cpu,cpuacct/cpu.cfs_quota_us", "-1"},
                    {"my groups/cpu,cpuacct/cpu.cfs_period_us", "100000"},
                    {"my groups/cpu,cpuacct/job:1/cpu.cfs_quota_us", "150000"},
                    {"my groups/cpu,cpuacct/job:1/cpu.cfs_period_us", "50000"},
                    {"memory/memory.limit_in_bytes", "9223372036854771712"},
                    {"memory/inner/memory.limit_in_bytes", "2000000000"}};
  const std::string groups = "5:cpuset:/other\n4:cpu,cpuacct:/job:1/step\n3:memory:/docker/a/inner";
  CHECK(limits_under(groups, mounts, files) == std::pair(3.0, 2e9));
}

TEST_CASE("a container that cannot tell its path reads the top group") {
  CHECK(limits_under("", "", {}) == std::pair(kInfinity, kInfinity));
  CHECK(limits_under("", "", {{"sys/fs/cgroup/memory.max", "1000000000"}}) ==
        std::pair(kInfinity, 1e9));
}

}  // namespace
}  // namespace tsextend::testing
