// Reads the limits that Linux control groups, of version 1 or 2, put on this process. The limits of
// every ancestor of its own group hold too. Slurm, for example, limits a job and runs the process
// two levels below it.
#pragma once

#include <string>

#include "base/constants.hpp"

namespace tsextend {

struct GroupLimits {
  double cores = kInfinity;
  double bytes = kInfinity;
};

// `root` is put before every path, so that a test can supply its own tree of files.
GroupLimits read_group_limits(const std::string& root = "");

}  // namespace tsextend
