#include "fft/power/interpolated.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/runtime/parallel.hpp"
#include "fft/power/kaiser_bessel.hpp"
#include "fft/twiddle.hpp"

namespace tsextend {
namespace {

// Two neighbouring frequencies share this many taps. They lie N / n points apart, so the kernel's
// width is kTaps - N / n. At the least oversampling, its aliasing is then about 17 roundings, and
// it grows quickly below that.
constexpr int kTaps = 10;
constexpr double kLeastOversampling = 1.5;

class Interpolated final : public BandPower {
 public:
  Interpolated(const PowerProblem& problem, Index padded, Planner& planner)
      : transform_(make_transform(padded, problem.is_complex, planner)),
        parts_(problem.is_complex ? 2 : 1) {
    const double oversampling = static_cast<double>(padded) / static_cast<double>(problem.length);
    const KaiserBessel kernel(kTaps - oversampling, oversampling);
    const double gain = plan_scaling(problem.length, kernel);
    plan_taps(problem, kernel);
    // Scaling multiplies the bound on the sum of the input's moduli by `gain`. The weights of an
    // output are positive and sum to 1, so it inherits no more than the transform's own error. The
    // weighted sum adds kTaps roundings. The other four are for the scale factor, the product with
    // it, the weight and the squared modulus.
    roundings_ = (transform_->roundings() + kTaps + 4) * gain + kernel.aliasing() / kSingleRounding;
  }

  const Times& times() const override { return times_; }
  Index work_size() const override {
    return together() * transform_->work_size() +
           ceil_div(transform_->vectors() * parts_ * rows(), 2);
  }
  double roundings() const override { return roundings_; }

  void largest(const PermutedSeries& view, FloatsPair* work, Floats* out) const override {
    const Index size = transform_->work_size();
    Floats* tile = &work[together() * size].re;
    const Index at_once = transform_->vectors();
    for (Index first = 0; first < view.real.vectors; first += together() * at_once) {
      Index done = 0;
      for (Index turn = 0; turn < together(); ++turn) {
        const PermutedSeries part = view.part(first + done, at_once);
        const Index vectors = part.real.vectors;
        const PermutedView real = scale(part.real, tile);
        transform_->forward(
            {real, parts_ == 2 ? scale(part.imaginary, tile + vectors * rows()) : real},
            work + turn * size);
        done += vectors;
      }
      const Index stride = together() == 2 ? size : transform_->slot_count();
      if (done == 1) interpolate<1>(work, stride, out + first);
      for (Index i = 0; i + 1 < done; i += 2)
        interpolate<2>(work + i * stride, stride, out + first + i);
    }
  }

 private:
  struct Tap {
    std::uint32_t offset;  // the offset of the slot, in bytes
    // For each of the two frequencies, the weights of the slot's real and imaginary parts. They
    // differ in sign if the slot holds a conjugate.
    std::array<Twiddle, 2> weights;
  };

  // The number of transforms that run before their spectra are interpolated. Loading the weights
  // limits the speed unless two vectors share them, which pays while both stay in the cache.
  Index together() const {
    return transform_->vectors() == 1 && 3 * rows() <= kLongestCached ? 2 : 1;
  }
  Index rows() const { return std::ssize(times_) + 1; }

  // Plans the division by the kernel's transform. The series is centred on time 0, where that
  // transform is largest, which changes only the phases. Returns the root mean square of the
  // factors.
  double plan_scaling(Index length, const KaiserBessel& kernel) {
    const Index padded = std::ssize(transform_->times());
    std::vector<double> factors(length / 2 + 1);
    polling_for(std::ssize(factors), [&](Index t) {
      factors[t] = 1 / kernel.transform(static_cast<double>(t) / static_cast<double>(padded));
    });
    double squares = 0;
    polling_for(padded, [&](Index row) {
      const Index t = (transform_->times()[row] + length / 2) % padded;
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
    const Index padded = std::ssize(transform_->times());
    const Band band = problem.band;
    const auto point = [&](Index frequency) {
      return static_cast<double>(std::min(frequency, band.last) * padded) /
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
        slots[known & 15] = transform_->slot((known + kTaps * padded) % padded);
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

  // Writes the scaled series to `tile`, and returns a view of them that is padded with zeros.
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

  // Writes the largest interpolated power for each of `Vectors` spectra that lie `stride` apart.
  template <int Vectors>
  void interpolate(const FloatsPair* spectrum, Index stride, Floats* out) const {
    std::array<const std::byte*, Vectors> starts;
    std::array<Floats, Vectors> maximum{};
    for (int v = 0; v < Vectors; ++v) {
      starts[v] = reinterpret_cast<const std::byte*>(spectrum + v * stride);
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
        maximum[v] =
            larger(maximum[v], larger(squared_modulus(sums[v][0]), squared_modulus(sums[v][1])));
      });
    }
    std::ranges::copy(maximum, out);
  }

  std::unique_ptr<Transform> transform_;
  Index parts_;
  Times times_;
  std::vector<float> factors_;
  // The offsets of the transform's input among the scaled rows. The last row is zero, for the
  // padding.
  Times offsets_;
  std::vector<Tap> taps_;
  double roundings_;
};

}  // namespace

Oversampling choose_oversampling(const PowerProblem& problem, Planner& planner, double rival_cost) {
  const auto length = static_cast<double>(problem.length);
  const double fraction = static_cast<double>(problem.band.size()) / length;
  const double tap_cost = (problem.is_complex ? 6 : 3) + fraction * (2.4 * kTaps + 3);
  Oversampling best{0, rival_cost};
  if (prime_factors(problem.length).back() <= kMaxRadix) return best;
  // The candidates are a power of two times a product of small odd primes.
  for (const Index odd : {1, 3, 5, 7, 9, 15, 21, 25, 27, 35, 45, 63, 75, 105, 225}) {
    Index padded = 4 * odd;
    while (static_cast<double>(padded) < kLeastOversampling * length) padded *= 2;
    const double oversampling = static_cast<double>(padded) / length;
    if (oversampling > 1.8) continue;
    const double cost = oversampling * planner.cost(padded, problem.is_complex) + tap_cost;
    if (cost < best.cost) best = {padded, cost};
  }
  return best;
}

std::unique_ptr<BandPower> make_interpolated(const PowerProblem& problem, Index padded,
                                             Planner& planner) {
  return std::make_unique<Interpolated>(problem, padded, planner);
}

}  // namespace tsextend
