#include "fft/rader.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <vector>

#include "base/runtime/parallel.hpp"
#include "fft/dft.hpp"
#include "fft/lane_fft.hpp"

namespace tsextend {
namespace {

Index power_modulo(Index base, Index exponent, Index modulus) {
  Index result = 1;
  for (; exponent > 0; exponent /= 2, base = base * base % modulus) {
    if (exponent % 2 != 0) result = result * base % modulus;
  }
  return result;
}

Index primitive_root(Index prime) {
  const std::vector<Index> factors = prime_factors(prime - 1);
  for (Index root = 2;; ++root) {
    const auto falls_short = [&](Index f) {
      return power_modulo(root, (prime - 1) / f, prime) == 1;
    };
    if (std::ranges::none_of(factors, falls_short)) return root;
  }
}

double convolution_cost(Index length) {
  return static_cast<double>(length) * (2 * LaneFft::cost(length) + 8);
}

// p - 1 itself, or a smooth length that is long enough for zero padding to give the same result.
Index convolution_length(Index prime) {
  const Index shortest = 2 * prime - 3;
  Index best = prime - 1;
  for (Index threes = 1; threes < shortest; threes *= 3) {
    for (Index odd = threes; odd < shortest; odd *= 5) {
      for (Index length : {odd, 7 * odd}) {
        while (length < shortest) length *= 2;
        if (convolution_cost(length) < convolution_cost(best)) best = length;
      }
    }
  }
  return best;
}

// With g a primitive root, X[g^-q] = x[0] + sum_i x[g^i] w^(g^(i - q)).
class RaderPass final : public Pass {
 public:
  RaderPass(Index prime, Index stride, Index length)
      : Pass(prime, stride),
        fft_(length, LaneFft::Primes::kDirect),
        powers_(prime),
        spectrum_(length) {
    const Index n = prime - 1;
    const Index root = primitive_root(prime);
    powers_[0] = 1;
    paced_for(n, [&](Index i) { powers_[i + 1] = powers_[i] * root % prime; });

    std::vector<double> kernel(2 * length);
    paced_for(n, [&](Index i) {
      const double angle = -2 * std::numbers::pi * powers_[n - i] / static_cast<double>(prime);
      for (const Index at : {i, i > 0 ? length - n + i : 0}) {
        kernel[2 * at] = std::cos(angle);
        kernel[2 * at + 1] = std::sin(angle);
      }
    });
    Dft(length, true).forward(kernel.data());
    paced_for(length, [&](Index j) {
      const double re = kernel[2 * j];
      const double im = kernel[2 * j + 1];
      const auto size = static_cast<double>(length);
      spectrum_[fft_.slot(j)] = {static_cast<float>(re / size), static_cast<float>(im / size)};
      gain_ = std::max(gain_, (re * re + im * im) / static_cast<double>(prime));
    });
    gain_ = std::sqrt(gain_);
  }

  void forward(FloatsPair* data, Index size, FloatsPair* scratch) const override {
    const Index n = radix() - 1;
    const Index step = stride();
    const std::uint32_t* powers = powers_.data();
    each_butterfly<false>(data, size, [&](FloatsPair* z) {
      paced_for(n, [&](Index i) { scratch[i] = z[powers[i] * step]; });
      paced_for(fft_.length() - n, [&](Index i) { scratch[n + i] = FloatsPair{}; });
      const FloatsPair origin = z[0];
      z[0] = origin + fft_.convolve(scratch, spectrum_.data(), scratch + fft_.length());
      paced_for(n, [&](Index q) { z[powers[n - q] * step] = origin + scratch[q]; });
    });
  }

  void inverse(FloatsPair* /*data*/, Index /*size*/, FloatsPair* /*scratch*/) const override {
    throw std::logic_error("a Rader pass only runs forwards");
  }

  Index scratch_size() const override { return fft_.length() + fft_.scratch_size(); }

  // Two transforms and a product, magnified by the kernel's largest gain.
  double roundings() const override { return (2 * fft_.roundings() + 3) * gain_ + 4; }

 private:
  LaneFft fft_;
  std::vector<std::uint32_t> powers_;  // g^0, ..., g^(p - 1)
  std::vector<Twiddle> spectrum_;
  double gain_ = 1;
};

}  // namespace

std::unique_ptr<Pass> make_rader_pass(Index prime, Index stride) {
  const Index length = convolution_length(prime);
  const double direct_cost = static_cast<double>(prime) * LaneFft::cost(prime);
  if (direct_cost <= convolution_cost(length) + 8 * static_cast<double>(prime)) return nullptr;
  return std::make_unique<RaderPass>(prime, stride, length);
}

}  // namespace tsextend
