// Butterflies, which are DFTs of a small fixed length N that are unrolled at compile time:
//
//   X_q = sum over t of x_t exp(-2 pi i q t / N).
//
// Each lane has its own input. A composite length is split as in split.hpp, an odd prime is summed
// directly, and a complex butterfly is made from two real ones.
#pragma once

#include <array>
#include <numbers>
#include <numeric>

#include "fft/twiddle.hpp"

namespace tsextend {

// Elements 1 to (N - 1) / 2 hold those outputs of a real DFT. If N is odd, element 0 holds the sum
// of the inputs, which is X_0. If N is even, it holds the sums of the even and of the odd inputs,
// whose sum and difference are X_0 and X_(N/2).
template <int N>
using HalfSpectrum = std::array<FloatsPair, (N + 1) / 2>;

template <int N>
TSEXTEND_INLINE HalfSpectrum<N> real_butterfly(const std::array<Floats, N>& x);

// Returns outputs q and N - q of a complex DFT, which are even + i odd and even - i odd. Here
// `even` is the sum of the inputs times the real parts of their roots of unity, and `odd` is that
// with the imaginary parts.
TSEXTEND_INLINE std::array<FloatsPair, 2> mirrored_outputs(FloatsPair even, FloatsPair odd) {
  return {FloatsPair{even.re - odd.im, even.im + odd.re},
          FloatsPair{even.re + odd.im, even.im - odd.re}};
}

// Transforms z[0], z[stride], ..., and calls emit(q, X_q) for each output once all inputs have been
// read. Transforming the real and imaginary parts one after the other takes no more operations than
// a complex algorithm, and half as many registers.
template <int N, class Emit>
TSEXTEND_INLINE void complex_butterfly(const FloatsPair* z, Index stride, Emit emit) {
  const auto transform_part = [&](Floats FloatsPair::* part) TSEXTEND_LAMBDA {
    std::array<Floats, N> x;
    unrolled<N>([&](auto t) TSEXTEND_LAMBDA { x[t] = z[t * stride].*part; });
    return real_butterfly<N>(x);
  };
  const HalfSpectrum<N> a = transform_part(&FloatsPair::re);
  const HalfSpectrum<N> b = transform_part(&FloatsPair::im);
  unrolled<(N + 1) / 2>([&](auto q) TSEXTEND_LAMBDA {
    const FloatsPair first{a[q].re, b[q].re};
    const FloatsPair second{a[q].im, b[q].im};
    if constexpr (q > 0) {
      const auto both = mirrored_outputs(first, second);
      emit(q, both[0]);
      emit(N - q, both[1]);
    } else if constexpr (N % 2 == 0) {
      emit(0, first + second);
      emit(N / 2, first - second);
    } else {
      emit(0, first);
    }
  });
}

namespace detail {

// Returns the parts of exp(-2 pi i j / n). It sums the power series, since std::cos is not
// constexpr. The angle is under 2 pi, so the terms after the 60th are under 1e-33.
constexpr std::array<double, 2> constant_root(int j, int n) {
  const double angle = -2 * std::numbers::pi * (j % n) / n;
  std::array<double, 2> parts{};
  double term = 1;
  for (int i = 0; i < 60; ++i) {
    parts[i % 2] += i % 4 < 2 ? term : -term;
    term *= angle / (i + 1);
  }
  return parts;
}

template <int J, int N>
inline constexpr Twiddle kRoot{static_cast<float>(constant_root(J, N)[0]),
                               static_cast<float>(constant_root(J, N)[1])};

// Returns z exp(-2 pi i J / N), as z (1 + i tan) cos. The last step is then a product, which the
// compiler can fuse with the additions that follow.
template <int J, int N>
TSEXTEND_INLINE FloatsPair times_root(FloatsPair z) {
  if constexpr (J == 0) {
    return z;
  } else {
    constexpr auto kSlope = static_cast<float>(constant_root(J, N)[1] / constant_root(J, N)[0]);
    return FloatsPair{z.re - z.im * kSlope, z.im + z.re * kSlope} * kRoot<J, N>.re;
  }
}

// Returns the radix to split off, or n if that is an odd prime. If n has two distinct prime
// factors, the radix is a whole prime power, which needs no twiddles. It is never 2, which would
// have no complex output.
constexpr int first_factor(int n) {
  if (n % 4 == 2) return n / 2;
  int prime = 2;
  while (n % prime != 0) ++prime;
  int power = prime;
  while (n % (power * prime) == 0) power *= prime;
  if (power < n) return power;
  return prime == 2 ? 4 : prime;
}

// Sums a DFT of odd length directly. Inputs t and N - t share a cosine and have opposite sines,
// which halves the products. The sums for all outputs advance together, since each alone would wait
// on its own previous addition.
template <int N>
TSEXTEND_INLINE HalfSpectrum<N> odd_butterfly(const std::array<Floats, N>& x) {
  constexpr int kHalf = N / 2;
  std::array<FloatsPair, kHalf> folded;
  HalfSpectrum<N> out;
  out[0] = {x[0], Floats{}};
  unrolled<kHalf>([&](auto j) TSEXTEND_LAMBDA {
    folded[j] = {x[j + 1] + x[N - 1 - j], x[j + 1] - x[N - 1 - j]};
    out[0].re += folded[j].re;
  });
  unrolled<2 * kHalf * kHalf>([&](auto step) TSEXTEND_LAMBDA {
    constexpr int kIn = step / kHalf % kHalf;
    constexpr int kOut = step % kHalf + 1;
    constexpr Twiddle kWeight = kRoot<kOut*(kIn + 1), N>;
    if constexpr (step < kHalf * kHalf) {
      out[kOut].re = (kIn == 0 ? x[0] : out[kOut].re) + folded[kIn].re * kWeight.re;
    } else {
      const Floats term = folded[kIn].im * kWeight.im;
      out[kOut].im = kIn == 0 ? term : out[kOut].im + term;
    }
  });
  return out;
}

// Transforms a composite length by one real pass (see real_pass.hpp), followed by the butterflies
// of its columns and of its wrapped series.
template <int Radix, int Stride>
TSEXTEND_INLINE auto split_butterfly(const std::array<Floats, std::size_t{Radix} * Stride>& x) {
  constexpr int kLength = Radix * Stride;
  constexpr bool kTwiddled = std::gcd(Radix, Stride) > 1;
  constexpr int kWrapped = Radix % 2 == 0 ? 2 * Stride : Stride;
  std::array<std::array<FloatsPair, Stride>, (Radix + 1) / 2> columns;
  std::array<Floats, kWrapped> wrapped;
  unrolled<Stride>([&](auto j) TSEXTEND_LAMBDA {
    constexpr int kStart = j * (kTwiddled ? 1 : Radix);
    std::array<Floats, Radix> inputs;
    unrolled<Radix>([&](auto u)
                        TSEXTEND_LAMBDA { inputs[u] = x[(u * Stride + kStart) % kLength]; });
    const HalfSpectrum<Radix> half = real_butterfly<Radix>(inputs);
    wrapped[kStart % kWrapped] = half[0].re;
    if constexpr (Radix % 2 == 0) wrapped[(kStart + Stride) % kWrapped] = half[0].im;
    unrolled<(Radix - 1) / 2>([&](auto i) TSEXTEND_LAMBDA {
      columns[i + 1][j] = times_root<kTwiddled ? (i + 1) * kStart : 0, kLength>(half[i + 1]);
    });
  });
  unrolled<(Radix - 1) / 2>([&](auto i) TSEXTEND_LAMBDA {
    complex_butterfly<Stride>(columns[i + 1].data(), 1,
                              [&](int q, FloatsPair z) TSEXTEND_LAMBDA { columns[i + 1][q] = z; });
  });
  const HalfSpectrum<kWrapped> wrapped_spectrum = real_butterfly<kWrapped>(wrapped);
  HalfSpectrum<kLength> out;
  unrolled<(kLength + 1) / 2>([&](auto q) TSEXTEND_LAMBDA {
    if constexpr (q % (kLength / kWrapped) == 0) {
      out[q] = wrapped_spectrum[q / (kLength / kWrapped)];
    } else {
      constexpr int kStored = 2 * (q % Radix) < Radix ? q : kLength - q;
      const FloatsPair z = columns[kStored % Radix][kTwiddled ? kStored / Radix : kStored % Stride];
      out[q] = {z.re, kStored == q ? z.im : -z.im};
    }
  });
  return out;
}

}  // namespace detail

template <int N>
TSEXTEND_INLINE HalfSpectrum<N> real_butterfly(const std::array<Floats, N>& x) {
  if constexpr (N == 2) {
    return {FloatsPair{x[0], x[1]}};
  } else if constexpr (N == 4) {
    return {FloatsPair{x[0] + x[2], x[1] + x[3]}, FloatsPair{x[0] - x[2], x[3] - x[1]}};
  } else if constexpr (detail::first_factor(N) == N) {
    return detail::odd_butterfly<N>(x);
  } else {
    return detail::split_butterfly<detail::first_factor(N), N / detail::first_factor(N)>(x);
  }
}

}  // namespace tsextend
