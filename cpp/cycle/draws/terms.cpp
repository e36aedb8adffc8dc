#include "cycle/draws/terms.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "base/random/stream.hpp"
#include "cycle/draws/chains.hpp"
#include "cycle/draws/likelihood_ratio.hpp"
#include "cycle/periodogram/periodogram.hpp"
#include "cycle/prefilter/tables.hpp"
#include "engine/rare/recomputed_chains.hpp"

namespace tsextend {
namespace {

// Measures how unevenly the times cover the phases of each frequency f. It is half the sum of the
// spectral window at k f divided by k, for k from 1 to 4. A term with uneven phases has a heavier
// tail.
Doubles unevenness(std::span<const double> times, Doubles frequencies) {
  std::array<Phasor<Doubles>, 4> sums{};
  for (const double time : times) {
    const Phasor<Doubles> unit = phasor(frequencies, splat<Doubles>(time));
    Phasor<Doubles> power = unit;
    for (Phasor<Doubles>& sum : sums) {
      sum = {sum.re + power.re, sum.im + power.im};
      power = {power.re * unit.re - power.im * unit.im, power.re * unit.im + power.im * unit.re};
    }
  }
  Doubles total{};
  for (double multiple = 1; const Phasor<Doubles>& sum : sums)
    total += sqrt(sum.re * sum.re + sum.im * sum.im) / multiple++;
  return total / static_cast<double>(2 * times.size());
}

Items items_of(const ExchangeableResiduals& series, std::span<const double> companions) {
  Items items{series.residuals, companions, {}};
  for (const IndexRange& block : series.design().blocks) items.ends.push_back(block.end);
  return items;
}

// A likelihood ratio is no maximum of fixed terms, so it is a single term, and its chains compute
// it afresh after each move.
class RatioTerm final : public Terms {
 public:
  explicit RatioTerm(const ExchangeableResiduals& series) : series_(series) {
    ratio_.start(series.shared);
  }

  Index count() const override { return 1; }
  Items items() const override { return items_of(series_, {}); }
  double cost_of_all() const override {
    return ratio_nanoseconds(series_.design().size(), series_.design().trials.count,
                             series_.design().harmonics);
  }
  std::unique_ptr<Chains> chains() override { return std::make_unique<RatioChains>(*this); }

  std::span<const double> all(const std::uint32_t* items) override {
    ratio_.set_series(0, series_.residuals.data(), items);
    return {&ratio_.compute(1, &series_.generator).front().statistic, 1};
  }

 private:
  class RatioChains final : public RecomputedChains {
   public:
    explicit RatioChains(RatioTerm& term)
        : RecomputedChains(term.series_.design().size(), term.cost_of_all()), term_(term) {}
    void set_terms(const PerChain<Index>& /*terms*/) override {}

   private:
    void compute(PerChain<double>& out) override {
      constexpr Index kAtOnce = std::min(kChains, LikelihoodRatio::kMostSeries);
      for (Index first = 0; first < kChains; first += kAtOnce) {
        for (Index i = 0; i < kAtOnce; ++i)
          term_.ratio_.set_series(i, term_.series_.residuals.data(), items(first + i));
        std::ranges::transform(term_.ratio_.compute(kAtOnce, &term_.series_.generator), &out[first],
                               &LikelihoodRatio::Result::statistic);
      }
    }

    RatioTerm& term_;
  };

  const ExchangeableResiduals& series_;
  LikelihoodRatio ratio_;
};

class CycleTerms final : public Terms {
 public:
  explicit CycleTerms(const ExchangeableResiduals& series)
      : series_(series), design_(series.design()), periodogram_(design_, basis_) {
    // The inverse errors are scaled to at most 1, so that they count for less than the values in
    // the choice of swaps.
    const double most = series.inverse_errors.empty() ? 1 : std::ranges::max(series.inverse_errors);
    for (const double inverse_error : series.inverse_errors)
      inverse_errors_.push_back(inverse_error / most);
  }

  Index count() const override { return design_.trials.count; }

  Items items() const override { return items_of(series_, inverse_errors_); }

  std::span<const double> all(const std::uint32_t* items) override {
    std::copy_n(items, design_.size(), permuter_.items(series_));
    return periodogram_.compute(permuter_.fit_permuted(series_).residuals());
  }

  double cost_of_all() const override {
    return 30 * prefilter_nanoseconds(design_.size(), count(), design_.harmonics,
                                      design_.trials.is_grid());
  }

  std::unique_ptr<Chains> chains() override { return make_cycle_chains(series_); }

  // On a large grid, a random sample of the times keeps this to about 2 x 10^7 phasors.
  std::vector<double> priority_scores() override {
    std::vector<double> times = design_.sampling.times;
    const Index most = std::max<Index>(256, 20'000'000 / count());
    if (design_.size() > most) {
      times.resize(most);
      for (Index i = 0; i < most; ++i) {
        const auto hash = detail::split_mix<std::uint64_t>(i, 0);
        times[i] = design_.sampling.times[hash % design_.sampling.times.size()];
      }
    }
    std::vector<double> priority_scores(round_up(count(), kDoubleLanes));
    Poller poller;
    for (Index first = 0; first < count();
         first += kDoubleLanes, poller.tick(8 * std::ssize(times))) {
      const auto frequency = [&](Index i) {
        return design_.trials[std::min(first + i, count() - 1)];
      };
      store(&priority_scores[first], unevenness(times, lanes_of(frequency)));
    }
    priority_scores.resize(count());
    return priority_scores;
  }

  // Values that share a time within a block can change places without changing any power.
  double log_symmetries(std::span<const std::uint32_t> kinds) const override {
    const std::vector<double>& times = design_.sampling.times;
    double sum = 0;
    std::map<std::uint32_t, double> seen;
    for (const IndexRange& block : design_.blocks) {
      for (Index t = block.begin, first = t; t < block.end; ++t) {
        if (t == block.begin || times[t] != times[first]) {
          first = t;
          seen.clear();
        }
        sum += std::log(static_cast<double>(t + 1 - first) / ++seen[kinds[t]]);
      }
    }
    return sum;
  }

 private:
  const ExchangeableResiduals& series_;
  const Design& design_;
  SinusoidBasis basis_;
  CyclePeriodogram periodogram_;
  ResidualPermuter permuter_;
  std::vector<double> inverse_errors_;
};

}  // namespace

std::unique_ptr<Terms> make_cycle_terms(const ExchangeableResiduals& series) {
  if (series.noise().is_estimated()) return std::make_unique<RatioTerm>(series);
  return std::make_unique<CycleTerms>(series);
}

}  // namespace tsextend
