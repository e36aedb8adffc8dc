#include "mvn/quadrature/quadrature.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/compensated_sum.hpp"
#include "base/runtime/parallel.hpp"
#include "mvn/quadrature/grid_recursion.hpp"
#include "mvn/quadrature/legendre_recursion.hpp"

namespace tsextend {
namespace {

// These are the errors to aim at by default, for an AR(1) model and for the others.
constexpr double kLegendreAim = 1e-8;
constexpr double kGridAim = 1e-4;
// The probability of a tiny box is its volume times a density, which sampling would give almost
// exactly. Quadrature must not do worse.
constexpr double kTinyBoxAim = 1e-7;
// Two runs that differ by more than this say little about the error of either.
constexpr double kLargestTrustedError = 1e-3;

// By this run, the nodes are laid out for ten times as many digits as at first.
constexpr int kMostRuns = 8;

// Once a repeated step changes the masses by less than this, they are an eigenvector of that step
// to within rounding. Its further repeats have the same outcome, and are not computed.
constexpr double kSteadyChange = 2e-15;
// The work of a run is predicted as if the masses became steady after this many repeats.
constexpr Index kRepeatsToSettle = 100;

bool is_tiny(const Box& box) {
  return std::ranges::all_of(box.limits,
                             [](const Interval& limits) { return limits.width < 0.01; });
}

// Runs a recursion on one set of nodes after another, within a budget.
class Refinement {
 public:
  // Like the sampler, quadrature gets about a second by default. A long series gets more, since
  // there the sampler's error would be large. A single step gets 3 ms, which bounds the time that a
  // short and hard box loses before it is sampled.
  Refinement(Recursion& recursion, const Box& box, const BoxOptions& options, double& share)
      : recursion_(recursion),
        options_(options),
        entries_(options.cumulative ? box.size() : 1),
        share_(share),
        most_for_step_(options.insist ? 3e7 : 3e6),
        budget_((options.insist ? 30 : 1) * (1e9 + 1e5 * static_cast<double>(recursion.size()))) {}

  std::optional<Curve> run(double aim, double usual_aim) {
    const auto steps = static_cast<double>(recursion_.size());
    // An error in every step adds up in a box, but a complement is an average over its steps.
    const double count = options_.complement ? std::min(steps, 30.0) : steps;
    double accuracy = std::min(std::log(count / aim), 35.0);
    std::optional<Curve> coarse;
    std::optional<Curve> best;
    double previous_error = kInfinity;
    for (int round = 0; round < kMostRuns && can_afford(accuracy); ++round) {
      std::optional<Curve> fine = sweep();
      if (fine && coarse) {
        const bool is_rounding =
            set_errors(*fine, *coarse, aim / 10 + 8 * count * std::exp(-accuracy));
        const double error = fine->back().error;
        if (error <= aim || is_rounding) return fine;
        // A result that misses the aim is kept if it is as good as usual, or if the runs are seen
        // to converge quickly. After that, a run that gains little has met the limit of the method.
        if (best && error > best->back().error / 2) break;
        const bool converges = round > 1 && error < previous_error / 8;
        if (error <= (converges ? kLargestTrustedError : usual_aim)) best = fine;
        previous_error = error;
      }
      coarse = std::move(fine);
      // The first pair usually agrees, so it is kept close and cheap.
      accuracy *= round == 0 ? 1.25 : 1.4;
    }
    return best;
  }

 private:
  // Allows a few roundings in each step, and in the size of the logarithm.
  double rounding(double value) const {
    return 2e-15 * (static_cast<double>(recursion_.size()) + 4 * std::abs(value));
  }

  // Sets the errors of the finer curve, and returns whether the two differ only by rounding. Two
  // runs can agree by chance, so `expected` is added, as the error that the nodes were laid out
  // for.
  bool set_errors(Curve& fine, const Curve& coarse, double expected) const {
    double difference = 0;
    polling_for(entries_, [&](Index i) {
      difference = std::max(difference, std::abs(fine[i].value - coarse[i].value));
      // A complement near 1 is off by only the error in the small probability of staying.
      const double share = options_.complement ? std::min(1.0, -4 * fine[i].value) : 1;
      fine[i].error = 2 * difference + share * expected + rounding(fine[i].value);
    });
    return difference <= rounding(fine.back().value);
  }

