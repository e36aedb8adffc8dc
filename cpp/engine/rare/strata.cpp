#include "engine/rare/strata.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tsextend {
namespace {

// The greedy searches for one series may cost this many of the simplest moves, which is a fraction
// of a second, and may recompute a term kMostRecomputed times.
constexpr double kMostSearchWork = 2e8;
constexpr double kMostRecomputed = 1e5;
// searches for each term, when the observed statistic is near the maximum
constexpr Index kStarts = 12;
constexpr Index kGrowth = 8;  // the ratio of the sizes of successive strata

// Returns the indices of the scores from the highest to the lowest. Scores are rounded to multiples
// of `unit`, so that tied terms have the same order on every CPU.
std::vector<Index> by_score(std::span<const double> scores, double unit) {
  std::vector<std::pair<double, Index>> sorted(scores.size());
  polling_for(std::ssize(scores), [&](Index i) { sorted[i] = {-std::round(scores[i] / unit), i}; });
  Poller poller;
  std::ranges::sort(sorted, [&](const auto& a, const auto& b) {
    poller.tick(1);
    return a < b;
  });
  std::vector<Index> order(scores.size());
  std::ranges::transform(sorted, order.begin(), &std::pair<double, Index>::second);
  return order;
}

// Returns the number of sweeps, of n moves each, that a greedy search makes at one rank distance.
// The last steps to a maximum, between close ranks, are the hardest to find.
Index sweeps(Index distance) { return distance < 8 ? 16 : 3; }

// Estimates the maximum of a term over all permutations. It accepts only swaps that do not lower
// the term, between items of ever closer rank.
class GreedySearch {
 public:
  GreedySearch(Population& population, const Key& key, double rounding)
      : population_(population), key_(key), rounding_(rounding) {
    double moves = 0;
    for (Index distance = population.size(); distance > 0; distance /= 4)
      moves += static_cast<double>(sweeps(distance) * population.size());
    const double each = moves * population.costs().move + 4 * population.costs().load;
    const double most = population.costs().is_recomputed
                            ? std::min(kMostSearchWork, kMostRecomputed * population.costs().move)
                            : kMostSearchWork;
    batches_left_ = static_cast<Index>(most / each) / kChains;
  }

  // Searches each term from `starts` random permutations, and raises heights[term] to the best
  // value found. Returns the number of terms that the budget of work allowed.
  Index maximise(std::span<const Index> terms, Index starts, std::vector<double>& maxima) {
    const Index searches = std::min(starts * std::ssize(terms), batches_left_ * kChains);
    for (Index first = 0; first < searches; first += kChains) {
      PerChain<Index> own;
      for (Index i = 0; i < kChains; ++i) own[i] = terms[(first + i) / starts % std::ssize(terms)];
      search(own);
      for (Index i = 0; i < kChains; ++i)
        maxima[own[i]] = std::max(maxima[own[i]], population_.values()[i]);
    }
    return searches / starts;
  }

 private:
  void search(const PerChain<Index>& terms) {
    population_.start({key_, Purpose::kGreedySearch, static_cast<std::uint64_t>(--batches_left_)},
                      terms);
    if (proposals_.empty()) {
      for (Index distance = population_.size(); distance > 0; distance /= 4)
        population_.set_distance(proposals_.emplace_back(SwapProposal{0, 1, 4, {}}), distance);
    }
    for (const SwapProposal& proposal : proposals_) {
      for (Index moves = 0; moves < sweeps(proposal.distance) * population_.size();
           moves += proposal.thinning) {
        PerChain<double> levels = population_.values();
        for (double& level : levels) level -= rounding_;
        population_.advance(proposal, levels);
      }
    }
  }

  Population& population_;
  Key key_;
  double rounding_;
  Index batches_left_;
  std::vector<SwapProposal> proposals_;
};

// Returns the terms that were searched, in order of their maxima. The maxima say little about the
// tail while the target is far below them, so nothing is returned if it is under 0.35 of a typical
// maximum. Above 0.7, a single search that ends at a local maximum could mislead, so each term gets
// several.
std::vector<Index> by_maximum(Population& population, std::span<const Index> terms, const Key& key,
                              const Target& target) {
  GreedySearch greedy(population, key, target.rounding);
  std::vector<double> maxima(terms.size(), std::numeric_limits<double>::lowest());
  const auto first = terms.first(std::min(kChains, std::ssize(terms)));
  Index searched = greedy.maximise(first, 1, maxima);
  if (searched == 0) return {};
  PerChain<double> ends = population.values();
  std::ranges::sort(ends);
  const double nearness = target.level / ends[kChains / 2];
  if (nearness < 0.35) return {};
  searched += greedy.maximise(terms.subspan(searched), 1, maxima);
  const auto sorted = [&] {
    std::vector<Index> order =
        by_score(maxima, std::max(1e3 * target.rounding, std::numeric_limits<double>::min()));
    order.resize(searched);
    return order;
  };
  if (nearness > 0.7) greedy.maximise(sorted(), kStarts - 1, maxima);
  return sorted();
}

}  // namespace

// A term gets the best of three ranks: by its priority score, by its maximum, and second place if
// it is the observed peak.
std::vector<std::vector<Index>> form_strata(Terms& terms, Population& population, const Key& key,
                                            const Target& target) {
  const Index count = terms.count();
  if (count == 1) return {{0}};
  std::vector<std::uint32_t> as_observed(population.size());
  std::iota(as_observed.begin(), as_observed.end(), 0);
  const std::span<const double> observed = terms.all(as_observed.data());
  const double peak = std::ranges::max(observed);
  const Index peak_term =
      std::ranges::find_if(observed, [&](double term) { return term >= peak - target.rounding; }) -
      observed.begin();

  const std::vector<Index> by_priority = by_score(terms.priority_scores(), 1e-9);
  std::vector<double> ranks(count);  // negative, so that the best is highest
  for (Index rank = 0; rank < count; ++rank) ranks[by_priority[rank]] = -static_cast<double>(rank);
  const auto promote = [&](Index term, Index rank) {
    ranks[term] = std::max(ranks[term], -static_cast<double>(rank));
  };
  for (Index rank = 0; const Index term : by_maximum(population, by_priority, key, target))
    promote(term, rank++);
  promote(peak_term, 1);

  std::vector<std::vector<Index>> strata(1);
  for (Index end = 1; const Index term : by_score(ranks, 1)) {
    if (-ranks[term] >= static_cast<double>(end)) {
      strata.emplace_back();
      end *= kGrowth;
    }
    strata.back().push_back(term);
  }
  return strata;
}

}  // namespace tsextend
