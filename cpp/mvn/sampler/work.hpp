// The limits on how much sampling one series gets. Work is counted in draws of one value for one
// particle, so that no result depends on a clock. A thread makes some 3e8 draws in a second.
#pragma once

#include "mvn/box/problem.hpp"

namespace tsextend {

inline constexpr double kNanosecondsPerDraw = 3;

// These allow one thread about a second by default, seven seconds while the error is still large,
// and a hundred seconds under BoxOptions::insist.
inline constexpr double kUsualWork = 3e8;
inline constexpr double kExtendedWork = 2e9;
inline constexpr double kInsistentWork = 3e10;

// An estimate with a larger error than this, about 3% of the probability, gets more work.
inline constexpr double kImpreciseError = 0.03;

inline double work_limit(const BoxOptions& options, double error) {
  if (options.insist) return kInsistentWork;
  return error > kImpreciseError ? kExtendedWork : kUsualWork;
}

}  // namespace tsextend