  // Lays out the nodes of the next run, and returns whether the budget allows it.
  bool can_afford(double accuracy) {
    if (!recursion_.start(accuracy, most_for_step_)) return false;
    double total = 0;
    Index repeats = 0;
    polling_for(recursion_.size(), [&](Index t) {
      repeats = recursion_.step(t).repeats ? repeats + 1 : 0;
      if (repeats < kRepeatsToSettle) total += recursion_.nanoseconds(t);
    });
    return total <= budget_;
  }

  // Runs the recursion once. Returns nothing if that costs too much or if it breaks down.
  std::optional<Curve> sweep() {
    Curve curve;
    curve.reserve(entries_);
    CompensatedSum log_stayed;
    CompensatedSum left;
    double stayed = 1;
    double log_stays = 0;
    Recursion::Outcome outcome{1, 0, kInfinity};
    const auto record = [&] {
      const double value = options_.complement ? std::log(left.value()) : log_stayed.value();
      curve.push_back({std::min(value, 0.0), 0});
    };
    Poller poller;
    const double share = share_ / 3;
    Index reported = 0;
    double reported_budget = budget_;
    for (Index t = 0; t < recursion_.size(); ++t, poller.tick(8)) {
      const Recursion::Step step = recursion_.step(t);
      // A complement is complete once nearly every path has left.
      const bool is_settled = stayed < 1e-17 || (step.repeats && outcome.change < kSteadyChange);
      if (!is_settled) {
        outcome = recursion_.advance(t);
        if (!options_.complement) log_stays = std::log(outcome.stays);
        // The masses have broken down if they overflow, or if they vanish while paths remain.
        const bool has_vanished = outcome.stays <= 0 && stayed * (1 - outcome.leaves) > 1e-12;
        if (!std::isfinite(log_stays + outcome.stays + outcome.leaves) || has_vanished)
          return std::nullopt;
        budget_ -= recursion_.nanoseconds(t);
        if (budget_ < 0) return std::nullopt;
      }
      if (reported_budget - budget_ > 1e6) {
        const double done = share * static_cast<double>(t - std::exchange(reported, t)) /
                            static_cast<double>(recursion_.size());
        add_progress(done);
        share_ -= done;
        reported_budget = budget_;
        check_interrupt();
      }
      if (options_.complement) {
        const double leaves = std::clamp(outcome.leaves, 0.0, 1.0);
        left.add(stayed * leaves);
        stayed = outcome.stays > 0 ? stayed * (1 - leaves) : 0;
      } else {
        log_stayed.add(log_stays);
      }
      if (step.is_limited && options_.cumulative) record();
    }
    if (!options_.cumulative) record();
    return curve;
  }

  Recursion& recursion_;
  const BoxOptions& options_;
  Index entries_;
  double& share_;
  double most_for_step_;
  double budget_;  // in nanoseconds, as the recursion counts them
};

}  // namespace

std::optional<Curve> integrate_box(const StateSpace& space, const Box& box,
                                   const BoxOptions& options, double& share) {
  const std::size_t p = space.process.ar().size();
  const std::size_t q = space.process.ma().size() - 1;
  const auto run = [&](auto&& recursion, double usual_aim) {
    const double aim = std::min(
        {usual_aim, options.insist ? options.tolerance : 1, is_tiny(box) ? kTinyBoxAim : 1});
    Refinement refinement(recursion, box, options, share);
    const std::optional<Curve> curve = refinement.run(aim, usual_aim);
    // If a tight aim is beyond the budget, the usual one may still beat the sampler.
    return curve || aim == usual_aim ? curve : refinement.run(usual_aim, usual_aim);
  };
  if (p <= 1 && q == 0) return run(LegendreRecursion(space, box, options), kLegendreAim);
  if (p <= 2 && q <= 2) return run(GridRecursion(space, box, options), kGridAim);
  return std::nullopt;
}

}  // namespace tsextend
