// The test statistic under a noise model whose parameters are estimated.
//
// A model that is fitted under the null hypothesis absorbs part of any cycle, so the power under
// that model would miss cycles in short series. The statistic is therefore a likelihood ratio, in
// which the noise is fitted again together with the cycle. For a series y and a candidate c of the
// noise model, let M(y, c) = penalty x RSS, which is least where the restricted likelihood is
// greatest. Then
//
//   statistic = 1 - min over c and f of M(y less its cycle at f, c) / min over c of M(y, c).
//
// It lies between 0 and 1, and equals the power if the same candidate is best both times.
//
// A search over all f for every c would be far too slow. So only two frequencies are tried: the one
// with the highest power under the best candidate, and the one with the highest under white noise.
// Those powers are approximate (see frequency_weights.hpp). Each cycle is fitted by generalised
// least squares under the candidate that found it. Its residuals are then tried under each
// candidate that is not far behind under the null hypothesis. The observed series and all draws
// follow the same rule, so the shortcuts do not affect the validity of the test.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "cycle/noise/lane_regression.hpp"
#include "cycle/periodogram/periodogram.hpp"
#include "cycle/prefilter/prefilter.hpp"
#include "cycle/series/shared_design.hpp"

namespace tsextend {

// Returns the rough time for one draw.
double ratio_nanoseconds(Index size, Index frequencies, Index harmonics);

// Computes the statistic for a few series at once, in double precision with a series in each lane.
// Each thread has its own object.
class LikelihoodRatio {
 public:
  // The most series at once, which fill two vectors of floats.
  static constexpr Index kMostSeries = Index{2} * kFloatLanes;

  struct Result {
    double statistic;
    Index null_candidate;
    Index candidate;  // the best one with the cycle
  };

  // Turns to a design, whose noise model must be estimated.
  void start(const std::shared_ptr<SharedDesign>& shared);

  // Sets value t of series `number` to values[items[t]], or to values[t] if `items` is null.
  void set_series(Index number, const double* values, const std::uint32_t* items);

  // Returns the results of the first `count` series. Unless `generator` is null, the series hold
  // innovations, which it colours first. The results are valid until the next call.
  std::span<const Result> compute(Index count, const Whitening* generator);

  // These describe series 0 after compute(). The first returns its approximate power at each trial
  // frequency under a candidate, which is valid until the next call. The second returns its M.
  std::span<const double> power(Index candidate);
  double misfit(Index candidate) const { return misfits_[candidate][0][0]; }

 private:
  static constexpr Index kVectors = kMostSeries / kDoubleLanes;
  template <class T>
  using PerSeries = std::array<T, kMostSeries>;
  using PerVector = std::array<Doubles, kVectors>;

  Doubles* values(Index vector) { return &values_[vector * size_]; }
  Doubles* residuals(Index vector) { return &residuals_[vector * size_]; }

  void fit_null();
  void try_cycle(const PerSeries<Index>& candidates);
  void fit_baselines(const PerSeries<Index>& candidates);
  PerSeries<Index> find_peaks(const PerSeries<Index>& candidates);
  std::span<const double> weighted_power(Index number, Index candidate);
  void refit_noise(Index first_vector, const std::array<Doubles, 2>& limits);
  void improve(Index vector, Doubles misfit, Index candidate);

  std::shared_ptr<SharedDesign> shared_;
  std::span<const NoiseCandidate> candidates_;
  Index size_ = 0;
  Index count_ = 0;
  Index vectors_ = 0;

  std::vector<Doubles> values_;     // by vector and value
  std::vector<Doubles> residuals_;  // likewise
  std::vector<PerVector> misfits_;  // M(y, c), by candidate
  PerVector least_null_{};
  PerVector least_with_cycle_{};
  PerSeries<Result> results_{};

  std::array<LaneRegression, kVectors> regressions_;
  std::vector<Doubles> transposed_;  // u = W'z, by vector and value
  std::vector<Doubles> columns_;
  std::vector<Floats> single_;  // u in single precision, with a norm of 1
  std::vector<std::uint32_t> offsets_;
  std::vector<double> one_series_;
  std::vector<double> power_;
  SinusoidBasis basis_;
  std::optional<CyclePeriodogram> periodogram_;
  CyclePrefilter prefilter_;
  Poller poller_;
};

}  // namespace tsextend
