#include "cycle/periodogram/trig_sums.hpp"

#include <algorithm>
#include <bit>
#include <optional>
#include <utility>

#include "base/runtime/buffer.hpp"
#include "base/runtime/parallel.hpp"
#include "cycle/model/phasor.hpp"
#include "cycle/periodogram/spreading.hpp"
#include "fft/dft.hpp"

namespace tsextend {

struct TrigSumPlan::Work {
  Buffer<double> shifted;  // real parts, and then imaginary ones
  Buffer<double> cells;
  std::optional<Dft> dft;
  std::vector<double> gains;
};

namespace {

using Work = TrigSumPlan::Work;

constexpr Index kSet = 64;  // the frequencies that share one phase shift of the coefficients
// With twice as many cells as frequencies, a kernel this wide is accurate to about 1e-14.
constexpr int kWideTaps = 16;

class ShiftedSums : public TrigSums {
 protected:
  ShiftedSums(const TrialFrequencies& grid, Index chunk, std::vector<double> times,
              std::shared_ptr<Work> work)
      : grid_(grid),
        chunk_(chunk),
        size_(std::ssize(times)),
        times_(std::move(times)),
        work_(std::move(work)) {}

  // Multiplies each c_t by exp(2 pi i f t), where f lies `number` steps into the grid. That moves f
  // to frequency 0.
  Phasor<const double*> shifted(double number, const double* coefficients,
                                IndexRange values) const {
    const auto frequency = splat<Doubles>(grid_.lowest + number * grid_.step());
    double* re = work_->shifted.reserve(2 * (size_ + kDoubleLanes));
    double* im = re + size_ + kDoubleLanes;
    const auto shift = [&](Index t, Doubles time, Doubles coefficient) TSEXTEND_LAMBDA {
      const Phasor<Doubles> unit = phasor(frequency, time);
      store(re + t, unit.re * coefficient);
      store(im + t, unit.im * coefficient);
    };
    Index t = values.begin;
    for (; t + kDoubleLanes <= values.end; t += kDoubleLanes) {
      shift(t, load<Doubles>(&times_[t]), load<Doubles>(coefficients + t));
    }
    if (t == values.end) return {re, im};
    const auto rest = [&](const double* all) TSEXTEND_LAMBDA {
      return lanes_of([&](Index i) { return all[std::min(t + i, values.end - 1)]; });
    };
    shift(t, rest(times_.data()), rest(coefficients));
    return {re, im};
  }

  TrialFrequencies grid_;
  Index chunk_;
  Index size_;
  std::vector<double> times_;
  std::shared_ptr<Work> work_;
};

// Direct products with a table of phasors, for the kSet frequencies around a shifted centre. The
// frequencies at +d and -d from the centre have conjugate phasors, so they share four real sums.
class DirectSums final : public ShiftedSums {
 public:
  DirectSums(const TrialFrequencies& grid, Index chunk, std::vector<double> times,
             std::shared_ptr<Work> work)
      : ShiftedSums(grid, chunk, std::move(times), std::move(work)),
        steps_(size_ * kSet / 2 / kDoubleLanes) {
    Phasor<Doubles>* step = steps_.data();
    for (Index first = 0; first < kSet / 2; first += kAtOnce) {
      for (const double time : times_) {
        for (Index i = first; i < first + kAtOnce; i += kDoubleLanes) {
          const Doubles numbers = lane_numbers<Doubles>() + (static_cast<double>(i) + 0.5);
          *step++ = phasor(numbers * grid.step(), splat<Doubles>(time));
        }
      }
    }
  }

  void compute(Index first, const double* coefficients, IndexRange values,
               double* out) const override {
    for (Index set = 0; set < std::min(chunk_, grid_.count - first); set += kSet) {
      const auto [re, im] =
          shifted(static_cast<double>(first + set) + (kSet - 1) / 2.0, coefficients, values);
      for (Index part = 0; part < kSet / 2 / kAtOnce; ++part) {
        std::array<Phasor<Doubles>, kVectors> even{};
        std::array<Phasor<Doubles>, kVectors> odd{};
        const Phasor<Doubles>* step = &steps_[(part * size_ + values.begin) * kVectors];
        for (Index t = values.begin; t < values.end; ++t, step += kVectors) {
          const Phasor<Doubles> value{splat<Doubles>(re[t]), splat<Doubles>(im[t])};
          unrolled<kVectors>([&](auto v) TSEXTEND_LAMBDA {
            even[v] = {mul_add(value.re, step[v].re, even[v].re),
                       mul_add(value.im, step[v].re, even[v].im)};
            odd[v] = {mul_add(value.re, step[v].im, odd[v].re),
                      mul_add(value.im, step[v].im, odd[v].im)};
          });
        }
        unrolled<kVectors>([&](auto v) TSEXTEND_LAMBDA {
          const Index distance = part * kAtOnce + v * kDoubleLanes;
          double* above = out + set + kSet / 2 + distance;
          double* below = out + set + kSet / 2 - distance - kDoubleLanes;
          store(above, even[v].re - odd[v].im);
          store(above + chunk_, even[v].im + odd[v].re);
          store(below, reversed(even[v].re + odd[v].im));
          store(below + chunk_, reversed(even[v].im - odd[v].re));
        });
      }
    }
  }

