#include "fft/pass.hpp"

#include <cmath>
#include <numbers>

#include "base/runtime/parallel.hpp"
#include "fft/butterflies.hpp"

namespace tsextend {
namespace {

template <int Radix>
class UnrolledPass final : public Pass {
 public:
  explicit UnrolledPass(Index stride) : Pass(Radix, stride) {}

  void forward(FloatsPair* data, Index size, FloatsPair* /*scratch*/) const override {
    run<false>(data, size);
  }
  void inverse(FloatsPair* data, Index size, FloatsPair* /*scratch*/) const override {
    run<true>(data, size);
  }

 private:
  template <bool Inverse, bool Twiddled>
  TSEXTEND_INLINE static void one(FloatsPair* first, Index stride, const Twiddle* factors) {
    std::array<FloatsPair, Radix> z;
    const auto twiddle = [&](auto q) TSEXTEND_LAMBDA {
      if constexpr (Twiddled && q > 0) z[q] = times(z[q], factors[q - 1]);
    };
    unrolled<Radix>([&](auto q) TSEXTEND_LAMBDA {
      z[q] = exchanged_if<Inverse>(first[q * stride]);
      if (Inverse) twiddle(q);
    });
    butterfly<Radix>(z);
    unrolled<Radix>([&](auto q) TSEXTEND_LAMBDA {
      if (!Inverse) twiddle(q);
      first[q * stride] = exchanged_if<Inverse>(z[q]);
    });
  }

  template <bool Inverse>
  void run(FloatsPair* data, Index size) const {
    const Index step = stride();
    const Twiddle* factors = twiddles(0);
    if (step == 1) {
      for (Index i = 0; i < size; i += Radix) one<Inverse, false>(data + i, 1, nullptr);
      return;
    }
    for (FloatsPair* block = data; block < data + size; block += Radix * step) {
      for (Index j = 0; j < step; ++j)
        one<Inverse, true>(block + j, step, factors + j * (Radix - 1));
    }
  }
};

// The transform as a product with its matrix, folded by symmetry. A few outputs are summed at once,
// so that each input that is loaded serves them all.
class MatrixPass final : public Pass {
 public:
  MatrixPass(Index radix, Index stride) : Pass(radix, stride) {
    for (Index first = 1; first <= radix / 2; first += kOutputs) {
      for (Index j = 1; j <= radix / 2; ++j) {
        for (Index q = first; q < first + kOutputs; ++q)
          weights_.push_back(unit_root(j * q, radix));
      }
    }
  }

  void forward(FloatsPair* data, Index size, FloatsPair* scratch) const override {
    each_butterfly<false>(data, size, [&](FloatsPair* first) { one<false>(first, scratch); });
  }
  void inverse(FloatsPair* data, Index size, FloatsPair* scratch) const override {
    each_butterfly<true>(data, size, [&](FloatsPair* first) { one<true>(first, scratch); });
  }
  Index scratch_size() const override { return radix(); }

 private:
  static constexpr int kOutputs = 4;

  // Of the folded inputs, by the cosines or by the sines.
  template <float Twiddle::* Part>
  TSEXTEND_INLINE std::array<FloatsPair, kOutputs> weighted_sums(const FloatsPair* folded,
                                                                 const Twiddle* weight,
                                                                 FloatsPair start) const {
    std::array<FloatsPair, kOutputs> sums;
    unrolled<kOutputs>([&](auto i) TSEXTEND_LAMBDA { sums[i] = start; });
    for (Index j = 0, half = radix() / 2; j < half; ++j, weight += kOutputs) {
      unrolled<kOutputs>(
          [&](auto i) TSEXTEND_LAMBDA { sums[i] = sums[i] + folded[j] * (weight[i].*Part); });
    }
    return sums;
  }

  template <bool Inverse>
  void one(FloatsPair* z, FloatsPair* folded) const {
    const Index n = radix();
    const Index half = n / 2;
    const Index step = stride();
    const FloatsPair origin = exchanged_if<Inverse>(z[0]);
    FloatsPair total = origin;
    for (Index j = 0; j < half; ++j) {
      const FloatsPair front = exchanged_if<Inverse>(z[(j + 1) * step]);
      const FloatsPair back = exchanged_if<Inverse>(z[(n - 1 - j) * step]);
      folded[j] = front + back;
      folded[half + j] = front - back;
      total = total + (front + back);
    }
    z[0] = exchanged_if<Inverse>(total);
    for (Index first = 1; first <= half; first += kOutputs) {
      const Twiddle* weights = &weights_[(first - 1) * half];
      const auto even = weighted_sums<&Twiddle::re>(folded, weights, origin);
      const auto odd = weighted_sums<&Twiddle::im>(folded + half, weights, FloatsPair{});
      unrolled<kOutputs>([&](auto i) TSEXTEND_LAMBDA {
        const Index q = first + i;
        if (q > half) return;
        const auto outputs = mirrored_outputs(even[i], odd[i]);
        z[q * step] = exchanged_if<Inverse>(outputs[0]);
        z[(n - q) * step] = exchanged_if<Inverse>(outputs[1]);
      });
    }
  }

  std::vector<Twiddle> weights_;
};

}  // namespace

Twiddle unit_root(Index j, Index n) {
  const double angle = -2 * std::numbers::pi * static_cast<double>(j % n) / static_cast<double>(n);
  return {static_cast<float>(std::cos(angle)), static_cast<float>(std::sin(angle))};
}

std::vector<Index> prime_factors(Index n) {
  std::vector<Index> factors;
  for (Index prime = 2; prime * prime <= n; ++prime) {
    for (; n % prime == 0; n /= prime) factors.push_back(prime);
  }
  if (n > 1) factors.push_back(n);
  return factors;
}

Pass::Pass(Index radix, Index stride)
    : radix_(radix), stride_(stride), twiddles_(stride > 1 ? stride * (radix - 1) : 0) {
  paced_for(std::ssize(twiddles_), [&](Index i) {
    twiddles_[i] = unit_root(i / (radix - 1) * (i % (radix - 1) + 1), radix * stride);
  });
}

// On its way to an output, an input meets one addition for a factor of 2 and at most f / 2 + 3
// operations for an odd factor f, in each of two parts. A twiddle after either costs under 3 more.
double Pass::roundings() const {
  double count = 0;
  for (const Index factor : prime_factors(radix_)) {
    count += 3 + (factor == 2 ? 1 : std::numbers::sqrt2 * (static_cast<double>(factor) / 2 + 3));
  }
  return count;
}

std::unique_ptr<Pass> make_direct_pass(Index radix, Index stride) {
  std::unique_ptr<Pass> pass;
  unrolled<kMaxUnrolledRadix - 1>([&](auto i) {
    if (radix == i + 2) pass = std::make_unique<UnrolledPass<i + 2>>(stride);
  });
  return pass ? std::move(pass) : std::make_unique<MatrixPass>(radix, stride);
}

}  // namespace tsextend
