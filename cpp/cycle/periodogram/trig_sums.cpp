#include "cycle/periodogram/trig_sums.hpp"

#include <algorithm>
#include <bit>
#include <optional>
#include <utility>

#include "base/runtime/buffer.hpp"
#include "base/runtime/parallel.hpp"
#include "cycle/model/phasor.hpp"
#include "cycle/periodogram/wide_kernel.hpp"
#include "fft/dft.hpp"

namespace tsextend {

struct TrigSumPlan::Work {
  Buffer<double> shifted;  // real parts, and then imaginary ones
  Buffer<Phasor<Doubles>> cells;
  std::optional<LaneDft> dft;
  std::vector<double> gains;  // by distance from the middle of a lane's frequencies
};

namespace {

using Work = TrigSumPlan::Work;

constexpr Index kSet = 64;  // the frequencies that share one phase shift of the coefficients

class SumsAtTimes : public TrigSums {
 protected:
  SumsAtTimes(const TrialFrequencies& grid, Index chunk, std::vector<double> times,
              std::shared_ptr<Work> work)
      : grid_(grid),
        chunk_(chunk),
        size_(std::ssize(times)),
        times_(std::move(times)),
        work_(std::move(work)) {}

  TrialFrequencies grid_;
  Index chunk_;
  Index size_;
  std::vector<double> times_;
  std::shared_ptr<Work> work_;
};

// Direct products with a table of phasors, for the kSet frequencies around a shifted centre. The
// frequencies at +d and -d from the centre have conjugate phasors, so they share four real sums.
class DirectSums final : public SumsAtTimes {
 public:
  DirectSums(const TrialFrequencies& grid, Index chunk, std::vector<double> times,
             std::shared_ptr<Work> work)
      : SumsAtTimes(grid, chunk, std::move(times), std::move(work)),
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

  static constexpr int kVectors = 2;
  static constexpr Index kAtOnce = Index{kVectors} * kDoubleLanes;
  Buffer<Phasor<Doubles>> steps_;
};

// Each lane has its own part of the chunk, and shifts the coefficients to the middle of that part.
// The lanes then share the kernel's taps, and one FFT of vectors transforms them all.
class NufftSums final : public SumsAtTimes {
 public:
  NufftSums(const TrialFrequencies& grid, Index chunk, std::vector<double> times,
            std::shared_ptr<Work> work)
      : SumsAtTimes(grid, chunk, std::move(times), std::move(work)),
        part_(chunk / kDoubleLanes),
        cells_(2 * part_) {
    if (work_->dft) return;
    work_->dft.emplace(cells_);
    work_->gains.resize(round_up(part_ / 2 + 1, kDoubleLanes));
    for (Index i = 0; i <= part_ / 2; i += kDoubleLanes) {
      const Doubles distances =
          smaller(lane_numbers<Doubles>() + static_cast<double>(i), splat<Doubles>(part_ / 2));
      store(&work_->gains[i],
            1 / WideKernel::get().transform(distances / static_cast<double>(cells_)));
    }
  }

  void compute(Index first, const double* coefficients, IndexRange values,
               double* out) const override {
    Phasor<Doubles>* cells = work_->cells.reserve(cells_ + kTaps);
    std::fill_n(cells, cells_ + kTaps, Phasor<Doubles>{});
    const Doubles middles = lanes_of([&](Index lane) { return first + lane * part_ + part_ / 2; });
    for (Index start = values.begin; start < values.end; start += kAtOnce) {
      spread(grid_.lowest + middles * grid_.step(), coefficients,
             {start, std::min(values.end, start + kAtOnce)}, cells);
      if (start / kAtOnce % 1024 == 1023) check_interrupt();
    }
    for (Index i = 0; i < kTaps; ++i)
      cells[i] = {cells[i].re + cells[cells_ + i].re, cells[i].im + cells[cells_ + i].im};
    const LaneDft& dft = work_->dft.value();
    dft.forward(&cells->re);

    for (Index i = 0; i < part_; i += kDoubleLanes) {
      std::array<Doubles, kDoubleLanes> re;
      std::array<Doubles, kDoubleLanes> im;
      unrolled<kDoubleLanes>([&](auto k) TSEXTEND_LAMBDA {
        const Index distance = i + k - part_ / 2;
        const Phasor<Doubles>& sum = cells[dft.slot(distance < 0 ? distance + cells_ : distance)];
        re[k] = sum.re * work_->gains[std::abs(distance)];
        im[k] = sum.im * work_->gains[std::abs(distance)];
      });
      transpose(re);
      transpose(im);
      unrolled<kDoubleLanes>([&](auto lane) TSEXTEND_LAMBDA {
        store(out + lane * part_ + i, re[lane]);
        store(out + chunk_ + lane * part_ + i, im[lane]);
      });
    }
    check_interrupt();
  }

