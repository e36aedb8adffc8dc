// Smoothing a spectrum by a kernel multiplies the series by the kernel's transform. So the series
// is divided by that first, and padded with zeros. The smoothed spectrum is then the true one, and
// can be read between its points (Dutt and Rokhlin, "Fast Fourier transforms for nonequispaced
// data", 1993). This takes half the operations of Bluestein's convolution.
#include "fft/power/interpolated.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/runtime/parallel.hpp"
#include "fft/power/kaiser_bessel.hpp"
#include "fft/twiddle.hpp"

namespace tsextend {
namespace {

// Two neighbouring frequencies are read from the same points, which the kernel is narrowed to
// allow.
constexpr int kTaps = 10;
constexpr double kLeastOversampling = 1.5;

class Interpolated final : public BandPower {
 public:
  Interpolated(const PowerProblem& problem, Index longer, Planner& planner)
      : transform_(make_transform(longer, problem.is_complex, planner)),
        parts_(problem.is_complex ? 2 : 1) {
    const double oversampling = static_cast<double>(longer) / static_cast<double>(problem.length);
    const KaiserBessel kernel(kTaps - oversampling, oversampling);
    const double gain = plan_scaling(problem.length, kernel);
    plan_taps(problem, kernel);
    // The weights of an output add up to 1, so it takes no more than the transform's own error.
    roundings_ = (transform_->roundings() + kTaps + 4) * gain + kernel.aliasing() * 0x1p24;
  }

  const Times& times() const override { return times_; }
  Index work_size() const override {
    return transform_->work_size() + ceil_div(transform_->vectors() * parts_ * rows(), 2);
  }
  double roundings() const override { return roundings_; }

  void largest(const SeriesStrip& view, FloatsPair* work, Floats* out) const override {
    Floats* tile = &work[transform_->work_size()].re;
    for (Index first = 0; first < view.real.vectors; first += transform_->vectors()) {
      const SeriesStrip part = view.part(first, transform_->vectors());
      const Index vectors = part.real.vectors;
      const PermutedView real = scale(part.real, tile);
      transform_->forward(
          {real, parts_ == 2 ? scale(part.imaginary, tile + vectors * rows()) : real}, work);
      if (vectors == 1) read<1>(work, out + first);
      for (Index i = 0; i + 1 < vectors; i += 2) {
        read<2>(work + i * transform_->slot_count(), out + first + i);
      }
    }
  }

 private:
  struct Tap {
    std::uint32_t offset;            // of its slot, in bytes
    std::array<Twiddle, 2> weights;  // for each frequency, of the two parts
  };

  Index rows() const { return std::ssize(times_) + 1; }

  // The series is centred on time 0, where the kernel's transform is largest. Returns the root mean
  // square of the factors.
  double plan_scaling(Index length, const KaiserBessel& kernel) {
    const Index longer = std::ssize(transform_->times());
    std::vector<double> factors(length / 2 + 1);
    polling_for(std::ssize(factors), [&](Index t) {
      factors[t] = 1 / kernel.transform(static_cast<double>(t) / static_cast<double>(longer));
    });
    double squares = 0;
    polling_for(longer, [&](Index row) {
      const Index t = (transform_->times()[row] + length / 2) % longer;
      offsets_.push_back((t < length ? std::ssize(times_) : length) * PermutedRows::kStep);
      if (t >= length) return;
      const double factor = factors[std::abs(t - length / 2)];
      times_.push_back(t);
      factors_.push_back(static_cast<float>(factor));
      squares += factor * factor;
    });
    return std::sqrt(squares / static_cast<double>(length));
  }

  void plan_taps(const PowerProblem& problem, const KaiserBessel& kernel) {
    const Index longer = std::ssize(transform_->times());
    const Band band = problem.band;
    const auto point = [&](Index frequency) {
      return static_cast<double>(std::min(frequency, band.last) * longer) /
             static_cast<double>(problem.length);
    };
    taps_.reserve(ceil_div(band.size(), 2) * kTaps);
    std::array<Transform::Slot, 16> slots{};  // a ring, since most serve several frequencies
    Index known = -kTaps;
    Poller poller;
    for (Index k = band.first; k <= band.last; k += 2, poller.tick(64)) {
      const auto first = static_cast<Index>(std::ceil(point(k) - kernel.width() / 2));
      const std::array weights{kernel.values<kTaps>(static_cast<double>(first) - point(k)),
                               kernel.values<kTaps>(static_cast<double>(first) - point(k + 1))};
      for (known = std::max(known, first); known < first + kTaps; ++known) {
        slots[known & 15] = transform_->slot((known + kTaps * longer) % longer);
      }
      for (int i = 0; i < kTaps; ++i) {
        const Transform::Slot slot = slots[(first + i) & 15];
        const auto weight = [&](int which) {
          const auto value = static_cast<float>(weights[which][i]);
          return Twiddle{value, slot.is_conjugate ? -value : value};
        };
        taps_.push_back(
            {static_cast<std::uint32_t>(slot.index * sizeof(FloatsPair)), {weight(0), weight(1)}});
      }
    }
  }

