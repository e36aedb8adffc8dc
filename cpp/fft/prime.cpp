#include "fft/prime.hpp"

#include <algorithm>

#include "base/runtime/parallel.hpp"
#include "fft/butterflies.hpp"

namespace tsextend {
namespace {

// Returns how many of the outputs that are left to sum together, so that each input that is loaded
// serves them all. Every group has 4 to 6, which is why 13 is divided as 5 + 4 + 4.
constexpr Index outputs_at_once(Index left) {
  return left <= 6 ? left : std::min<Index>(left - 4, left == 13 ? 5 : 6);
}

template <int Outputs>
TSEXTEND_INLINE void weighted_sums(const FloatsPair& start, const FloatsPair* folded, Index half,
                                   const float* weight, FloatsPair* out) {
  std::array<FloatsPair, Outputs> sums;
  unrolled<Outputs>([&](auto i) TSEXTEND_LAMBDA { sums[i] = start + folded[0] * weight[i]; });
  for (Index j = 1; j < half; ++j) {
    weight += Outputs;
    unrolled<Outputs>([&](auto i) TSEXTEND_LAMBDA { sums[i] = sums[i] + folded[j] * weight[i]; });
  }
  unrolled<Outputs>([&](auto i) TSEXTEND_LAMBDA { out[i] = {sums[i].re, sums[i].im}; });
}

// Sets `out` to start + weights x folded, where `weights` is a square matrix of size `half`.
void matrix_product(const FloatsPair& start, const FloatsPair* folded, Index half,
                    const float* weights, FloatsPair* out) {
  for (Index first = 0; first < half;) {
    const Index count = outputs_at_once(half - first);
    unrolled<3>([&](auto i) TSEXTEND_LAMBDA {
      if (count != i + 4) return;
      weighted_sums<i + 4>(start, folded, half, weights + first * half, out + first);
    });
    first += count;
  }
}

// A pass whose butterfly is a PrimeTransform.
class PrimePass final : public Pass {
 public:
  PrimePass(const Split& split, const Times& times) : Pass(split, times), transform_(split.radix) {}

  void forward(FloatsPair* data, Index size, FloatsPair* scratch) const override {
    const Index radix = split().radix;
    const Index step = split().stride;
    Poller poller;
    for (FloatsPair* block = data; block < data + size; block += radix * step) {
      for (Index j = 0; j < step; ++j, poller.tick(radix)) {
        FloatsPair* z = block + j;
        const auto read = [&](Index t) TSEXTEND_LAMBDA {
          return FloatsPair{z[t * step].re, z[t * step].im};
        };
        const auto write = [&](Index q, FloatsPair even, FloatsPair odd) TSEXTEND_LAMBDA {
          const auto both = mirrored_outputs(even, odd);
          z[q * step] = {both[0].re, both[0].im};
          z[(radix - q) * step] = {both[1].re, both[1].im};
        };
        z[0] = transform_.run(read, write, scratch);
        for (Index q = 1; q < radix && split().is_twiddled; ++q) {
          z[q * step] = complex_product(z[q * step], twiddles(j)[q - 1]);
        }
      }
    }
  }

  Index scratch_size() const override { return transform_.scratch_size(); }

 private:
  PrimeTransform transform_;
};

}  // namespace

PrimeTransform::PrimeTransform(Index prime) : half_(prime / 2) {
  std::vector<Twiddle> roots(prime);
  for (Index j = 0; j < prime; ++j) roots[j] = unit_root(j, prime);
  for (Index first = 0; first < half_; first += outputs_at_once(half_ - first)) {
    for (Index j = 1; j <= half_; ++j) {
      for (Index q = first + 1; q <= first + outputs_at_once(half_ - first); ++q) {
        cosines_.push_back(roots[j * q % prime].re);
        sines_.push_back(roots[j * q % prime].im);
      }
    }
  }
}

void PrimeTransform::multiply(const FloatsPair& origin, FloatsPair* scratch) const {
  matrix_product(origin, scratch, half_, cosines_.data(), scratch + 2 * half_);
  matrix_product(FloatsPair{}, scratch + half_, half_, sines_.data(), scratch + 3 * half_);
}

std::unique_ptr<Pass> make_prime_pass(const Split& split, const Times& times) {
  return std::make_unique<PrimePass>(split, times);
}

}  // namespace tsextend
