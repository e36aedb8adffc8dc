// Computes the largest power within a band of frequencies,
//
//   the maximum over k in the band of |X_k|^2,    X_k = sum over t of x_t exp(-2 pi i k t / n),
//
// in single precision and with one series in each lane. The series must have a mean of zero. The
// methods are a full FFT, interpolation from a longer FFT
// (interpolated.hpp), and direct sums (narrow_band.hpp).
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

// A method is immutable, so all threads may share one. Each brings its own workspace, `work`.
class BandPower {
 public:
  virtual ~BandPower() = default;

  // Returns the time of the value that each row of the input must hold.
  virtual const Times& times() const = 0;

  virtual Index work_size() const = 0;

  // Returns a bound on the error: no |X_k| is off by more than this x 2^-24 x sqrt(n) x the norm of
  // its series. By the Cauchy-Schwarz inequality, a bound in terms of the sum of |x_t| implies
  // this.
  virtual double roundings() const = 0;

  // Writes the largest power for each of an even number of vectors.
  virtual void largest(const PermutedSeries& view, FloatsPair* work, Floats* out) const = 0;
};

struct PlannedPower {
  std::unique_ptr<BandPower> power;
  double cost;  // roughly the vector operations for each value
};

// Returns the method with the lowest estimated cost.
PlannedPower plan_band_power(const PowerProblem& problem);

// Returns the method that runs an FFT of the series' own length.
std::unique_ptr<BandPower> make_full_transform(const PowerProblem& problem, Planner& planner);

}  // namespace tsextend
