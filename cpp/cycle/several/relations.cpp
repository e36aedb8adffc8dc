#include "cycle/several/relations.hpp"

#include <algorithm>
#include <cmath>

#include "cycle/model/fourier_sums.hpp"

namespace tsextend {
namespace {

// Frequencies that lie fewer resolution elements apart than this are neighbours.
constexpr double kNeighbourhood = 1.5;

// Higher multiples would too often match by chance. Each one that is found raises the limit by one.
constexpr Index kHighestMultiple = 6;

// At regular times, the harmonics beyond the Nyquist frequency come back as exact aliases. This is
// the spectral window about 0.13 resolution elements from such an alias.
constexpr double kExactAliasing = 0.97;
constexpr Index kHighestAliasedMultiple = 3;

double frequency_error(const CycleFit& cycle) {
  return cycle.period_error * cycle.frequency * cycle.frequency;
}

// Returns k if one frequency is k times the other to within three standard errors, or else 0. A
// misfit can move a frequency by a tenth of a resolution element, so that much is always allowed.
// The tolerance is limited so that at most a tenth of all frequencies are multiples.
Index multiple_of(const CycleFit& high, const CycleFit& low, double span) {
  const double k = std::round(high.frequency / low.frequency);
  const double error = std::hypot(frequency_error(high), k * frequency_error(low));
  const double tolerance =
      std::min(std::clamp(3 * error, 0.1 / span, 0.5 / span), low.frequency / 20);
  return k >= 2 && std::abs(high.frequency - k * low.frequency) < tolerance ? static_cast<Index>(k)
                                                                            : 0;
}

}  // namespace

// At n random times, the squared spectral window exceeds 9 / n once in 8,000 frequencies.
bool are_sampling_aliases(const Sampling& sampling, double one, double other) {
  const double least = std::clamp(3 / std::sqrt(static_cast<double>(sampling.size())), 0.5, 0.9);
  return std::abs(one - other) * sampling.span > kNeighbourhood &&
         aliasing(sampling.times, one, other) > least;
}

CycleRelation relation_of_last(const Sampling& sampling, std::span<const CycleFit> cycles) {
  const CycleFit& last = cycles.back();
  const std::span earlier = cycles.first(cycles.size() - 1);
  for (Index i = 0; i < std::ssize(earlier); ++i) {
    const auto is_multiple = [&](const CycleFit& each) {
      return multiple_of(each, cycles[i], sampling.span) > 0;
    };
    const Index above = multiple_of(last, cycles[i], sampling.span);
    const Index below = multiple_of(cycles[i], last, sampling.span);
    if (above > 0 && above <= kHighestMultiple + std::ranges::count_if(earlier, is_multiple))
      return {Relation::kHarmonic, i, above};
    if (below > 0 && below <= kHighestMultiple) return {Relation::kSubharmonic, i, below};
  }
  for (Index i = 0; i < std::ssize(earlier); ++i) {
    const double frequency = cycles[i].frequency;
    if (std::abs(last.frequency - frequency) * sampling.span <= kNeighbourhood)
      return {Relation::kNeighbour, i};
    if (are_sampling_aliases(sampling, last.frequency, frequency)) return {Relation::kAlias, i};
    for (Index k = 2; k <= kHighestAliasedMultiple; ++k) {
      const double harmonic = static_cast<double>(k) * frequency;
      if (are_sampling_aliases(sampling, last.frequency, harmonic) &&
          aliasing(sampling.times, last.frequency, harmonic) > kExactAliasing)
        return {Relation::kAlias, i, k};
    }
  }
  return {};
}

}  // namespace tsextend
