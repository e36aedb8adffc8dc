// The prefilter's search for the frequency with the highest weighted power, for each draw.
#include <algorithm>
#include <cmath>

#include "cycle/prefilter/prefilter.hpp"

namespace tsextend {
namespace {

// Follows the highest weighted power of a vector of draws, and an upper bound on all the others.
class PeakTracker {
 public:
  PeakTracker() = default;
  explicit PeakTracker(const float* const* weights)
      : weights_(weights),
        is_shared_(std::all_of(weights, weights + kFloatLanes,
                               [&](const float* own) { return own == weights[0]; })) {}

  // power(k) gives the power of harmonic k, and the square root of their sum is off by at most
  // `margin`. Weighting multiplies that by the root of the largest weight at most. The products,
  // their sum and the root round a few more times, which 2^-20 of the result covers for 20
  // harmonics.
  template <class Count, class Power>
  TSEXTEND_INLINE void add(Index number, Count harmonics, Power power, float margin) {
    Floats total{};
    Floats largest_weight{};
    for (Index k = 0; k < harmonics; ++k) {
      const Index i = number * harmonics + k;
      const Floats weight =
          is_shared_
              ? splat<Floats>(weights_[0][i])
              : lanes_of<Floats>([&](Index lane) TSEXTEND_LAMBDA { return weights_[lane][i]; });
      total += power(k) * weight;
      largest_weight = larger(weight, largest_weight);
    }
    // Since (a + b)^2 <= 1.1 a^2 + 11 b^2, most frequencies are seen to be too low without a root.
    const Floats squared_margin = largest_weight * (margin * margin);
    if (!any(total * 1.11F + squared_margin * 11 >= low_ * low_)) [[likely]]
      return;
    const Floats root = sqrt(total);
    const Floats error = sqrt(squared_margin) + root * 0x1p-20F;
    const auto is_best = root - error > low_;
    others_high_ = larger(others_high_, is_best ? high_ : root + error);
    low_ = is_best ? root - error : low_;
    high_ = is_best ? root + error : high_;
    number_ = is_best ? splat<Uint32s>(number) : number_;
  }

  Index peak(Index lane) const {
    return low_[lane] > others_high_[lane] ? Index{number_[lane]} : CyclePrefilter::kUndecided;
  }

 private:
  Floats low_{};  // the bounds on the root of the weighted power at the best frequency
  Floats high_{};
  Floats others_high_{};
  Uint32s number_{};
  const float* const* weights_ = nullptr;
  bool is_shared_ = false;
};

template <class Count>
void track_chunk(const PrefilterTables& tables, Count harmonics, IndexRange numbers,
                 const FloatsPair* cells, PeakTracker& stored) {
  const LaneNufft& nufft = tables.nufft.value();
  const Index length = nufft.cells();
  PeakTracker tracker = stored;
  for (Index i = numbers.begin; i < numbers.end; ++i) {
    const float* factor = &tables.factors[i * packed(2 * harmonics, 0)];
    const FloatsPair* sums = cells + nufft.slots()[i - numbers.begin];
    const auto power = [&](Index k)
                           TSEXTEND_LAMBDA { return harmonic_power(k, factor, sums, length); };
    // A frequency that takes direct products has factors of zero.
    if (factor[0] != 0)
      tracker.add(i, harmonics, power, tables.margins[i / PrefilterTables::kBoundedTogether]);
  }
  stored = tracker;
}

}  // namespace

void CyclePrefilter::find_peaks(const PrefilterTables& tables, const PermutedView& draws,
                                const float* const* weights, Index* out) {
  const Design& design = tables.design;
  std::array<PeakTracker, 2> trackers{PeakTracker(weights), PeakTracker(weights + kFloatLanes)};
  with_harmonics(design.harmonics, [&](auto harmonics) {
    if (tables.nufft) {
      each_chunk(tables, draws, [&](Index vector, IndexRange numbers, const FloatsPair* cells) {
        track_chunk(tables, harmonics, numbers, cells, trackers[vector]);
      });
    }
    const Index* number = tables.by_products.data();
    const float margin = product_margin(design);
    each_panel(tables, [&](const Panel& panel) {
      Floats* sums = sums_.reserve(4 * panel.frequencies * harmonics);
      panel.columns.multiply(draws, {0, design.size()}, sums);
      for (Index i = 0; i < panel.frequencies; ++i, ++number, sums += 4 * harmonics) {
        unrolled<2>([&](auto vector) TSEXTEND_LAMBDA {
          const auto power = [&](Index k) TSEXTEND_LAMBDA {
            const Floats* pair = sums + 4 * k + vector;
            return pair[0] * pair[0] + pair[2] * pair[2];
          };
          trackers[vector].add(*number, harmonics, power, margin);
        });
      }
    });
  });
  for (Index i = 0; i < Index{2} * kFloatLanes; ++i)
    out[i] = trackers[i / kFloatLanes].peak(i % kFloatLanes);
}

}  // namespace tsextend
