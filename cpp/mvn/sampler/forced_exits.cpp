#include "mvn/sampler/forced_exits.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

constexpr Index kGroupSize = ConditionalPaths::kSideBySide;

TSEXTEND_INLINE auto is_outside(Doubles x, const Interval& limits) {
  return (x > limits.upper) | (x <= limits.lower);
}

}  // namespace

// Neglecting a correlation moves the result by at most some hundred times that correlation, so a
// threshold of 1e-4 times the tolerance keeps the bias to a few percent of the tolerance.
ForcingPlan::ForcingPlan(const StateSpace& space, const Exits& exits, double tolerance)
    : exits(exits), process(space, exits.box.given), negligible(1e-4 * std::min(tolerance, 1e-3)) {
  const Box& box = exits.box;
  double least = 1;
  polling_for(box.size(), [&](Index i) {
    least = std::min(least, exits.deviations[i] / process.rotations()[box.times[i]].deviation);
  });
  negligible_per_step = negligible * least * least;
  const Index middle = box.times[exits.at(0.5).value];
  ConditionalPaths paths(process);
  const auto moved = paths.covariances({&middle, 1}, negligible_per_step);
  reach = moved.end - moved.begin;

  // More exits on one path add information only while they are a fair fraction of the reach apart.
  // And the likelier a free path is to leave by itself, the more of the variance comes from the
  // paths and not from the exits. The factors 40 and 16 affect only the efficiency.
  const double apart = 40 * static_cast<double>(process.length()) / static_cast<double>(reach);
  const double worthwhile =
      std::min({apart, 16 * std::exp(-exits.log_sum), static_cast<double>(box.size())});
  exits_per_block = kGroupSize * std::max<Index>(1, static_cast<Index>(worthwhile / kGroupSize));
}

double ForcingPlan::work_per_block(Index forced) const {
  const auto length = static_cast<double>(process.length());
  const auto order = static_cast<double>(process.rotations().order());
  const auto near = static_cast<double>(reach);
  const auto count = static_cast<double>(forced);
  const double limited_share = static_cast<double>(exits.box.size()) / length;
  const double covered =
      std::min(count * near, near * std::max(0.0, count / kGroupSize - 1) + length);
  // The terms are for the free paths, the covariances and the forcing.
  return length * (8 + 2 * order) + covered * (5 + 4 * order) + count * (80 + near * limited_share);
}

double ForcingPlan::bytes_per_worker() const {
  const Index span = std::min(process.length(), kGroupSize * reach);
  return 8 * static_cast<double>(kGroupSize * (exits.box.size() + 6 * span));
}

ForcedExits::ForcedExits(const ForcingPlan& plan)
    : plan_(plan), box_(plan.exits.box), paths_(plan.process), free_(box_.size()) {}

void ForcedExits::draw_free_paths(RandomStream& stream) {
  paths_.draw(stream, box_.times, reinterpret_cast<double*>(free_.data()));
  outside_at_.clear();
  outside_counts_.assign(1, Row{});
  polling_for(box_.size(), [&](Index i) {
    Row counts{};
    Doubles total{};
    unrolled<kVectors>([&](auto v) TSEXTEND_LAMBDA {
      total += counts[v] = is_outside(free_[i][v], box_.limits[i]) ? splat<Doubles>(1) : Doubles{};
    });
    if (!any(total > 0)) return;
    for (int v = 0; v < kVectors; ++v) counts[v] += outside_counts_.back()[v];
    outside_at_.push_back(i);
    outside_counts_.push_back(counts);
  });
}

ForcedExits::Row ForcedExits::outside_before(Index value) const {
  return outside_counts_[std::ranges::lower_bound(outside_at_, value) - outside_at_.begin()];
}

// A value that only just leaves is often the only one outside, so most of the variance arises
// there. The forced value is therefore put at the quantile v^2 of the tail, counted from the limit,
// with an importance weight of 2 v. Across the paths, v is a shifted lattice under the tent
// transformation, so the weights have a mean of exactly 1.
double ForcedExits::force(const Exits::Exit& exit, const Neighbourhood& near, Score score,
                          double uniform) const {
  const double deviation = plan_.exits.deviations[exit.value];
  TruncatedNormal<Doubles> mirrored_tail{};
  mirrored_tail.set(splat<Doubles>(-exit.depth));
  const Row before = outside_before(near.begin);
  const Row through = outside_before(near.end);
  Row weights;
  Row coefficients;
  Row counts;
  for (int v = 0; v < kVectors; ++v) {
    const Doubles point = (lane_numbers<Doubles>() + v * kDoubleLanes) / kPathsPerBlock + uniform;
    const Doubles folded = abs(2 * (point < 1 ? point : point - 1) - 1);
    mirrored_tail.choose<Sides::kOne>(larger(1 - folded * folded, splat<Doubles>(1e-16)));
    const Doubles value = -exit.sign * deviation * mirrored_tail.quantile<Sides::kOne>();
    weights[v] = 2 * folded;
    coefficients[v] = (value - free_[exit.value][v]) / deviation / deviation;
    counts[v] = 1 + before[v];
    if (score == Score::kShare) counts[v] += outside_counts_.back()[v] - through[v];
  }
  std::array<decltype(Doubles{} < 0), kVectors> nearby{};  // a true comparison counts -1
  const auto count_between = [&](Index begin, Index end) TSEXTEND_LAMBDA {
    for (Index i = begin; i < end; ++i) {
      const double covariance = near.covariances.at(box_.times[i])[near.column];
      const Interval& limits = box_.limits[i];
      unrolled<kVectors>([&](auto v) TSEXTEND_LAMBDA {
        nearby[v] += is_outside(free_[i][v] + covariance * coefficients[v], limits);
      });
    }
  };
  count_between(near.begin, exit.value);
  if (score == Score::kShare) count_between(exit.value + 1, near.end);
  Doubles sums{};
  for (int v = 0; v < kVectors; ++v) {
    const Doubles outside = counts[v] - __builtin_convertvector(nearby[v], Doubles);
    sums += score == Score::kShare ? weights[v] / outside : (outside == 1 ? weights[v] : Doubles{});
  }
  return sum_of_lanes(sums);
}

