// How much sampling one series gets. Work is counted in draws of one value, of which a thread makes
// some 3e8 in a second.
#pragma once

namespace tsextend {

inline constexpr double kNanosecondsPerDraw = 3;

inline constexpr double kUsualWork = 3e8;
inline constexpr double kWorkWhileRough = 2e9;
inline constexpr double kInsistentWork = 3e10;

// A log probability, and three standard errors of it.
struct Estimate {
  double value;
  double error;
};

}  // namespace tsextend
