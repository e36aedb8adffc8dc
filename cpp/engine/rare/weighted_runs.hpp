// The weighted mean of independent, unbiased estimates of one number. Their scatter gives its
// standard error, so chains that mix badly show up as a large error.
#pragma once

#include <algorithm>
#include <vector>

#include "base/index.hpp"

namespace tsextend {

class WeightedRuns {
 public:
  Index count() const { return std::ssize(runs_); }
  double weight() const { return weight_; }
  double mean() const { return sum_ / weight_; }

  void add(double estimate, double weight) {
    runs_.push_back({estimate, weight});
    sum_ += estimate * weight;
    weight_ += weight;
  }

  double lowest() const { return std::ranges::min(runs_, {}, &Run::estimate).estimate; }
  double highest() const { return std::ranges::max(runs_, {}, &Run::estimate).estimate; }

  // Returns the variance of the mean. Runs can agree by chance, so a run of weight 1 is given a
  // relative variance of at least `least`.
  double variance(double least) const {
    const auto runs = static_cast<double>(count());
    double sum = 0;
    for (const Run& run : runs_) {
      const double deviation = (run.estimate - mean()) * run.weight / weight_;
      sum += deviation * deviation;
    }
    return std::max(least * mean() * mean() / weight_, sum * runs / std::max(1.0, runs - 1));
  }

 private:
  struct Run {
    double estimate;
    double weight;
  };

  std::vector<Run> runs_;
  double sum_ = 0;
  double weight_ = 0;
};

}  // namespace tsextend
