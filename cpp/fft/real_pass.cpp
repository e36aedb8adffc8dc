#include "fft/real_pass.hpp"

#include "base/runtime/parallel.hpp"
#include "fft/butterflies.hpp"
#include "fft/prime.hpp"

namespace tsextend {
namespace {

// A real pass whose butterfly is unrolled at compile time.
template <int Radix>
class UnrolledRealPass final : public RealPass {
 public:
  using RealPass::RealPass;

  void forward(const PermutedView& view, const Target& target,
               FloatsPair* /*scratch*/) const override {
    split().is_twiddled ? run<true>(view, target) : run<false>(view, target);
  }

 private:
  template <bool Twiddled>
  TSEXTEND_INLINE void run(const PermutedView& view, const Target& target) const {
    Floats* wrapped = target.wrapped;
    const Index stride = split().stride;
    // The rows of a long series are prefetched, except in the last few butterflies.
    const Index fetched = Radix * stride > kLongestCached ? stride - kRowsAhead / Radix - 2 : 0;
    for (Index vector = 0; vector < view.vectors; ++vector) {
      PermutedRows rows = view[vector];
      FloatsPair* columns = target.columns + vector * target.stride;
      const FloatsPair* fetching_end = columns + fetched;
      [[maybe_unused]] const Twiddle* factors = twiddles();
      for (const FloatsPair* end = columns + stride; columns < end; ++columns) {
        if (columns < fetching_end) [[unlikely]] {
          for (int u = 0; u < Radix; ++u) __builtin_prefetch(&rows[kRowsAhead + u]);
        }
        std::array<Floats, Radix> x;
        unrolled<Radix>([&](auto u) TSEXTEND_LAMBDA { x[u] = rows[u]; });
        rows.offsets += Radix;
        const HalfSpectrum<Radix> z = real_butterfly<Radix>(x);
        *wrapped++ = z[0].re;
        if constexpr (Radix % 2 == 0) *wrapped++ = z[0].im;
        unrolled<(Radix - 1) / 2>([&](auto q) TSEXTEND_LAMBDA {
          if constexpr (Twiddled) {
            columns[q * stride] = complex_product(z[q + 1], *factors++);
          } else {
            columns[q * stride] = {z[q + 1].re, z[q + 1].im};
          }
        });
      }
    }
  }
};

// A real pass for a large prime. It puts two vectors of series through PrimeTransform at once, as
// the halves of a FloatsPair.
class RealPrimePass final : public RealPass {
 public:
  RealPrimePass(const Split& split, const Times& times)
      : RealPass(split, times), transform_(split.radix) {}

  void forward(const PermutedView& view, const Target& target, FloatsPair* scratch) const override {
    for (Index vector = 0; vector < view.vectors; vector += 2) {
      run_pair(view[vector], view[vector + 1].tile,
               {target.columns + vector * target.stride, target.stride,
                target.wrapped + vector * split().stride},
               scratch);
    }
  }

  Index scratch_size() const override { return transform_.scratch_size(); }

 private:
  void run_pair(PermutedRows first, const Floats* other_tile, Target target,
                FloatsPair* scratch) const {
    const Index radix = split().radix;
    const Index stride = split().stride;
    const bool is_twiddled = split().is_twiddled;
    const PermutedRows second{other_tile, first.offsets};
    const Twiddle* factors = twiddles();
    Poller poller;
    for (Index j = 0; j < stride; ++j, poller.tick(radix)) {
      const auto read = [&](Index t) TSEXTEND_LAMBDA {
        return FloatsPair{first[j * radix + t], second[j * radix + t]};
      };
      const auto write = [&](Index q, FloatsPair even, FloatsPair odd) TSEXTEND_LAMBDA {
        FloatsPair* out = target.columns + (q - 1) * stride + j;
        if (is_twiddled) [[unlikely]] {
          out[0] = complex_product({even.re, odd.re}, *factors);
          out[target.stride] = complex_product({even.im, odd.im}, *factors++);
        } else {
          out[0] = {even.re, odd.re};
          out[target.stride] = {even.im, odd.im};
        }
      };
      const FloatsPair total = transform_.run(read, write, scratch);
      target.wrapped[j] = total.re;
      target.wrapped[stride + j] = total.im;
    }
  }

  PrimeTransform transform_;
};

}  // namespace

std::unique_ptr<RealPass> make_real_pass(const Split& split, const Times& times) {
  if (split.radix > kMaxRadix) return std::make_unique<RealPrimePass>(split, times);
  std::unique_ptr<RealPass> pass;
  unrolled<kMaxRadix - 2>([&](auto i) {
    if (split.radix == i + 3) pass = std::make_unique<UnrolledRealPass<i + 3>>(split, times);
  });
  return pass;
}

}  // namespace tsextend
