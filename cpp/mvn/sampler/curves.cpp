#include "mvn/sampler/curves.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <list>
#include <memory>
#include <numbers>
#include <utility>

#include "base/runtime/parallel.hpp"
#include "mvn/normal/logs.hpp"
#include "mvn/sampler/choice.hpp"
#include "mvn/sampler/complement.hpp"
#include "mvn/sampler/forced_exits.hpp"
#include "mvn/sampler/particles.hpp"
#include "mvn/sampler/replicates.hpp"

namespace tsextend {
namespace {

bool is_unlikely(Estimate entry) { return entry.value < -std::numbers::ln2; }

// An estimator of a curve, whose work is done in batches.
class CurveSampler {
 public:
  virtual ~CurveSampler() = default;

  virtual double work_per_batch() const = 0;
  // Adds to each entry of `log_sums` the estimates from these batches of one replicate, in logs.
  virtual void run(Index replicate, IndexRange batches, std::span<double> log_sums) const = 0;
  // Returns the error of an entry that the variance of the replicates cannot show.
  virtual double unseen_error(Index entry, double value, double all_batches) const = 0;
  // Returns the error of an entry, as far as it matters to the caller.
  virtual double relevant_error(Estimate entry) const { return entry.error; }
};

// A curve has many entries, and the error of each should cover it. So there are enough replicates
// to give a standard error to 13%.
constexpr Index kCurveReplicates = 32;

class StayingSampler final : public CurveSampler {
 public:
  StayingSampler(const StateSpace& space, const Box& box, const BoxOptions& options)
      : form_(in_time_order(space, box)),
        proposal_(form_, {std::vector<Site>(form_.size()), std::vector<double>(form_.size())}, 0),
        exits_(space, box),
        order_error_(error_of_time_order(space, box)),
        key_(options.key),
        is_for_complement_(options.complement),
        // A short box gets more particles for each batch, since they are points of one lattice.
        particles_(form_.size() > 10'000 ? kFewestParticles : 512) {
    require_usable_order(order_error_);
  }

  double work_per_batch() const override {
    // A step is in double precision, and also sums the weights.
    return static_cast<double>(particles_ * form_.size()) *
           (2 + static_cast<double>(form_.order) / 12);
  }

  void run(Index replicate, IndexRange batches, std::span<double> log_sums) const override {
    Particles<Doubles> particles;
    std::vector<double> curve(log_sums.size());
    const RandomStream stream(key_, Purpose::kBoxReplicates, replicate);
    for (Index batch = batches.begin; batch < batches.end; ++batch) {
      particles.run(proposal_, stream, {batch * particles_, particles_}, 0, curve.data());
      polling_for(std::ssize(curve),
                  [&](Index i) { log_sums[i] = log_add(log_sums[i], curve[i]); });
      check_interrupt();
    }
  }

  // By the rule of three, an exit that no particle has come near may have a probability of 3 over
  // their number, unless all the exits together are rarer still.
  double unseen_error(Index /*entry*/, double value, double all_batches) const override {
    const double missed = 3 / (all_batches * static_cast<double>(particles_));
    return std::min(missed, std::exp(exits_.log_sum)) + order_error_ + proposal_.rounding -
           1e-14 * value;
  }

  double relevant_error(Estimate entry) const override {
    if (!is_for_complement_) return entry.error;
    return is_unlikely(entry) ? one_minus(entry).error : 0;
  }

 private:
  InnovationsForm form_;
  Proposal proposal_;
  Exits exits_;
  double order_error_;
  Key key_;
  bool is_for_complement_;
  Index particles_;
};

// An early entry rests on few exits, and so needs more paths than a late one, but shorter paths.
// The values are therefore split into strata. Each is a quarter as long as the next, and gets four
// times as many paths.
class LeavingSampler final : public CurveSampler {
 public:
  LeavingSampler(const StateSpace& space, const Box& box, const BoxOptions& options)
      : key_(options.key), log_exits_(box.size(), -kInfinity) {
    Index blocks = 1;
    for (Index end = box.size(); end > 0; end /= 4, blocks *= 4) {
      const Stratum& stratum = strata_.emplace_front(space, box.first(end), options, blocks);
      work_ +=
          static_cast<double>(blocks) * stratum.plan.work_per_block(std::ssize(stratum.forced));
    }
    for (const Stratum& stratum : strata_) {
      polling_for(std::ssize(stratum.forced), [&](Index k) {
        double& sum = log_exits_[stratum.forced[k].value];
        sum = log_add(sum, stratum.log_probabilities[k]);
      });
    }
    accumulate(log_exits_);
  }

  double work_per_batch() const override { return work_; }

  void run(Index replicate, IndexRange batches, std::span<double> log_sums) const override {
    RandomStream stream(key_, Purpose::kBoxExits, kCurveReplicates * batches.begin + replicate);
    std::vector<double> first_exits(log_sums.size(), -kInfinity);
    for (const Stratum& stratum : strata_) {
      const auto paths = std::make_unique<ForcedExits>(stratum.plan);
      std::vector<double> sums(stratum.forced.size());
      for (Index block = 0; block < stratum.blocks * batches.size(); ++block) {
        paths->add_first_exits(stream, stratum.forced, sums);
        check_interrupt();
      }
      polling_for(std::ssize(sums), [&](Index k) {
        double& sum = first_exits[stratum.forced[k].value];
        const double mean = sums[k] / static_cast<double>(stratum.blocks);
        sum = log_add(sum, stratum.log_probabilities[k] + std::log(mean));
      });
    }
    accumulate(first_exits);
    polling_for(std::ssize(log_sums),
                [&](Index i) { log_sums[i] = log_add(log_sums[i], first_exits[i]); });
  }

