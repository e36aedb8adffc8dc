// The prefilter of the spectrum test. It finds the largest intensity of many draws at once, in
// single precision and with a bound on the error.
#pragma once

#include "engine/run/statistic.hpp"
#include "fft/power/band_power.hpp"
#include "spectrum/noise/exchangeable.hpp"

namespace tsextend {

class Prefilter final : public TablePrefilter {
 public:
  // Past this length the error bound is wide and the lanes take hundreds of megabytes a thread.
  static constexpr Index kMaxLength = 1 << 20;

  Prefilter(const BandPower& power, std::span<const ExchangeableSeries> slots);

  // Estimates at least the first `count` draws of the block.
  void estimate(const ExchangeableSeries& prepared, Permutations& permutations, Index count,
                Estimates& out);

  // A table holds real series without gaps or a fitted noise model.
  TableRow row(Index slot, const Observed& observed) const override;
  std::span<const std::uint32_t> positions() const override { return power_.times(); }
  void largest(const PermutedView& series, Floats* out) override;

 private:
  // Returns, for each input of the transform, which observed value goes there. Gaps read the row of
  // zeros.
  const Times& read_order(const Observations& series);

  // Fits the noise model again to two vectors of draws, and adds the error of that to their
  // margins.
  PermutedView refit(const ExchangeableSeries& prepared, const PermutedView& draws,
                     Floats* margins);

  const BandPower& power_;
  std::span<const ExchangeableSeries> slots_;
  float margin_;
  Buffer<FloatsPair> work_;

  Times positions_;  // the observed times of the last series that had gaps
  Times in_time_;
  Times read_order_;

  Times in_order_;  // 0, 1, 2, ...
  Times refitted_offsets_;
  Buffer<FloatsPair> refitted_;
  Refitter<FloatsPair> refitter_;
};

}  // namespace tsextend