  PermutedView scale(const PermutedView& view, Floats* tile) const {
    const Index length = std::ssize(times_);
    const Index fetched = length > kLongestCached ? length - kRowsAhead : 0;
    const float* factors = factors_.data();
    for (Index vector = 0; vector < view.vectors; ++vector) {
      const PermutedRows given = view[vector];
      Floats* out = tile + vector * rows();
      for (Index i = 0; i < fetched; ++i) {
        __builtin_prefetch(&given[i + kRowsAhead]);
        out[i] = given[i] * factors[i];
      }
#pragma GCC unroll 4
      for (Index i = fetched; i < length; ++i) out[i] = given[i] * factors[i];
      out[length] = Floats{};
    }
    return {{tile, offsets_.data()}, rows(), view.vectors};
  }

  template <int Vectors>
  void read(const FloatsPair* spectrum, Floats* out) const {
    std::array<const std::byte*, Vectors> starts;
    std::array<Floats, Vectors> most{};
    for (int v = 0; v < Vectors; ++v) {
      starts[v] = reinterpret_cast<const std::byte*>(spectrum + v * transform_->slot_count());
    }
    constexpr Index kTapsAhead = Index{8} * kTaps;
    const bool is_long = rows() > kLongestCached && std::ssize(taps_) > kTapsAhead;
    const Tap* fetching_end = taps_.data() + (is_long ? taps_.size() - kTapsAhead : 0);
    for (const Tap *tap = taps_.data(), *end = tap + taps_.size(); tap < end; tap += kTaps) {
      if (tap < fetching_end) [[unlikely]] {
        // Only the last few points of a window are new.
        for (int i = kTaps - 4; i < kTaps; ++i)
          __builtin_prefetch(starts[0] + tap[kTapsAhead + i].offset);
      }
      std::array<std::array<FloatsPair, 2>, Vectors> sums;
      unrolled<kTaps * Vectors * 2>([&](auto step) TSEXTEND_LAMBDA {
        constexpr int kTap = step / (Vectors * 2);
        constexpr int kVector = step % Vectors;
        constexpr int kWhich = step / Vectors % 2;
        const auto& z = *reinterpret_cast<const FloatsPair*>(starts[kVector] + tap[kTap].offset);
        const Twiddle& weight = tap[kTap].weights[kWhich];
        const FloatsPair term{z.re * weight.re, z.im * weight.im};
        FloatsPair& sum = sums[kVector][kWhich];
        sum = kTap == 0 ? term : sum + term;
      });
      unrolled<Vectors>([&](auto v) TSEXTEND_LAMBDA {
        most[v] = larger(most[v], larger(squared_modulus(sums[v][0]), squared_modulus(sums[v][1])));
      });
    }
    std::ranges::copy(most, out);
  }

  std::unique_ptr<Transform> transform_;
  Index parts_;
  Times times_;
  std::vector<float> factors_;
  Times offsets_;  // of the transform's input among the scaled rows, the last of which is zero
  std::vector<Tap> taps_;
  double roundings_;
};

}  // namespace

Oversampling choose_oversampling(const PowerProblem& problem, Planner& planner, double rival_cost) {
  const auto length = static_cast<double>(problem.length);
  const double share = static_cast<double>(problem.band.size()) / length;
  const double of_misses = problem.length > 700 ? 4 : 0;  // once the points leave the first cache
  const double of_taps = (problem.is_complex ? 6 : 3) + share * (2.4 * kTaps + 3) + of_misses;
  Oversampling best{0, rival_cost};
  if (prime_factors(problem.length).back() <= kMaxRadix) return best;
  for (const Index odd : {1, 3, 5, 7, 9, 15, 21, 25, 27, 35, 45, 63, 75, 105, 225}) {
    Index longer = 4 * odd;
    while (static_cast<double>(longer) < kLeastOversampling * length) longer *= 2;
    const double oversampling = static_cast<double>(longer) / length;
    if (oversampling > 1.8) continue;
    const double cost = oversampling * planner.cost(longer, problem.is_complex) + of_taps;
    if (cost < best.cost) best = {longer, cost};
  }
  return best;
}

std::unique_ptr<BandPower> make_interpolated(const PowerProblem& problem, Index longer,
                                             Planner& planner) {
  return std::make_unique<Interpolated>(problem, longer, planner);
}

}  // namespace tsextend
