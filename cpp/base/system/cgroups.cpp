#include "base/system/cgroups.hpp"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <vector>

namespace tsextend {
namespace {

// Returns the text of a file, or nothing if it cannot be read.
std::string contents(const std::string& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "re"),
                                                             &std::fclose);
  std::string text;
  for (int c = 0; file && (c = std::fgetc(file.get())) != EOF;) text += static_cast<char>(c);
  return text;
}

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts(1);
  for (const char c : text) {
    if (c == separator) {
      parts.emplace_back();
    } else {
      parts.back() += c;
    }
  }
  return parts;
}

bool lists(const std::string& list, const std::string& item) {
  return std::ranges::count(split(list, ','), item) > 0;
}

// Returns one word of a file as a number. It is infinite if the word is absent, "max" or negative.
double number_in(const std::string& path, std::size_t word = 0) {
  const std::vector<std::string> words = split(contents(path), ' ');
  const long long value = word < words.size() ? std::strtoll(words[word].c_str(), nullptr, 10) : 0;
  return value > 0 ? static_cast<double>(value) : kInfinity;
}

// The table of mounts writes a space and its like as a backslash and three octal digits.
std::string unescaped(std::string path) {
  for (std::size_t i = 0; i + 3 < path.size(); ++i) {
    if (path[i] != '\\') continue;
    path.replace(i, 4, 1,
                 static_cast<char>(std::strtol(path.substr(i + 1, 3).c_str(), nullptr, 8)));
  }
  return path;
}

// Returns the folders of this process's group and of its ancestors. They are those of a
// controller's version 1 hierarchy, or of the version 2 hierarchy if `controller` is empty.
std::vector<std::string> folders(const std::string& root, const std::string& controller) {
  std::string group;
  for (const std::string& line : split(contents(root + "/proc/self/cgroup"), '\n')) {
    const std::vector<std::string> fields = split(line, ':');
    if (fields.size() < 3 || !lists(fields[1], controller)) continue;
    group = line.substr(fields[0].size() + fields[1].size() + 2);
  }
  // A container sees its own group here, even where it cannot tell the path.
  std::vector<std::string> found{root + "/sys/fs/cgroup/" + controller};
  for (const std::string& line : split(contents(root + "/proc/self/mountinfo"), '\n')) {
    const std::vector<std::string> fields = split(line, ' ');
    if (fields.size() < 10) continue;
    const std::string& type = fields[fields.size() - 3];
    const bool is_wanted = controller.empty()
                               ? type == "cgroup2"
                               : type == "cgroup" && lists(fields.back(), controller);
    if (!is_wanted) continue;
    const std::string top = fields[3] == "/" ? "" : unescaped(fields[3]);  // the group at the mount
    if (!(group + "/").starts_with(top + "/")) continue;
    std::string folder = root + unescaped(fields[4]);
    for (const std::string& name : split(group.substr(top.size()), '/')) {
      if (name == "..") break;
      found.push_back(folder += "/" + name);
    }
  }
  return found;
}

double cores(double quota, double period) {
  return period < kInfinity ? quota / period : kInfinity;
}

}  // namespace

GroupLimits read_group_limits(const std::string& root) {
  GroupLimits limits;
  const auto lower = [](double& limit, double value) { limit = std::min(limit, value); };
  for (const std::string& folder : folders(root, "")) {
    lower(limits.cores, cores(number_in(folder + "/cpu.max"), number_in(folder + "/cpu.max", 1)));
    lower(limits.bytes, number_in(folder + "/memory.max"));
  }
  for (const std::string& folder : folders(root, "cpu")) {
    lower(limits.cores,
          cores(number_in(folder + "/cpu.cfs_quota_us"), number_in(folder + "/cpu.cfs_period_us")));
  }
  for (const std::string& folder : folders(root, "memory")) {
    lower(limits.bytes, number_in(folder + "/memory.limit_in_bytes"));
  }
  return limits;
}

}  // namespace tsextend
