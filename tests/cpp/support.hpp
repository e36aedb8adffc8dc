// What the tests share. Nothing here uses the kernels that they test.
#pragma once

#define DOCTEST_CONFIG_SUPER_FAST_ASSERTS
#include <doctest/doctest.h>

#include <cmath>
#include <cstdint>
#include <numbers>
#include <numeric>
#include <random>
#include <vector>

#include "base/random/key.hpp"
#include "engine/run/engine.hpp"

namespace tsextend::testing {

inline constexpr Key kKey{0x1234, 0x9876, 0xabcdef, 0x5555};

// The standard library's distributions differ between systems, and its generator does not.
class Noise {
 public:
  double uniform() { return (static_cast<double>(bits_() >> 11) + 0.5) * 0x1p-53; }
  double normal() {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }

 private:
  std::mt19937_64 bits_{2021};  // NOLINT(bugprone-random-generator-seed): tests are seeded
};

// Whether so many events are within four standard errors of their expectation.
inline bool has_rate(Index events, Index trials, double probability) {
  const double expected = probability * static_cast<double>(trials);
  return std::abs(static_cast<double>(events) - expected) <=
         4 * std::sqrt(expected * (1 - probability));
}

// What the engine gives for one series.
struct Counted {
  double statistic;
  Index total;
  bool exact;
  Index draws;
  Index exceedances;
  double estimate;
  double estimate_error;
  std::vector<double> null_distribution;

  CountOutputs outputs() {
    return {&statistic,   &total,    &exact,          &draws,
            &exceedances, &estimate, &estimate_error, null_distribution};
  }
};

inline Counted count_one(Statistic& statistic, DrawOptions options) {
  Counted out{};
  options.kept = options.sims;
  out.null_distribution.resize(options.end - options.begin);
  out.null_distribution.resize(count_permutations(statistic, options, out.outputs()));
  return out;
}

}  // namespace tsextend::testing