 private:
  static constexpr Index kTaps = WideKernel::kTaps;
  static constexpr Index kAtOnce = 32;

  // Each stage is a loop of its own, so that the latencies of neighbouring values overlap.
  void spread(Doubles frequencies, const double* coefficients, IndexRange values,
              Phasor<Doubles>* cells) const {
    const double* times = &times_[values.begin];
    std::array<Phasor<Doubles>, kAtOnce> shifted;
    for (Index t = 0; t < values.size(); ++t) {
      const auto [re, im] = phasor(frequencies, splat<Doubles>(times[t]));
      shifted[t] = {re * coefficients[values.begin + t], im * coefficients[values.begin + t]};
    }
    const WideKernel& kernel = WideKernel::get();
    const double step = grid_.step();
    std::array<Index, kAtOnce> starts;
    alignas(Doubles) std::array<std::array<double, kTaps>, kAtOnce> taps;
    for (Index t = 0; t < values.size(); ++t) {
      const double cycles = -step * times[t];
      const double position = (cycles - std::nearbyint(cycles)) * static_cast<double>(cells_);
      const double next = std::ceil(position);
      starts[t] = static_cast<Index>(next) - kTaps / 2;
      if (starts[t] < 0) starts[t] += cells_;
      kernel.write_taps(next - position, taps[t].data());
    }
    for (Index t = 0; t < values.size(); ++t) {
      Phasor<Doubles>* cell = cells + starts[t];
      const Doubles re = shifted[t].re;
      const Doubles im = shifted[t].im;
      for (const double tap : taps[t]) {
        *cell = {cell->re + re * tap, cell->im + im * tap};
        ++cell;
      }
    }
  }

  Index part_;   // the frequencies of one lane
  Index cells_;  // of the grid that the values are spread onto
};

// Returns the least number from `wanted` up that has no prime factor above 5.
Index smooth_number(Index wanted) {
  for (;; ++wanted) {
    Index rest = wanted;
    for (const Index prime : {2, 3, 5}) {
      while (rest % prime == 0) rest /= prime;
    }
    if (rest == 1) return wanted;
  }
}

}  // namespace

TrigSumPlan::TrigSumPlan(const TrialFrequencies& grid, Index size, Index sums)
    : grid_(grid), uses_nufft_(size > 256), work_(std::make_shared<Work>()) {
  // The NUFFT overtakes direct sums at about 256 values. Its chunks are long enough that spreading
  // costs less than the FFT, as long as their sums take at most 64 MB.
  const Index wanted =
      uses_nufft_ ? std::clamp<Index>((Index{1} << 22) / sums, kSet, 6 * size) : 8 * kSet;
  const Index sets = ceil_div(ceil_div(grid.count, ceil_div(grid.count, wanted)), kSet);
  chunk_ = kSet * (uses_nufft_ ? smooth_number(sets) : sets);
}

double TrigSumPlan::nanoseconds(Index values) const {
  const auto size = static_cast<double>(values);
  const double each = uses_nufft_ ? 8 + 30 * size / static_cast<double>(chunk_) : 1 + 0.15 * size;
  return each * static_cast<double>(round_up(grid_.count, uses_nufft_ ? chunk_ : kSet));
}

std::unique_ptr<TrigSums> TrigSumPlan::at(std::vector<double> times) {
  if (uses_nufft_) return std::make_unique<NufftSums>(grid_, chunk_, std::move(times), work_);
  return std::make_unique<DirectSums>(grid_, chunk_, std::move(times), work_);
}

}  // namespace tsextend
