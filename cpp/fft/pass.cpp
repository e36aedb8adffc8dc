#include "fft/pass.hpp"

#include <numbers>

#include "base/runtime/parallel.hpp"
#include "fft/butterflies.hpp"
#include "fft/planner.hpp"

namespace tsextend {
namespace {

template <int Radix>
class UnrolledPass final : public Pass {
 public:
  using Pass::Pass;

  void forward(FloatsPair* data, Index size, FloatsPair* /*scratch*/) const override {
    const Index step = split().stride;
    // The first butterfly of a block has the time 0, and so no twiddles.
    const Index plain = split().is_twiddled ? 1 : step;
    const Twiddle* factors = twiddles(0);
    for (FloatsPair* block = data; block < data + size; block += Radix * step) {
      for (Index j = 0; j < plain; ++j) one<false>(block + j, step, nullptr);
      for (Index j = plain; j < step; ++j) one<true>(block + j, step, factors + j * (Radix - 1));
    }
  }

  void largest(VectorData data, FloatsPair* /*scratch*/, Floats* most) const override {
    const FloatsPair* block = data.values;
    for (Index vector = 0; vector < data.vectors; ++vector) {
      Floats own = most[vector];
      for (const FloatsPair* end = block + data.size; block < end; block += Radix) {
        Floats of_these;
        complex_butterfly<Radix>(block, 1, [&](int q, FloatsPair z) TSEXTEND_LAMBDA {
          of_these = q == 0 ? squared_modulus(z) : larger(of_these, squared_modulus(z));
        });
        own = larger(own, of_these);
      }
      most[vector] = own;
    }
  }

 private:
  template <bool Twiddled>
  TSEXTEND_INLINE static void one(FloatsPair* first, Index stride, const Twiddle* factors) {
    complex_butterfly<Radix>(first, stride, [&](int q, FloatsPair z) TSEXTEND_LAMBDA {
      if (Twiddled && q > 0) z = times(z, factors[q - 1]);
      first[q * stride] = {z.re, z.im};
    });
  }
};

}  // namespace

Pass::Pass(const Split& split, const Times& times)
    : split_(split), twiddles_(split.is_twiddled ? split.length() - split.stride : 0) {
  const Index each = split.radix - 1;
  polling_for(std::ssize(twiddles_), [&](Index i) {
    twiddles_[i] = unit_root(times[i / each] * (i % each + 1), split.length());
  });
}

void Pass::largest(VectorData data, FloatsPair* scratch, Floats* most) const {
  forward(data.values, data.vectors * data.size, scratch);
  raise_to_largest(data, most);
}

// An input meets one addition for a factor of 2, and at most f / 2 + 3 roundings for an odd factor
// f. The butterflies of 8, 9 and 16 hold twiddles, and those of 9, 12 and 15 odd complex
// butterflies.
double real_butterfly_roundings(Index radix) {
  double count = radix % 8 == 0 || radix == 9 ? 5 : 0;
  if (radix % 3 == 0 && radix > 6) count += 4;
  for (const Index factor : prime_factors(radix)) {
    count += factor == 2 ? 1 : static_cast<double>(factor) / 2 + 3;
  }
  return count;
}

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
