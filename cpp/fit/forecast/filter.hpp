// The Kalman filter of one ARIMA model, with an exact diffuse start (Durbin and Koopman, "Time
// Series Analysis by State Space Methods", 2012, chapter 5). Variances are in units of that of the
// errors.
//
// The state is that of arma/kalman/state_space.hpp, with the differences multiplied into phi. Its
// error has a part with the covariance P, and a diffuse part H c, where c stands for the unknown
// values before the start. A value that depends on c says nothing about the rest, and only
// eliminates one element of c.
//
// Let g be the first column of P, and F = g[0]. Every step takes away u times the error in the
// first state, and then drops that state:
//
//   P[i - 1][j - 1] <- P[i][j] - u[i] g[j] - g[i] u[j] + u[i] u[j] F + theta[i - 1] theta[j - 1].
//
// The gain u is g / F at an ordinary value, and a column of H over its first element at a diffuse
// one. At a gap, u[i] is -phi[i - 1].
#pragma once

#include <span>
#include <vector>

#include "arma/lanes/lane_space.hpp"
#include "base/runtime/parallel.hpp"
#include "fit/forecast/models.hpp"

namespace tsextend {

// Each thread has its own filter.
class ArimaFilter {
 public:
  void start(const ErrorModel& model);

  // These describe the next value, given those so far. If it is diffuse, they mean nothing.
  bool is_diffuse() const { return pivot_ >= 0; }
  double mean() const { return state_[0]; }
  double variance() const { return covariance_[0]; }

  // Returns the log of the factor by which a diffuse value divides the likelihood.
  double log_pivot() const;

  // Takes the next value, which is NaN at a gap.
  void step(double value);

  // Leaves the state as steps through these values would, apart from rounding.
  void take(std::span<const double> values);

  // From now on, the mean and variance of the next value follow all later values too, which is
  // fixed-point smoothing. They are written to these places, at the latest by finish_smoothing().
  void smooth(double* mean, double* variance);
  void finish_smoothing();

  // The state is its mean and the upper triangle of P. It is whole once nothing is diffuse.
  bool has_whole_state() const { return diffuse_.empty(); }
  Index state_size() const { return order_ * (order_ + 3) / 2; }
  void save_state(std::vector<double>& out) const;
  void load_state(std::span<const double> saved);

  // A simulation moves its own copy of the mean state, with the gain of the last step.
  std::span<const double> state() const { return state_; }
  std::span<const double> gain() const { return gain_; }
  void move(double* state, const double* gain, double value) const;

 private:
  struct Smoothed {
    double* mean;
    double* variance;
    std::vector<double> covariances;  // with the state
    std::vector<double> diffuse;      // its dependence on each element of c
  };

  double* row(Index i) { return &covariance_[i * (order_ + 1)]; }
  bool is_steady() const { return steady_steps_ > order_ + 1; }
  void start_covariance(Polynomial ar);
  void shift(std::vector<double>& column) const;
  void update_smoothed(double error);
  void update_covariance();
  void update_diffuse(bool is_observed);

  // The vectors of the state have one more element than its order, which is 0.
  Index order_ = 0;
  std::vector<double> phi_;
  std::vector<double> theta_;
  std::vector<double> state_;
  std::vector<double> covariance_;  // only the upper triangle
  std::vector<double> gain_;
  std::vector<double> rest_;                  // g - u F / 2
  std::vector<std::vector<double>> diffuse_;  // the columns of H
  Index pivot_ = -1;                          // the column that the next value would eliminate
  Index steady_steps_ = 0;                    // the latest steps in a row with F = 1
  std::vector<Smoothed> smoothed_;
  LaneSpace space_;
  Poller poller_;
};

}  // namespace tsextend
