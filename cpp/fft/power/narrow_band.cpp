#include "fft/power/narrow_band.hpp"

#include <algorithm>
#include <numbers>
#include <vector>

#include "base/runtime/parallel.hpp"
#include "fft/twiddle.hpp"

namespace tsextend {
namespace {

// This many frequencies are summed at once. Their 12 sums fit in 16 registers, with the inputs.
constexpr int kMostAtOnce = 6;

// Runs of this many terms are summed plainly, and their totals with Kahan's compensation, so the
// error does not grow with the length.
constexpr Index kRun = 32;

class NarrowBand final : public BandPower {
 public:
  NarrowBand(Index length, Band band) : pairs_((length - 1) / 2), band_(band) {
    for (Index t = 1; t <= pairs_; ++t) {
      times_.push_back(t);
      times_.push_back(length - t);
    }
    times_.push_back(0);
    if (length % 2 == 0) times_.push_back(length / 2);
    for_each_group([&](Index first, Index count) {
      polling_for(pairs_ * count, [&](Index i) {
        weights_.push_back(unit_root((i / count + 1) * (first + i % count), length));
      });
    });
  }

  const Times& times() const override { return times_; }
  Index work_size() const override { return 0; }
  // A term meets one addition for each term of its run, and seven other roundings: the fold of t
  // with n - t, the weight, the product, two in the compensated total, the last addition and the
  // squared modulus. Each of the two parts has that error, which gives the factor sqrt(2).
  double roundings() const override {
    return std::numbers::sqrt2 * static_cast<double>(std::min(pairs_, kRun) + 7);
  }

  void largest(const PermutedSeries& view, FloatsPair* /*work*/, Floats* out) const override {
    for (Index vector = 0; vector < view.real.vectors; ++vector) {
      Floats maximum{};
      for_each_group([&](Index first, Index count) {
        unrolled<kMostAtOnce>([&](auto i) TSEXTEND_LAMBDA {
          if (count == i + 1)
            maximum = larger(maximum, largest_of<i + 1>(view.real[vector], first));
        });
      });
      out[vector] = maximum;
    }
  }

 private:
  // Cuts the band into groups of nearly equal size, and calls body(first frequency, count) for
  // each.
  template <class Body>
  TSEXTEND_INLINE void for_each_group(Body body) const {
    Index first = band_.first;
    for (Index groups = ceil_div(band_.size(), kMostAtOnce); groups > 0; --groups) {
      const Index count = groups == 1 ? band_.last - first + 1 : (band_.last - first + 1) / groups;
      body(first, count);
      first += count;
    }
  }

  // Returns the largest power among `Count` frequencies, from `first` on.
  template <int Count>
  [[gnu::noinline]] Floats largest_of(PermutedRows rows, Index first) const {
    const Twiddle* weight = weights_.data() + (first - band_.first) * pairs_;
    const Floats origin = rows[2 * pairs_];
    const Floats middle = times_.size() % 2 == 0 ? rows[2 * pairs_ + 1] : Floats{};
    std::array<FloatsPair, Count> totals;
    std::array<FloatsPair, Count> sums;  // each run starts from what rounding took off the totals
    unrolled<Count>([&](auto k) TSEXTEND_LAMBDA {
      totals[k] = {Floats{}, Floats{}};
      sums[k] = {(first + k) % 2 == 0 ? origin + middle : origin - middle, Floats{}};
    });
    for (Index start = 0;; start += kRun) {
      // A long series has left the cache, so the next run's rows are fetched ahead.
      if (pairs_ > kLongestCached / 2 && start + 2 * kRun <= pairs_) [[unlikely]] {
        for (Index i = 0; i < 2 * kRun; ++i) __builtin_prefetch(&rows[2 * (start + kRun) + i]);
      }
      for (Index t = start, end = std::min(pairs_, start + kRun); t < end; ++t, weight += Count) {
        const Floats sum = rows[2 * t] + rows[2 * t + 1];
        const Floats difference = rows[2 * t] - rows[2 * t + 1];
        unrolled<Count>([&](auto k) TSEXTEND_LAMBDA {
          sums[k] = {sums[k].re + sum * weight[k].re, sums[k].im + difference * weight[k].im};
        });
      }
      if (start + kRun >= pairs_) break;
      unrolled<Count>([&](auto k) TSEXTEND_LAMBDA {
        const FloatsPair total = totals[k] + sums[k];
        sums[k] = sums[k] - (total - totals[k]);
        totals[k] = total;
      });
    }
    Floats maximum{};
    unrolled<Count>([&](auto k) TSEXTEND_LAMBDA {
      maximum = larger(maximum, squared_modulus(totals[k] + sums[k]));
    });
    return maximum;
  }

  Index pairs_;
  Band band_;
  Times times_;
  std::vector<Twiddle> weights_;  // indexed by group, time, and frequency in the group
};

}  // namespace

double narrow_band_cost(const PowerProblem& problem) {
  constexpr Index kMostWeights = 1 << 22;
  const Index count = problem.band.size();
  if (problem.is_complex || count * (problem.length / 2) > kMostWeights) return kInfinity;
  return 1.4 * static_cast<double>(count) + 2 * static_cast<double>(ceil_div(count, kMostAtOnce));
}

std::unique_ptr<BandPower> make_narrow_band(const PowerProblem& problem) {
  return std::make_unique<NarrowBand>(problem.length, problem.band);
}

}  // namespace tsextend
