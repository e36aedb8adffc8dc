#include "mvn/sampler/choice.hpp"

#include <algorithm>
#include <cmath>
#include <list>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/runtime/parallel.hpp"
#include "mvn/guide/guided_form.hpp"

namespace tsextend {
namespace {

// Each competitive rival keeps getting this fraction of the leader's work. It is small so that
// rivals cost little, and not zero so that one with an unlucky start can still take the lead.
constexpr double kRivalShare = 1.0 / 48;

// The most limited values that are put in pivoted order when time order would lose too many digits.
// The cubic cost of factoring them in DoubleDouble sets this limit.
constexpr Index kMostIllConditioned = 500;

// One candidate: a proposal, and the replicates that have been run with it.
struct Sampler {
  Sampler(SharedForm guided, double tempering, const BoxOptions& options)
      : source(std::move(guided)),
        proposal(source->form, source->guide, tempering),
        replicates(proposal, options.key, options.tolerance) {}

  // Returns the logarithm of the work at which the error is predicted to fall to `error`. The error
  // is taken to fall as work^-rate. Plain Monte Carlo has a rate of 0.5, and a lattice rule does
  // better, most of all in pivoted order.
  double log_work_to(double error) const {
    const double rate = proposal.regressions.empty() ? 0.55 : 0.65;
    return std::log(replicates.work()) + std::log(replicates.estimate().error / error) / rate;
  }

  SharedForm source;
  Proposal proposal;
  Replicates replicates;
};

class SamplerChoice {
 public:
  SamplerChoice(const StateSpace& space, const Box& box, const BoxOptions& options, double share)
      : space_(space),
        box_(box),
        options_(options),
        share_left_(share),
        order_error_(error_of_time_order(space, box)) {}

  Estimate run() {
    const SharedForm pivoted = pivoted_form();
    if (!pivoted) require_usable_order(order_error_);
    // The first candidate runs alone, since it often suffices. Its rivals then try the other order,
    // or a weaker and a stronger tempering.
    Sampler* leader =
        pivoted ? &start(pivoted, 0.3) : &start(guided_in_time_order(space_, box_), 0.5);
    if (should_refine(*leader)) {
      if (pivoted) {
        start_rivals_in_time_order();
      } else if (leader->replicates.work() < kRivalShare * work_limit(options_, 0)) {
        for (const double tempering : {0.2, 0.8}) start(leader->source, tempering);
      }
      // The leader is always refined after it is chosen, so that a lucky start is never the answer.
      do {
        leader = &choose_leader();
        refine(*leader);
      } while (should_refine(*leader));
    }
    add_progress(share_left_);
    const Estimate estimate = leader->replicates.estimate();
    return {estimate.value, estimate.error + (leader->source == pivoted ? 0 : order_error_)};
  }

 private:
  // Returns whether the rounding error of time order could be a noticeable part of the tolerance.
  bool is_ill_conditioned() const {
    return !(order_error_ < 0.1 * std::min(options_.tolerance, 1e-3));
  }

  // Returns null if the box is too large or too close to singular for pivoted order.
  SharedForm pivoted_form() const {
    const bool needs_pivoting = !(order_error_ < std::min(options_.tolerance, kImpreciseError));
    if (box_.size() > (needs_pivoting ? kMostIllConditioned : kMostPivoted)) return nullptr;
    return guided_in_pivoted_order(
        space_, box_,
        is_ill_conditioned() ? PivotPrecision::kDoubleDouble : PivotPrecision::kDouble);
  }

  Sampler& start(SharedForm source, double tempering) {
    Sampler& sampler = samplers_.emplace_back(std::move(source), tempering, options_);
    refine(sampler);
    return sampler;
  }

  // Time order is not tried if the limited values are sparse or the model's order is high, since
  // its cost grows with both the span and the order.
  void start_rivals_in_time_order() {
    const bool is_compact = std::ssize(box_.given) <= 4 * box_.size() && space_.order <= 32;
    if (!is_compact || is_ill_conditioned()) return;
    const SharedForm source = guided_in_time_order(space_, box_);
    for (const double tempering : {0.4, 0.8}) start(source, tempering);
  }

  // Returns the leader, and refines any rival that is predicted to need under ten times its work
  // and has fallen behind its own share.
  Sampler& choose_leader() {
    const auto log_work = [&](const Sampler& one) { return one.log_work_to(options_.tolerance); };
    Sampler& leader = *std::ranges::min_element(samplers_, {}, log_work);
    leader_ = &leader;
    for (Sampler& rival : samplers_) {
      const bool is_competitive = log_work(rival) < log_work(leader) + std::log(10);
      if (is_competitive && rival.replicates.work() < kRivalShare * leader.replicates.work())
        refine(rival);
    }
    return leader;
  }

  bool should_refine(const Sampler& sampler) const {
    const double error = sampler.replicates.estimate().error;
    return error > std::max(options_.tolerance, 100 * sampler.proposal.rounding) &&
           spent_ + sampler.replicates.next_work() <= work_limit(options_, error);
  }

  // Returns the work that the leader is expected still to need, for the progress bar. The last
  // refinement tends to overshoot the tolerance, which the margin allows for. Before a leader is
  // chosen, the errors are too noisy to predict from.
  double expected_work() const {
    constexpr double kMargin = 1.5;
    const double allowed = work_limit(options_, 0) - spent_;
    if (leader_ == nullptr) return allowed;
    const Replicates& replicates = leader_->replicates;
    const double needed = kMargin * std::exp(leader_->log_work_to(options_.tolerance));
    return std::min(allowed,
                    std::max(needed - replicates.work(), kMargin * replicates.next_work()));
  }

  void refine(Sampler& sampler) {
    const double work = sampler.replicates.next_work();
    const double share = share_left_ * work / std::max(work, expected_work());
    sampler.replicates.refine(share);
    share_left_ -= share;
    spent_ += work;
  }

  const StateSpace& space_;
  const Box& box_;
  const BoxOptions& options_;
  std::list<Sampler> samplers_;  // a list, since a sampler refers to itself and cannot move
  const Sampler* leader_ = nullptr;
  double share_left_;
  double order_error_;
  double spent_ = 0;
};

}  // namespace

void require_usable_order(double rounding_error) {
  constexpr double kUselessError = 1e3;
  if (rounding_error < kUselessError) return;
  throw std::invalid_argument(
      "ma has a repeated root on or near the unit circle, and beside such long runs of "
      "conditioning values at most " +
      std::to_string(kMostIllConditioned) +
      " values can be limited, and not with cumulative=True; limit fewer, or condition on a "
      "shorter series");
}

Estimate sample_box(const StateSpace& space, const Box& box, const BoxOptions& options,
                    double share) {
  return SamplerChoice(space, box, options, share).run();
}

}  // namespace tsextend
