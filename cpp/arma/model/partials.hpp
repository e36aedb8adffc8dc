// Converts between AR coefficients and partial autocorrelations, by the Levinson-Durbin recursion
// (Brockwell and Davis, "Time Series: Theory and Methods", section 5.2).
//
// If k is the partial autocorrelation at lag n, the coefficients of orders n and n - 1 are related
// by
//
//   phi_(n, n) = k,    phi_(n, i) = phi_(n-1, i) - k phi_(n-1, n-i).
//
// A model is stationary exactly when every |k| is under 1. T is double, DoubleDouble, or Doubles
// for a model in each lane.
#pragma once

#include <span>

#include "base/runtime/parallel.hpp"
#include "base/simd/lanes.hpp"

namespace tsextend {

// Adds factor x (the reversed array) to an array. extended_arrays.hpp has a faster one for
// DoubleDouble.
template <class T>
TSEXTEND_INLINE void add_mirrored(std::span<T> a, T factor) {
  for (Index i = 0, j = std::ssize(a) - 1; i <= j; ++i, --j) {
    const T front = a[i];
    const T back = a[j];
    a[i] = mul_add(factor, back, front);
    a[j] = mul_add(factor, front, back);
  }
}

// The step-up recursion, which replaces partial autocorrelations by coefficients.
template <class T>
void from_partials(T* values, Index order) {
  for (Index last = 1; last < order; ++last) add_mirrored(std::span(values, last), -values[last]);
}

// The step-down recursion, which replaces coefficients by partial autocorrelations. Returns the
// product of the 1 - k^2, which is the fraction of the variance that the past leaves unexplained.
// If the model is not stationary, it returns 0 and the values are undefined.
template <class T>
T to_partials(T* values, Index order) {
  const T one = splat<T>(1.0);
  T unexplained = one;
  T unit = one;  // dividing by 1 - k^2 is put off, so the remaining values are this much too small
  Poller poller;
  for (Index last = order - 1; last >= 0 && any(unexplained > 0.0); --last) {
    if (!any(values[last] != 0.0)) continue;
    const T partial = values[last] = values[last] / unit;
    const T factor = (1.0 - partial) * (1.0 + partial);
    unexplained = factor > 0.0 && unexplained > 0.0 ? unexplained * factor + 1e-300 : T{};
    add_mirrored(std::span(values, last), partial);
    unit = unit * factor;
    if (any(unit < 1e-100)) [[unlikely]] {
      for (Index i = 0; i < last; ++i) values[i] = unit < 1e-100 ? values[i] / unit : values[i];
      unit = unit < 1e-100 ? one : unit;
    }
    poller.tick(last);
  }
  return unexplained;
}

}  // namespace tsextend