 private:
  static constexpr int kVectors = 2;
  static constexpr Index kAtOnce = Index{kVectors} * kDoubleLanes;
  Buffer<Phasor<Doubles>> steps_;
};

class NufftSums final : public ShiftedSums {
 public:
  NufftSums(const TrialFrequencies& grid, Index chunk, std::vector<double> times,
            std::shared_ptr<Work> work)
      : ShiftedSums(grid, chunk, std::move(times), std::move(work)), footprints_(size_) {
    const Spreading<kWideTaps> spreading(grid.step(), chunk, 2 * chunk);
    for (Poller poller; const double& time : times_) {
      footprints_[&time - times_.data()] = spreading.footprint(time);
      poller.tick(100);
    }
    if (work_->dft) return;
    work_->dft.emplace(2 * chunk, /*is_complex=*/true);
    polling_for(chunk, [&](Index i) { work_->gains.push_back(spreading.gain(i)); });
  }

  void compute(Index first, const double* coefficients, IndexRange values,
               double* out) const override {
    const auto [re, im] =
        shifted(static_cast<double>(first) + static_cast<double>(chunk_) / 2, coefficients, values);
    const Index length = 2 * chunk_;
    double* __restrict cells = work_->cells.reserve(2 * (length + kWideTaps));
    std::fill_n(cells, 2 * (length + kWideTaps), 0);
    for (Index t = values.begin; t < values.end; ++t) {
      const auto& [cell, taps] = footprints_[t];
      for (Index i = 0; i < kWideTaps; ++i) {
        cells[2 * (cell + i)] += re[t] * taps[i];
        cells[2 * (cell + i) + 1] += im[t] * taps[i];
      }
    }
    for (Index i = 0; i < Index{2} * kWideTaps; ++i) cells[i] += cells[2 * length + i];
    work_->dft.value().forward(cells);
    for (Index i = 0; i < chunk_; ++i) {
      const double* sum = cells + 2 * (i - chunk_ / 2 + (i < chunk_ / 2 ? length : 0));
      out[i] = sum[0] * work_->gains[i];
      out[chunk_ + i] = sum[1] * work_->gains[i];
    }
    check_interrupt();
  }

 private:
  Buffer<Footprint<kWideTaps>> footprints_;
};

}  // namespace

TrigSumPlan::TrigSumPlan(const TrialFrequencies& grid, Index size, Index sums)
    : grid_(grid), uses_nufft_(size > 256), work_(std::make_shared<Work>()) {
  // The NUFFT overtakes direct sums at about 256 values. Its chunks are long enough that spreading
  // costs less than the FFT, as long as their sums take at most 64 MB. A chunk's length is rounded
  // up to three significant bits, so that the FFT is fast.
  const Index wanted =
      uses_nufft_ ? std::clamp<Index>((Index{1} << 22) / sums, kSet, 3 * size) : 8 * kSet;
  const Index even = std::max(kSet, ceil_div(grid.count, ceil_div(grid.count, wanted)));
  chunk_ = round_up(
      even, std::max<Index>(kSet, static_cast<Index>(std::bit_floor<std::uint64_t>(even)) / 4));
}

double TrigSumPlan::nanoseconds(Index values) const {
  const auto size = static_cast<double>(values);
  const double each = uses_nufft_ ? 25 + 15 * size / static_cast<double>(chunk_) : 1 + 0.15 * size;
  return each * static_cast<double>(round_up(grid_.count, uses_nufft_ ? chunk_ : kSet));
}

std::unique_ptr<TrigSums> TrigSumPlan::at(std::vector<double> times) {
  if (uses_nufft_) return std::make_unique<NufftSums>(grid_, chunk_, std::move(times), work_);
  return std::make_unique<DirectSums>(grid_, chunk_, std::move(times), work_);
}

}  // namespace tsextend
