// Assembles the normal equations of a cycle from Fourier sums S_k(c) = sum of c_t exp(2 pi i k f
// t).
//
// Products of the data or the baseline with a harmonic are such sums. So are products of two
// harmonics under weights w, because 2 cos(a) cos(b) = cos(a - b) + cos(a + b), and likewise for
// sines: they need S_k(w) for k up to twice the number of harmonics. One non-uniform FFT gives a
// sum at all frequencies of a grid (Press and Rybicki, "Fast algorithm for spectral analysis of
// unevenly sampled data", 1989).
#pragma once

#include "cycle/model/design.hpp"
#include "cycle/model/phasor.hpp"
#include "cycle/periodogram/normal_equations.hpp"

namespace tsextend {

// Numbers the sums that one system needs. The first are those of the residuals. Here k counts from
// 0, and stands for the multiple k + 1 of the frequency.
class SumLayout {
 public:
  static constexpr Index kWeights = -1;

  // The sums of a single intercept are those of the weights.
  explicit SumLayout(const Design& design)
      : harmonics_(design.harmonics),
        terms_(design.baseline().count()),
        reused_(design.has_one_intercept() ? harmonics_ : 0) {}

  Index terms() const { return terms_; }
  Index count() const { return of_weights(2 * harmonics_); }
  Index of_baseline(Index term, Index k) const { return (1 + term) * harmonics_ + k; }
  Index of_weights(Index k) const {
    return k < reused_ ? of_baseline(0, k) : of_baseline(terms_, k - reused_);
  }

  // Calls compute(layer, support, k, number) for each sum that does not involve the residuals.
  // `layer` is one of the baseline's, or else kWeights.
  template <class Compute>
  void for_each_fixed_sum(const OrthonormalColumns& baseline, Compute compute) const {
    for (Index layer = 0, term = 0; layer < baseline.layers(); ++layer) {
      for (const IndexRange support : baseline.supports(layer)) {
        for (Index k = 0; k < harmonics_; ++k) compute(layer, support, k, of_baseline(term, k));
        ++term;
      }
    }
    for (Index k = reused_; k < 2 * harmonics_; ++k)
      compute(kWeights, IndexRange{0, baseline.size()}, k, of_weights(k));
  }

 private:
  Index harmonics_;
  Index terms_;
  Index reused_;
};

// sum(number) gives the sums of a layout, for weights that sum to 1.
template <class V, class Count, class Sum>
TSEXTEND_INLINE Solution<V> solve_from_sums(const NormalEquations<V>& equations, SumLayout layout,
                                            Count harmonics, Sum sum) {
  constexpr Element<V> kHalf = 0.5;
  for (Index j = 0; j < harmonics; ++j) {
    for (Index k = 0; k <= j; ++k) {
      const Phasor<V> difference =
          j == k ? Phasor<V>{splat<V>(1), V{}} : sum(layout.of_weights(j - k - 1));
      const Phasor<V> total = sum(layout.of_weights(j + k + 1));
      equations.gram(2 * j, 2 * k) = (difference.re + total.re) * kHalf;
      equations.gram(2 * j + 1, 2 * k + 1) = (difference.re - total.re) * kHalf;
      equations.gram(2 * j + 1, 2 * k) = (total.im + difference.im) * kHalf;
      if (j > k) equations.gram(2 * j, 2 * k + 1) = (total.im - difference.im) * kHalf;
    }
  }
  const auto products_from = [&](Index first) TSEXTEND_LAMBDA {
    return [&sum, first](Index j) TSEXTEND_LAMBDA {
      return j % 2 == 0 ? sum(first + j / 2).re : sum(first + j / 2).im;
    };
  };
  for (Index term = 0; term < layout.terms(); ++term)
    equations.eliminate(2 * harmonics, products_from(layout.of_baseline(term, 0)));
  return equations.solve(2 * harmonics, products_from(0));
}

}  // namespace tsextend
