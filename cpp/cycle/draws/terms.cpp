#include "cycle/draws/terms.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "base/random/stream.hpp"
#include "cycle/draws/chains.hpp"
#include "cycle/power/periodogram.hpp"
#include "cycle/screen/tables.hpp"

namespace tsextend {
namespace {

// The moduli of the mean phasor at the first multiples of each frequency, the higher counting less.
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

class CycleTerms final : public Terms {
 public:
  explicit CycleTerms(const ExchangeableCycle& series)
      : series_(series),
        design_(series.shared->design),
        periodogram_(design_, series.shared->red.has_value(), basis_) {
    // Scaled so as to count for less than the values, in the choice of swaps.
    const double most = series.precisions.empty() ? 1 : std::ranges::max(series.precisions);
    for (const double precision : series.precisions) precisions_.push_back(precision / most);
  }

  Index count() const override { return design_.trials.count; }

  Items items() const override {
    Items items{series_.residuals, precisions_, {}};
    for (const Stretch& group : design_.sampling.groups) items.ends.push_back(group.end);
    return items;
  }

  std::span<const double> all(const std::uint32_t* items) override {
    std::copy_n(items, design_.size(), arranger_.items(series_));
    return periodogram_.compute(arranger_.fit_permuted(series_).residuals());
  }

  double cost_of_all() const override {
    return 30 *
           screen_nanoseconds(design_.size(), count(), design_.harmonics, design_.trials.is_grid());
  }

  std::unique_ptr<Chains> chains() override { return make_cycle_chains(series_); }

  // Where the grid is large, a scattered sample of the times serves.
  std::vector<double> oddities() override {
    std::vector<double> times = design_.sampling.times;
    const Index most = std::max<Index>(256, 20'000'000 / count());
    if (design_.size() > most) {
      times.resize(most);
      for (Index i = 0; i < most; ++i) {
        const auto hash = detail::split_mix<std::uint64_t>(i, 0);
        times[i] = design_.sampling.times[hash % design_.sampling.times.size()];
      }
    }
    std::vector<double> oddities(round_up(count(), kDoubleLanes));
    Pacer pacer;
    for (Index first = 0; first < count();
         first += kDoubleLanes, pacer.spend(8 * std::ssize(times))) {
      Doubles frequencies{};
      for (Index i = 0; i < kDoubleLanes; ++i)
        frequencies[i] = design_.trials[std::min(first + i, count() - 1)];
      store(&oddities[first], unevenness(times, frequencies));
    }
    oddities.resize(count());
    return oddities;
  }

  // Replicates of one time may change places.
  double log_symmetries(std::span<const std::uint32_t> kinds) const override {
    const std::vector<double>& times = design_.sampling.times;
    double sum = 0;
    std::map<std::uint32_t, double> seen;
    for (const Stretch& group : design_.sampling.groups) {
      for (Index t = group.begin, first = t; t < group.end; ++t) {
        if (t == group.begin || times[t] != times[first]) {
          first = t;
          seen.clear();
        }
        sum += std::log(static_cast<double>(t + 1 - first) / ++seen[kinds[t]]);
      }
    }
    return sum;
  }

 private:
  const ExchangeableCycle& series_;
  const Design& design_;
  LocalBasis basis_;
  CyclePeriodogram periodogram_;
  Arranger arranger_;
  std::vector<double> precisions_;
};

}  // namespace

std::unique_ptr<Terms> make_cycle_terms(const ExchangeableCycle& series) {
  return std::make_unique<CycleTerms>(series);
}

}  // namespace tsextend