void ForcedExits::force_group(RandomStream& stream, std::span<const Exits::Exit> group, Score score,
                              std::span<double> sums) {
  const Index size = std::ssize(group);
  const std::vector<double>& deviations = plan_.exits.deviations;
  std::array<Index, kGroupSize> exit_times{};
  std::array<double, kGroupSize> least{};
  for (Index k = 0; k < size; ++k) {
    exit_times[k] = box_.times[group[k].value];
    least[k] = plan_.negligible * deviations[group[k].value];
  }
  const auto covariances =
      paths_.covariances(std::span(exit_times).first(size), plan_.negligible_per_step);

  // For each exit, find the first and the last limited value whose correlation with it matters.
  const auto number_from = [&](Index t) -> Index {
    return std::ranges::lower_bound(box_.times, t) - box_.times.begin();
  };
  const Index begin = number_from(covariances.begin);
  Row firsts;
  Row lasts{};
  firsts.fill(splat<Doubles>(kInfinity));
  polling_for(number_from(covariances.end) - begin, [&](Index offset) {
    const Index i = begin + offset;
    const auto number = splat<Doubles>(i);
    unrolled<kVectors>([&](auto v) TSEXTEND_LAMBDA {
      const auto moves = abs(load<Doubles>(covariances.at(box_.times[i]) + v * kDoubleLanes)) >
                         load<Doubles>(&least[v * kDoubleLanes]) * deviations[i];
      firsts[v] = moves ? smaller(firsts[v], number) : firsts[v];
      lasts[v] = moves ? number : lasts[v];
    });
  });

  const auto uniforms = std::array{next_uniforms(stream), next_uniforms(stream)};
  const auto first = std::bit_cast<std::array<double, kGroupSize>>(firsts);
  const auto last = std::bit_cast<std::array<double, kGroupSize>>(lasts);
  Poller poller;
  for (Index k = 0; k < size; ++k) {
    const auto own = static_cast<double>(group[k].value);
    const Neighbourhood near{covariances, k, static_cast<Index>(std::min(first[k], own)),
                             static_cast<Index>(std::max(last[k], own)) + 1};
    sums[k] += force(group[k], near, score, uniforms[k / 8][k % 8]) / kPathsPerBlock;
    poller.tick(near.end - near.begin);
  }
}

void ForcedExits::force_all(RandomStream& stream, std::span<const Exits::Exit> exits, Score score,
                            std::span<double> sums) {
  draw_free_paths(stream);
  const auto time_of = [&](Index k) { return box_.times[exits[k].value]; };
  Index first = 0;
  Poller poller;
  for (Index end = 1; end <= std::ssize(exits); ++end, poller.tick(plan_.reach)) {
    const bool is_last = end == std::ssize(exits);
    if (is_last || end - first == kGroupSize || time_of(end) - time_of(end - 1) > plan_.reach) {
      force_group(stream, exits.subspan(first, end - first), score, sums.subspan(first));
      first = end;
    }
  }
}

double ForcedExits::run_block(RandomStream& stream, double offset) {
  const auto count = static_cast<double>(plan_.exits_per_block);
  std::vector<Exits::Exit> exits(plan_.exits_per_block);
  polling_for(plan_.exits_per_block, [&](Index k) {
    exits[k] = plan_.exits.at((static_cast<double>(k) + offset) / count);
  });
  std::vector<double> shares(exits.size());
  force_all(stream, exits, Score::kShare, shares);
  return std::accumulate(shares.begin(), shares.end(), 0.0) / count;
}

void ForcedExits::add_first_exits(RandomStream& stream, std::span<const Exits::Exit> exits,
                                  std::span<double> sums) {
  force_all(stream, exits, Score::kIsFirst, sums);
}

}  // namespace tsextend
