#include "mvn/sampler/replicates.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "base/runtime/parallel.hpp"
#include "mvn/normal/logs.hpp"
#include "mvn/sampler/particles.hpp"

namespace tsextend {
namespace {

// Sixteen replicates give a standard error to about 18%. More than a few dozen would waste work,
// since a lattice rule gains more from further points than from further shifts.
constexpr Index kFewestReplicates = 16;
constexpr Index kMostReplicates = 32;

}  // namespace

Estimate log_of_mean(std::vector<double> logs) {
  const auto count = static_cast<double>(logs.size());
  const Moments of_logs = sample_moments(logs);
  // Over many steps the estimates become log-normal. Once they are widely spread, their mean
  // depends on values too rare to be seen, and it is better estimated from the mean m and variance
  // v of the n logarithms, as m + v / 2. The variance of that estimate is v / n + v^2 / (2 (n -
  // 1)).
  if (of_logs.variance > 0.1) {
    const double bias = of_logs.variance / 2;
    const double error = 3 * std::sqrt(of_logs.variance / count + 2 * bias * bias / (count - 1));
    const double deviation = std::sqrt(of_logs.variance);
    // The correction v / 2 is applied only as far as the replicates themselves reach, and the
    // remainder is added to the error.
    const double applied = std::min(bias, 3 * deviation);
    return {of_logs.mean + applied, error + (bias - applied)};
  }
  const double top = std::ranges::max(logs);
  if (top == -kInfinity) return {top, kInfinity};
  for (double& value : logs) value = std::exp(value - top);
  const Moments plain = sample_moments(logs);
  return {top + std::log(plain.mean), 3 * std::sqrt(plain.variance / count) / plain.mean};
}

Moments sample_moments(std::span<const double> values) {
  const auto count = static_cast<double>(values.size());
  Moments moments{0, 0};
  for (const double value : values) moments.mean += (value - values[0]) / count;
  moments.mean += values[0];
  for (const double value : values) {
    moments.variance += (value - moments.mean) * (value - moments.mean) / (count - 1);
  }
  return moments;
}

Replicates::Replicates(const Proposal& proposal, const Key& key, double tolerance)
    : proposal_(proposal), key_(key), tolerance_(tolerance) {
  const InnovationsForm& form = proposal.form;
  // Updating this many elements of the state is taken to cost as much as one draw. A regression
  // takes fewer operations for each element.
  const double states_per_draw = proposal.regressions.empty() ? 25 : 100;
  for (Index t = 0; t < form.size(); ++t) {
    const bool is_drawn = form.steps[t].kind == StepKind::kLimited;
    work_per_point_ += (is_drawn ? 1 : 0.05) + static_cast<double>(form.width(t)) / states_per_draw;
  }
}

Replicates::Extension Replicates::next_extension() const {
  if (points_ == 0) {
    // The variance of a log estimate is proportional to the number of steps over the number of
    // particles, so a longer vector starts with more particles.
    const auto wanted = std::bit_ceil(static_cast<std::uint64_t>(proposal_.form.size() / 16));
    return {0,
            kFewestReplicates,
            {0, std::clamp<Index>(static_cast<Index>(wanted), kFewestParticles, 512)}};
  }
  // Doubling the points gains most, but close to the tolerance a few more replicates cost less.
  const Index count = std::ssize(log_sums_);
  const double excess = estimate().error / tolerance_;
  const double needed = static_cast<double>(count) * excess * excess + 1;
  if (excess > 1 && needed <= kMostReplicates) {
    return {count, round_up(static_cast<Index>(std::ceil(needed)), 2), {0, points_}};
  }
  return {0, count, {points_, points_}};
}

double Replicates::next_work() const {
  const Extension next = next_extension();
  return static_cast<double>((next.end - next.first) * next.points.count) * work_per_point_;
}

template <class V>
void Replicates::run(const Extension& extension, double share) {
  const auto [first, end, points] = extension;
  // Particles that are resampled together should be many, and all should stay in the cache.
  const InnovationsForm& form = proposal_.form;
  const Index most = form.size() <= kMostPivoted ? 512 : (form.order <= 16 ? 2048 : 512);
  const Index together = std::min(points.count, most);
  const auto all_points = static_cast<double>((end - first) * points.count);
  const double part = share * static_cast<double>(together) / all_points;
  log_sums_.resize(end, -kInfinity);
  parallel({end - first, all_points * work_per_point_ * kNanosecondsPerDraw}, [&](Tasks& tasks) {
    Particles<V> particles;
    while (const auto task = tasks.next()) {
      const Index replicate = extension.first + *task;
      const RandomStream stream(key_, Purpose::kBoxReplicates, replicate);
      for (Index done = 0; done < extension.points.count; done += together) {
        const PointRange range{extension.points.first + done, together};
        const double log_mean = particles.run(proposal_, stream, range, part);
        log_sums_[replicate] = log_add(log_sums_[replicate], log_mean + std::log(together));
        check_interrupt();
      }
    }
  });
  points_ = points.first + points.count;
}

// Single precision is used while its estimated bias is at most a quarter of the error. Later points
// dilute that bias at least as fast as they reduce the error, so it stays that small.
void Replicates::refine(double share) {
  const auto single_suffices = [&](double error) {
    return 4 * proposal_.single_rounding <= std::max(tolerance_, error);
  };
  const Extension next = next_extension();
  if (points_ > 0) {
    // Stopping when the sample variance happens to be small would understate the error, so the
    // error may not fall faster than 1 / work.
    const double error = sampling_error();
    least_error_ = std::isfinite(error) ? error * work() / (work() + next_work()) : 0;
    single_suffices(least_error_) ? run<Floats>(next, share) : run<Doubles>(next, share);
    return;
  }
  // The first run has no error to go by. It tries single precision if that could suffice, and is
  // repeated in double precision if it did not.
  constexpr double kLargestUsualError = 1;
  if (single_suffices(kLargestUsualError)) {
    run<Floats>(next, std::exchange(share, 0));
    if (std::isfinite(sampling_error()) && single_suffices(sampling_error())) return;
    log_sums_.clear();
  }
  run<Doubles>(next, share);
}

double Replicates::sampling_error() const { return log_of_mean(log_sums_).error; }

Estimate Replicates::estimate() const {
  Estimate result = log_of_mean(log_sums_);
  result.value = std::min(result.value - std::log(points_) + proposal_.log_constant, 0.0);
  // By the rule of three, an event that no point has met may still have a probability of 3 /
  // points, unless breaking any limit is rarer still.
  const auto all_points = static_cast<double>(std::ssize(log_sums_) * points_);
  const double unseen = std::min(proposal_.violations, 3 / all_points);
  result.error = std::max({result.error, least_error_, unseen, proposal_.rounding});
  return result;
}

}  // namespace tsextend
