// Box probabilities of the GARMA distribution.
#pragma once

#include <cstdint>

#include "arma/model.hpp"
#include "base/key.hpp"
#include "base/series.hpp"

namespace tsextend {

// Views of one shape. NaN in `upper` is a missing value, and in `lower` no limit.
struct BoxInput {
  const SeriesView* upper;
  const SeriesView* lower = nullptr;
  const SeriesView* given = nullptr;  // where it is not zero, `upper` holds a conditioning value
};

// In which order the values are integrated. Tests force one, to compare them.
enum class Ordering : std::uint8_t { kBest, kReordered, kTime };

struct BoxOptions {
  Key key;
  double tolerance;     // the error to aim for
  bool insist = false;  // whether to pursue it far beyond the usual amount of work
  Ordering ordering = Ordering::kBest;
  bool complement = false;  // whether the probability is that of leaving the box
};

// Writes each series' log probability and three standard errors of it. Returns how many series have
// no free value.
Index log_probability(const Model& model, const BoxInput& input, const BoxOptions& options,
                      double* values, double* errors);

// For tests of the kernels: the log mass of (lower, upper) and its quantile at a share u.
std::array<double, 2> truncated_normal(double lower, double upper, double u, bool single);

}  // namespace tsextend
