// The statistics of many permutations at once, in single precision and with a bound on their error.
#pragma once

#include <array>
#include <vector>

#include "engine/run/statistic.hpp"
#include "fft/lane_fft.hpp"
#include "spectrum/fourier/options.hpp"
#include "spectrum/noise/exchangeable.hpp"

namespace tsextend {

// What all threads share.
struct ScreenPlan {
  ScreenPlan(Index length, Band band, bool is_complex);

  // Past this length the error bound is wide and the lanes take hundreds of megabytes a thread.
  static constexpr Index kMaxLength = 1 << 20;

  LaneFft fft;
  std::vector<std::array<std::uint32_t, 2>> slots;  // of each frequency in the band, and its mirror
  float margin;
};

// One thread's working state.
class Screen {
 public:
  explicit Screen(const ScreenPlan& plan);

  // Fills at least the first `count` lanes.
  void estimate(const ExchangeableSeries& prepared, Permutations& permutations, Index count,
                Estimates& out);

 private:
  // Squared moduli: of each complex series, or four times those of the two real series in it.
  Floats largest_complex(const FloatsPair* z) const;
  FloatsPair largest_real(const FloatsPair* z) const;

  const ScreenPlan& plan_;
  Buffer<FloatsPair> data_;
  Buffer<FloatsPair> scratch_;
  Refitter<FloatsPair> refitter_;
};

}  // namespace tsextend
