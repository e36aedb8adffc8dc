#include "fft/pass.hpp"

#include <numbers>

#include "base/runtime/parallel.hpp"
#include "fft/butterflies.hpp"
#include "fft/planner.hpp"

namespace tsextend {
namespace {

// A pass whose butterfly is unrolled at compile time.
template <int Radix>
class UnrolledPass final : public Pass {
 public:
  using Pass::Pass;

  void forward(FloatsPair* data, Index size, FloatsPair* /*scratch*/) const override {
    const Index step = split().stride;
    // The first butterfly of a block has j = 0, so its twiddle factors are all 1.
    const Index plain = split().is_twiddled ? 1 : step;
    const Twiddle* factors = twiddles(0);
    for (FloatsPair* block = data; block < data + size; block += Radix * step) {
      for (Index j = 0; j < plain; ++j) butterfly(block + j, step, nullptr);
      for (Index j = plain; j < step; ++j) butterfly(block + j, step, factors + j * (Radix - 1));
    }
  }

  void largest(VectorData data, FloatsPair* /*scratch*/, Floats* maxima) const override {
    const FloatsPair* block = data.values;
    for (Index vector = 0; vector < data.vectors; ++vector) {
      Floats maximum = maxima[vector];
      for (const FloatsPair* end = block + data.size; block < end; block += Radix) {
        Floats in_block;
        complex_butterfly<Radix>(block, 1, [&](int q, FloatsPair z) TSEXTEND_LAMBDA {
          in_block = q == 0 ? squared_modulus(z) : larger(in_block, squared_modulus(z));
        });
        maximum = larger(maximum, in_block);
      }
      maxima[vector] = maximum;
    }
  }

 private:
  // Runs one butterfly in place. `factors` points to its twiddles, or is nullptr if it has none.
  template <class Factors>
  TSEXTEND_INLINE static void butterfly(FloatsPair* first, Index stride, Factors factors) {
    complex_butterfly<Radix>(first, stride, [&](int q, FloatsPair z) TSEXTEND_LAMBDA {
      if constexpr (std::is_pointer_v<Factors>) {
        if (q > 0) z = complex_product(z, factors[q - 1]);
      }
      first[q * stride] = {z.re, z.im};
    });
  }
};

}  // namespace

std::vector<Twiddle> twiddle_table(const Split& split, const Times& times, Index outputs) {
  std::vector<Twiddle> table(split.is_twiddled ? outputs * split.stride : 0);
  polling_for(std::ssize(table), [&](Index i) {
    table[i] = unit_root(times[i / outputs] * (i % outputs + 1), split.length());
  });
  return table;
}

void Pass::largest(VectorData data, FloatsPair* scratch, Floats* maxima) const {
  forward(data.values, data.vectors * data.size, scratch);
  update_maxima(data, maxima);
}

// Counts the roundings that an input meets on its way to an output:
//
//   1          for a prime factor of 2, which is one addition;
//   f / 2 + 3  for an odd prime factor f: the fold, the constant, the product and f / 2 additions;
//   5          for the twiddles inside 8, 9 and 16: two constants and three steps in times_root();
//   4          for the complex butterflies of length 3 or 5 inside 9, 12 and 15.
//
// The last is the excess of a complex butterfly's count over a real one's, which is at most
// (sqrt(2) - 1) 5.5 + 1 = 3.3.
double real_butterfly_roundings(Index radix) {
  double count = radix % 8 == 0 || radix == 9 ? 5 : 0;
  if (radix % 3 == 0 && radix > 6) count += 4;
  for (const Index factor : prime_factors(radix)) {
    count += factor == 2 ? 1 : static_cast<double>(factor) / 2 + 3;
  }
  return count;
}

// The two parts are transformed separately, and |re| + |im| is at most sqrt(2) times the modulus.
// One more addition combines them.
double complex_butterfly_roundings(Index radix) {
  return std::numbers::sqrt2 * real_butterfly_roundings(radix) + 1;
}

std::unique_ptr<Pass> make_unrolled_pass(const Split& split, const Times& times) {
  std::unique_ptr<Pass> pass;
  unrolled<kMaxRadix - 1>([&](auto i) {
    if (split.radix == i + 2) pass = std::make_unique<UnrolledPass<i + 2>>(split, times);
  });
  return pass;
}

}  // namespace tsextend
