// Forward transforms of small fixed lengths, unrolled into registers at compile time.
#pragma once

#include <array>
#include <numbers>
#include <numeric>

#include "fft/twiddle.hpp"

namespace tsextend {
namespace detail {

// exp(-2 pi i j / n), by its power series, since std::cos is not constexpr.
constexpr Twiddle constant_root(int j, int n) {
  const double angle = -2 * std::numbers::pi * (j % n) / n;
  std::array<double, 2> parts{};
  double term = 1;
  for (int i = 0; i < 60; ++i) {
    parts[i % 2] += i % 4 < 2 ? term : -term;
    term *= angle / (i + 1);
  }
  return {static_cast<float>(parts[0]), static_cast<float>(parts[1])};
}

template <int J, int N>
inline constexpr Twiddle kRoot = constant_root(J, N);

template <int J, int N>
TSEXTEND_INLINE FloatsPair times_root(FloatsPair z) {
  if constexpr (J == 0) {
    return z;
  } else if constexpr (4 * J == N) {
    return {z.im, -z.re};
  } else {
    return times(z, kRoot<J, N>);
  }
}

// The factor to split off a composite length: a whole prime power if there are two primes.
constexpr int first_factor(int n) {
  int prime = 2;
  while (n % prime != 0) ++prime;
  int power = prime;
  while (n % (power * prime) == 0) power *= prime;
  if (power < n) return power;
  return n > 4 && n % 4 == 0 ? 4 : prime;
}

}  // namespace detail

// Outputs q and N - q of a transform of odd length are even -/+ i odd, where `even` weighs the sums
// of mirrored inputs by cosines and `odd` their differences by sines.
TSEXTEND_INLINE std::array<FloatsPair, 2> mirrored_outputs(FloatsPair even, FloatsPair odd) {
  return {FloatsPair{even.re - odd.im, even.im + odd.re},
          FloatsPair{even.re + odd.im, even.im - odd.re}};
}

template <int N>
TSEXTEND_INLINE void butterfly(std::array<FloatsPair, N>& z) {
  constexpr int kRows = detail::first_factor(N);
  constexpr int kColumns = N / kRows;
  if constexpr (N == 2) {
    z = {z[0] + z[1], z[0] - z[1]};
  } else if constexpr (kColumns == 1) {
    constexpr int kHalf = N / 2;
    const FloatsPair first = z[0];
    std::array<FloatsPair, kHalf> sums;
    std::array<FloatsPair, kHalf> differences;
    unrolled<kHalf>([&](auto j) TSEXTEND_LAMBDA {
      sums[j] = z[j + 1] + z[N - 1 - j];
      differences[j] = z[j + 1] - z[N - 1 - j];
      z[0] = z[0] + sums[j];
    });
    unrolled<kHalf>([&](auto q) TSEXTEND_LAMBDA {
      FloatsPair even = first;
      FloatsPair odd{};
      unrolled<kHalf>([&](auto j) TSEXTEND_LAMBDA {
        constexpr Twiddle kWeight = detail::kRoot<(decltype(q)::value + 1) * (j + 1), N>;
        even = even + sums[j] * kWeight.re;
        odd = j == 0 ? differences[j] * kWeight.im : odd + differences[j] * kWeight.im;
      });
      const auto outputs = mirrored_outputs(even, odd);
      z[q + 1] = outputs[0];
      z[N - 1 - q] = outputs[1];
    });
  } else {
    // Coprime factors need no twiddles (Good and Thomas); others follow Cooley and Tukey.
    constexpr bool kCoprime = std::gcd(kRows, kColumns) == 1;
    std::array<std::array<FloatsPair, kColumns>, kRows> rows;
    unrolled<kColumns>([&](auto c) TSEXTEND_LAMBDA {
      std::array<FloatsPair, kRows> column;
      unrolled<kRows>([&](auto r) TSEXTEND_LAMBDA {
        column[r] = z[(r * kColumns + c * (kCoprime ? kRows : 1)) % N];
      });
      butterfly<kRows>(column);
      unrolled<kRows>([&](auto r) TSEXTEND_LAMBDA {
        rows[r][c] = detail::times_root<kCoprime ? 0 : r * decltype(c)::value, N>(column[r]);
      });
    });
    unrolled<kRows>([&](auto r) TSEXTEND_LAMBDA { butterfly<kColumns>(rows[r]); });
    unrolled<N>([&](auto q) TSEXTEND_LAMBDA {
      z[q] = rows[q % kRows][kCoprime ? q % kColumns : q / kRows];
    });
  }
}

}  // namespace tsextend
