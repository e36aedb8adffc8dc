// The reasons why a series of a batch can have no result.
#pragma once

#include <cstdint>

namespace tsextend {

// Python turns these into warnings, and pickled results store them, so their numbers must not
// change.
enum class FailureReason : std::uint8_t {
  kNone,
  kTooFewValues,
  kConstant,
  kOnlyBaseline,  // the trend and the groups' means fit it exactly
  kTooFewTimes,
  kNoModel,         // the noise model that was given for it holds NaN
  kOutOfRange,      // its variance does not fit a double
  kTooFewPhases,    // in one of the conditions that are compared
  kTooFewSubjects,  // likewise
  kCollinear,       // its regressors are, with each other or with its other terms
  kNoNoise,         // its differences and its regression fit it exactly
};

}  // namespace tsextend
