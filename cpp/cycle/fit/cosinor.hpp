// The cosinor regression at one known period, with a different series in each lane.
//
// It gives what estimates.hpp does, for the commonest model of a large table: one harmonic, one
// group and equal errors. With r the residuals of the baseline, and X = Q R the QR factorisation of
// the cosine and the sine, the coefficients are c = R^-1 Q' r. The amplitude is |c|, and the phase
// of the peak is the angle of c. The standard error along a unit vector g is s |R^-T g|, where s is
// the residual standard deviation. The amplitude's lies along c, and the phase's across it.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "cycle/fit/wave_fit.hpp"

namespace tsextend {

class Cosinor {
 public:
  // Returns whether a fit is of this model. That depends on the design alone, so a series gets the
  // same arithmetic in a batch as by itself.
  static bool serves(const WaveFit& cycle);

  // Takes the columns of such a fit.
  void set_design(const WaveFit& cycle);
  const std::shared_ptr<SharedDesign>& shared_design() const { return shared_; }

  // The caller writes the values here, in the order of the design, and then calls fit().
  Doubles* values() const { return values_.data(); }
  void fit();

  // Returns whether the fit of a lane stands. It does not if the values have a gap, are extreme, or
  // leave so little beside the baseline or in the cycle that rounding matters.
  bool stands(Index lane) const { return (standing_ >> lane & 1) != 0; }

  double power(Index lane) const { return power_[lane]; }
  // Returns the largest value over the root mean square of the baseline's residuals.
  double relative_size(Index lane) const { return largest_[lane] / deviation_[lane]; }
  void write_estimates(Index lane, CycleFit& out) const;
  // Writes the residuals of the baseline, with a norm of 1.
  void write_residuals(Index lane, std::vector<double>& out) const;

 private:
  void estimate(std::array<Doubles, 2> along, Doubles left, Doubles mean);

  std::shared_ptr<SharedDesign> shared_;
  Index size_ = 0;
  double period_ = 0;
  double centre_phase_ = 0;      // of the time at which the phase is 0, in periods
  std::vector<double> columns_;  // of Q
  std::array<std::array<double, 2>, 2> r_inverse_{};  // by column, for unscaled sinusoids
  std::array<double, 2> mean_wave_{};                 // the means of the cosine and the sine
  Buffer<Doubles> values_;

  std::uint32_t standing_ = 0;
  Doubles largest_{};
  Doubles deviation_{};
  Doubles power_{};
  Doubles amplitude_{};
  Doubles amplitude_error_{};
  Doubles peak_time_{};
  Doubles peak_time_error_{};
  Doubles baseline_{};
};

}  // namespace tsextend
