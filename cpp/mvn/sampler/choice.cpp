// No sampler is best for every box, and the length alone does not tell which is. So several start,
// and the one that promises to reach the tolerance soonest gets nearly all of the work.
#include "mvn/sampler/choice.hpp"

#include <algorithm>
#include <cmath>
#include <list>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/runtime/parallel.hpp"
#include "mvn/guide/guided_chain.hpp"

namespace tsextend {
namespace {

constexpr double kRoughError = 0.03;

// The part of the leader's work that each rival keeps getting.
constexpr double kRivalShare = 1.0 / 48;

double work_limit(const BoxOptions& options, double error) {
  if (options.insist) return kInsistentWork;
  return error > kRoughError ? kWorkWhileRough : kUsualWork;
}

// The most values that are reordered when time order would lose too many digits.
constexpr Index kLongestDelicate = 500;
constexpr double kHopelessError = 1e3;

[[noreturn]] void refuse_delicate_box() {
  throw std::invalid_argument(
      "ma has a repeated root on or near the unit circle, and beside such long runs of "
      "conditioning values at most " +
      std::to_string(kLongestDelicate) +
      " values can be limited; limit fewer, or condition on a shorter series");
}

struct Sampler {
  Sampler(SharedChain guided, double tempering, const BoxOptions& options)
      : source(std::move(guided)),
        proposal(source->chain, source->guide, tempering),
        replicates(proposal, options.key, options.tolerance) {}

  // A lattice on a reordered chain converges faster than plain Monte Carlo.
  double log_work_to(double error) const {
    const double rate = proposal.regressions.empty() ? 0.55 : 0.65;
    return std::log(replicates.work()) + std::log(replicates.estimate().error / error) / rate;
  }

  SharedChain source;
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
    const SharedChain dense = wants_dense() ? reordered(space_, box_, is_delicate()) : nullptr;
    if (!dense && !(order_error_ < kHopelessError)) refuse_delicate_box();
    Sampler* leader = dense ? &enter(dense, 0.3) : &enter(sequential(space_, box_), 0.5);
    if (goes_on(*leader)) {
      if (dense) {
        enter_sequential_rivals();
      } else if (leader->replicates.work() < kRivalShare * work_limit(options_, 0)) {
        for (const double tempering : {0.2, 0.8}) enter(leader->source, tempering);
      }
      // The winner is always refined again, so that no lucky start is the answer.
      do {
        leader = &choose_leader();
        refine(*leader);
      } while (goes_on(*leader));
    }
    add_progress(share_left_);
    const Estimate estimate = leader->replicates.estimate();
    return {estimate.value, estimate.error + (leader->source == dense ? 0 : order_error_)};
  }

 private:
  bool is_delicate() const { return !(order_error_ < 0.1 * std::min(options_.tolerance, 1e-3)); }

  bool wants_dense() const {
    const bool needs_dense = !(order_error_ < std::min(options_.tolerance, kRoughError));
    return box_.size() <= (needs_dense ? kLongestDelicate : kLongestDense);
  }

  Sampler& enter(SharedChain source, double tempering) {
    Sampler& sampler = samplers_.emplace_back(std::move(source), tempering, options_);
    refine(sampler);
    return sampler;
  }

  // Not where a few values lie far apart or the order is high, since time order pays for both.
  void enter_sequential_rivals() {
    const bool is_compact = std::ssize(box_.given) <= 4 * box_.size() && space_.order <= 32;
    if (!is_compact || is_delicate()) return;
    const SharedChain source = sequential(space_, box_);
    for (const double tempering : {0.4, 0.8}) enter(source, tempering);
  }

  Sampler& choose_leader() {
    const auto promise = [&](const Sampler& sampler) {
      return sampler.log_work_to(options_.tolerance);
    };
    Sampler& leader = *std::ranges::min_element(samplers_, {}, promise);
    leader_ = &leader;
    for (Sampler& rival : samplers_) {
      const bool has_a_chance = promise(rival) < promise(leader) + std::log(10);
      if (has_a_chance && rival.replicates.work() < kRivalShare * leader.replicates.work())
        refine(rival);
    }
    return leader;
  }

  bool goes_on(const Sampler& sampler) const {
    const double error = sampler.replicates.estimate().error;
    return error > std::max(options_.tolerance, 100 * sampler.proposal.rounding) &&
           spent_ + sampler.replicates.next_work() <= work_limit(options_, error);
  }

  // What the leader still needs, for the progress bar. The last step tends to overshoot the
  // tolerance, which the margin allows for. A sampler that has only just started says too little.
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
  std::list<Sampler> samplers_;  // each refers to its own parts, so none may move
  const Sampler* leader_ = nullptr;
  double share_left_;
  double order_error_;
  double spent_ = 0;
};

}  // namespace

Estimate sample(const StateSpace& space, const Box& box, const BoxOptions& options, double share) {
  return SamplerChoice(space, box, options, share).run();
}

}  // namespace tsextend
