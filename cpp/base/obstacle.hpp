#pragma once

#include <cstdint>

namespace tsextend {

// Why a series has no result. Python words these, and results store them, so their numbers stay.
enum class Obstacle : std::uint8_t {
  kNone,
  kTooFewValues,
  kConstant,
  kOnlyBaseline,  // nothing is left once the trend and the groups' levels are fitted
  kTooFewTimes,
  kNoModel,     // its known noise model is NaN
  kOutOfRange,  // its variance does not fit a double
};

}  // namespace tsextend
