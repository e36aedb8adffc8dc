// The largest squared modulus of the transform within a band, for vectors of series and in single
// precision. The series have a mean of zero.
#pragma once

#include <memory>

#include "fft/band.hpp"
#include "fft/transform.hpp"

namespace tsextend {

struct PowerProblem {
  Index length;
  Band band;
  bool is_complex;
};

// All threads may share one.
class BandPower {
 public:
  virtual ~BandPower() = default;

  // The time of the value that each row must hold.
  virtual const Times& times() const = 0;

  virtual Index work_size() const = 0;

  // No modulus is off by more than this x 2^-24 x sqrt(length) x the norm of its series.
  virtual double roundings() const = 0;

  // For each of an even number of vectors.
  virtual void largest(const SeriesStrip& view, FloatsPair* work, Floats* out) const = 0;
};

struct PlannedPower {
  std::unique_ptr<BandPower> power;
  double cost;  // roughly the vector operations for each value
};

// The cheapest of the methods in this folder.
PlannedPower plan_band_power(const PowerProblem& problem);

// By a transform of the series' own length.
std::unique_ptr<BandPower> make_transformed(const PowerProblem& problem, Planner& planner);

}  // namespace tsextend
