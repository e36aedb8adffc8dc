// Floating-point constants that the whole core uses.
#pragma once

#include <limits>

namespace tsextend {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

// The unit roundoff of single precision. Error bounds call this "one rounding".
inline constexpr double kSingleRounding = 0x1p-24;

}  // namespace tsextend