  // By the rule of three, an outcome that no path has met may have a probability of 3 over their
  // number. It can matter to no more than the sum of the exits.
  double unseen_error(Index entry, double value, double all_batches) const override {
    const auto stratum =
        std::ranges::find_if(strata_, [&](const Stratum& one) { return entry < one.box.size(); });
    const double paths =
        all_batches * static_cast<double>(stratum->blocks * ForcedExits::kPathsPerBlock);
    return 3 / paths * std::exp(std::min(log_exits_[entry], 0.0) - value) + 1e-14 * (1 - value);
  }

 private:
  struct Stratum {
    Stratum(const StateSpace& space, Box prefix, const BoxOptions& options, Index blocks)
        : box(std::move(prefix)),
          exits(space, box),
          plan(space, exits, options.tolerance),
          blocks(blocks) {
      Poller poller;
      for (Index number = 2 * (box.size() / 4); number < 2 * box.size();
           ++number, poller.tick(64)) {
        const Exits::Exit exit = exits.numbered(number);
        if (exit.depth == kInfinity) continue;
        forced.push_back(exit);
        log_probabilities.push_back(log_tail(exit.depth));
      }
    }

    Box box;
    Exits exits;
    ForcingPlan plan;
    Index blocks;  // of paths, in each batch
    std::vector<Exits::Exit> forced;
    std::vector<double> log_probabilities;
  };

  // Replaces logarithms with those of their cumulative sums.
  static void accumulate(std::vector<double>& logs) {
    polling_for(std::ssize(logs) - 1,
                [&](Index i) { logs[i + 1] = log_add(logs[i], logs[i + 1]); });
  }

  Key key_;
  std::list<Stratum> strata_;      // a list, since a stratum refers to itself and cannot move
  std::vector<double> log_exits_;  // the sum of the exits' probabilities, up to each value
  double work_ = 0;
};

// Doubles the batches until every entry has reached the tolerance, or the work is spent.
Curve refine_curve(const CurveSampler& sampler, Index entries, const BoxOptions& options,
                   double share) {
  require_memory(8.0 * kCurveReplicates * static_cast<double>(entries),
                 "a cumulative probability of this length");
  std::vector<double> log_sums(kCurveReplicates * entries, -kInfinity);
  Curve curve(entries, {0, 0});
  const double per_batch = kCurveReplicates * sampler.work_per_batch();
  for (IndexRange batches{0, 1};; batches = {batches.end, 2 * batches.end}) {
    const double work = per_batch * static_cast<double>(batches.size());
    const double part =
        share * std::min(0.5, work / (options.insist ? kInsistentWork : kUsualWork));
    share -= part;
    parallel({kCurveReplicates, work * kNanosecondsPerDraw}, [&](Tasks& tasks) {
      while (const auto replicate = tasks.next()) {
        sampler.run(*replicate, batches,
                    std::span(log_sums).subspan(*replicate * entries, entries));
        add_progress(part / kCurveReplicates);
      }
    });
    const auto done = static_cast<double>(batches.end);
    double largest = 0;
    std::vector<double> logs(kCurveReplicates);
    Poller poller;
    for (Index i = 0; i < entries; ++i, poller.tick(1000)) {
      for (Index r = 0; r < kCurveReplicates; ++r) logs[r] = log_sums[r * entries + i];
      const Estimate mean = log_of_mean(logs);
      const double value = std::min(mean.value - std::log(done), 0.0);
      // Stopping when the sample variance happens to be small would understate the error, so the
      // error may not fall faster than 1 / work.
      curve[i] = {value, std::max({mean.error, curve[i].error / 2,
                                   sampler.unseen_error(i, value, kCurveReplicates * done)})};
      largest = std::max(
          largest, sampler.relevant_error(curve[i]) / std::max(options.tolerance, -1e-12 * value));
    }
    if (!(largest > 1) || 2 * done * per_batch > work_limit(options, largest * options.tolerance))
      break;
  }
  add_progress(share);
  return curve;
}

}  // namespace

Curve sample_curve(const StateSpace& space, const Box& box, const BoxOptions& options,
                   double share) {
  const auto staying = [&](double part) {
    return refine_curve(StayingSampler(space, box, options), box.size(), options, part);
  };
  const auto leaving = [&](Index count, double part) {
    return refine_curve(LeavingSampler(space, box.first(count), options), count, options, part);
  };
  if (!options.complement) return staying(share);
  if (is_unlikely({Exits(space, box).log_sum, 0})) return leaving(box.size(), share);

  const Curve stayed = staying(share / 2);
  const Index early =
      std::max<Index>(1, std::ranges::find_if(stayed, is_unlikely) - stayed.begin());
  Curve curve = leaving(early, share / 2);
  polling_for(box.size() - early, [&](Index i) {
    // The two estimates must not make the curve fall where they meet.
    const Estimate left = one_minus(stayed[early + i]);
    curve.push_back(left.value < curve.back().value
                        ? Estimate{curve.back().value, std::max(left.error, curve.back().error)}
                        : left);
  });
  return curve;
}

}  // namespace tsextend
