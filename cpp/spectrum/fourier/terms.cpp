#include "spectrum/fourier/terms.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <vector>

#include "base/runtime/parallel.hpp"
#include "spectrum/fourier/chains.hpp"
#include "spectrum/fourier/periodogram.hpp"

namespace tsextend {
namespace {

// Returns the smallest positive rotation that takes the circular sequence `kinds` to `pattern`, or
// 0 if there is none. This is the string search of Knuth, Morris and Pratt.
Index first_matching_rotation(std::span<const std::uint32_t> kinds,
                              std::span<const std::uint32_t> pattern) {
  const Index n = std::ssize(kinds);
  std::vector<Index> borders(n + 1);
  Index matched = 0;
  const auto extend = [&](std::uint32_t kind) {
    while (matched > 0 && pattern[matched] != kind) matched = borders[matched];
    if (pattern[matched] == kind) ++matched;
  };
  for (Index i = 1; i < n; ++i) {
    extend(pattern[i]);
    borders[i + 1] = matched;
  }
  matched = 0;
  for (Index i = 1; i < 2 * n; ++i) {
    extend(kinds[i % n]);
    if (matched == n) return i + 1 - n;
  }
  return 0;
}

class FourierTerms final : public Terms {
 public:
  FourierTerms(const ExchangeableSeries& prepared, Band band, const Dft& dft)
      : prepared_(prepared),
        series_(prepared.series),
        band_(band),
        periodogram_(dft),
        permuted_(series_.values.size()),
        terms_(band.size()) {}

  Index count() const override { return band_.size(); }

  // The items are the real parts with any imaginary parts, all in one block.
  Items items() const override {
    const std::span values(series_.values);
    return {values.first(series_.count), values.subspan(series_.count), {series_.count}};
  }

  // The sign is kept, because the statistic less its tolerance can be negative.
  double term_at(double statistic) const override {
    return statistic * std::abs(statistic) * static_cast<double>(series_.count);
  }

  std::span<const double> all(const std::uint32_t* items) override {
    for (int which = 0; which < series_.parts; ++which) {
      polling_for(series_.count, [&](Index t) {
        permuted_[which * series_.count + t] = series_.part(which)[items[t]];
      });
    }
    if (is_fitted()) refitter_.refit(prepared_.noise, series_, permuted_.data());
    periodogram_.compute(series_, permuted_.data());
    polling_for(count(),
                [&](Index i) { terms_[i] = term_at(periodogram_.intensity(band_.first + i)); });
    return terms_;
  }

  // This is a rough count of moves, for the FFT and for refitting an AR noise model.
  double cost_of_all() const override {
    return static_cast<double>(series_.length() * (20 + 5 * std::ssize(prepared_.noise.partials)));
  }

  std::unique_ptr<Chains> chains() override { return make_fourier_chains(prepared_, band_.first); }

  // A term has a heavier tail, and so a higher priority, if the observed phases are uneven or if
  // there are few distinct phases. The spectral window at twice the frequency sets the term's
  // variance in its widest direction, so it counts most. The higher multiples and the number of
  // phases get smaller weights, which are a matter of judgement and affect only the efficiency.
  std::vector<double> priority_scores() override {
    const Index m = series_.length();
    std::ranges::fill(permuted_, 0);
    std::fill_n(permuted_.begin(), series_.count, 1);
    periodogram_.compute(series_, permuted_.data());
    std::vector<double> priority_scores(count());
    polling_for(count(), [&](Index i) {
      const Index k = band_.first + i;
      const auto window = [&](Index harmonic) { return periodogram_.intensity(harmonic * k % m); };
      priority_scores[i] = (window(2) + window(3) / 4 + window(4) / 8) / std::sqrt(series_.count) +
                           0.01 * static_cast<double>(std::gcd(k, m)) / static_cast<double>(m);
    });
    return priority_scores;
  }

  // A series without gaps has the same intensities after a rotation, and a real one also after a
  // reversal.
  double log_symmetries(std::span<const std::uint32_t> kinds) const override {
    if (is_fitted() || series_.count < series_.length()) return 0;
    const std::vector<std::uint32_t> reversed(kinds.rbegin(), kinds.rend());
    const bool reversal_is_new =
        series_.parts == 1 && first_matching_rotation(kinds, reversed) == 0;
    return std::log(first_matching_rotation(kinds, kinds) * (reversal_is_new ? 2 : 1));
  }

  // A complex sum of modulus r has a projection of at least s = r cos(pi / 16) on one of 16
  // directions, and that projection is a sum of values times cosines. Under a random permutation
  // the cosines are negatively associated. So Hoeffding's lemma holds for the positive values and
  // for the negative ones, and the Cauchy-Schwarz inequality joins the two:
  //
  //   P(projection >= s) <= exp(-s^2 / (4 x the sum of the squared values)).
  //
  // A complex series doubles the 4. Bonferroni's inequality sums this over directions and
  // frequencies.
  double log_bound(double term) const override {
    if (is_fitted()) return 0;
    constexpr double kDirections = 16;
    const double reached = term * std::pow(std::cos(std::numbers::pi / kDirections), 2);
    return std::log(kDirections * static_cast<double>(count())) -
           reached / static_cast<double>(4 * series_.count * series_.parts);
  }

 private:
  // Whether an AR noise model is fitted again to each permutation.
  bool is_fitted() const { return !prepared_.noise.partials.empty(); }

  const ExchangeableSeries& prepared_;
  const Observations& series_;
  Band band_;
  Periodogram periodogram_;
  Refitter<double> refitter_;
  std::vector<double> permuted_;
  std::vector<double> terms_;
};

}  // namespace

std::unique_ptr<Terms> make_fourier_terms(const ExchangeableSeries& prepared, Band band,
                                          const Dft& dft) {
  return std::make_unique<FourierTerms>(prepared, band, dft);
}

}  // namespace tsextend
