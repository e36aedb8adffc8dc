// Presents the largest power over the trial frequencies as a statistic for the permutation engine.
#include "cycle/cycle.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/runtime/machine.hpp"
#include "cycle/draws/likelihood_ratio.hpp"
#include "cycle/draws/table_draws.hpp"
#include "cycle/draws/terms.hpp"
#include "cycle/noise/red_noise.hpp"
#include "cycle/observed.hpp"
#include "cycle/series/grid.hpp"

namespace tsextend {
namespace {

Index count_gaps(const SeriesView& x, Index series) {
  std::array<double, 256> scratch;
  Index gaps = 0;
  for (Index t = 0; t < x.length(); t += std::ssize(scratch)) {
    const Index count = std::min(std::ssize(scratch), x.length() - t);
    const double* values = x.read(series, t, count, scratch.data());
    gaps += std::count_if(values, values + count, [](double value) { return std::isnan(value); });
  }
  return gaps;
}

class CycleMaximum final : public Statistic {
 public:
  // The trial frequencies of all series are chosen here, so that a grid that is too large is
  // refused before any work.
  CycleMaximum(const CycleInput& input, const CycleOptions& options, const CycleOutputs& out)
      : input_(input), options_(options), out_(out), designs_(input, options) {
    const Index count =
        input.times->is_repeated() ? std::min<Index>(1, series_count()) : series_count();
    Poller poller;
    for (Index series = 0; series < count; ++series, poller.tick(10 * input.x->length())) {
      trials_.push_back(trial_frequencies(*input.times, series, options, options.shares_times));
    }
    if (count > 0) require_memory(least_bytes(), "the fit of a cycle to a series of this length");
  }

  Index series_count() const override { return input_.x->count(); }
  Costs costs() const override;
  Index most_trials() const {
    return std::ranges::max(trials_, {}, &TrialFrequencies::count).count;
  }
  void make_slots(Index count) override { slots_.resize(count); }
  std::unique_ptr<Evaluator> evaluator() override { return std::make_unique<ThreadState>(*this); }
  std::unique_ptr<Terms> terms(Index slot) override { return make_cycle_terms(slots_[slot]); }

 private:
  class ThreadState final : public Evaluator {
   public:
    explicit ThreadState(CycleMaximum& shared)
        : shared_(shared), observer_(shared.input_, shared.options_, shared.designs_, draws_) {}

    std::optional<Observed> prepare(Index series, Index slot) override {
      const TrialFrequencies& trials = shared_.trials_[shared_.trials_.size() > 1 ? series : 0];
      ExchangeableResiduals& prepared = shared_.slots_[slot];
      std::optional<Observed> observed =
          observer_.observe(series, trials, prepared, fit_, shared_.out_.curve);
      shared_.out_.write(series, fit_);
      if (observed && shared_.options_.is_tested)
        observed->table_key = TableDraws::key_of(prepared);
      return observed;
    }

    TablePrefilter* table_prefilter(Index slot) override {
      return table_.start(shared_.slots_, slot) ? &table_ : nullptr;
    }

    bool prefilter(Index slot, Permutations& permutations, Index count, Estimates& out) override {
      const ExchangeableResiduals& series = shared_.slots_[slot];
      if (series.design().size() > CyclePrefilter::kLongestSeries) return false;
      draws_.estimate(series, permutations, count, out);
      return true;
    }

    double exact(Index slot, Permutations& permutations, Index lane) override {
      return draws_.exact(shared_.slots_[slot], permutations, lane);
    }

   private:
    CycleMaximum& shared_;
    CycleDraws draws_;
    TableDraws table_;
    CycleObserver observer_;
    CycleFit fit_;
  };

  bool has_one_design() const;
  double least_bytes() const;

  const CycleInput& input_;
  const CycleOptions& options_;
  const CycleOutputs& out_;
  std::vector<TrialFrequencies> trials_;  // one for all series, or one for each
  DesignCache designs_;
  std::vector<ExchangeableResiduals> slots_;
};

bool CycleMaximum::has_one_design() const {
  if (trials_.size() > 1 || (input_.groups != nullptr && !input_.groups->is_repeated()))
    return false;
  if (options_.is_red && input_.errors != nullptr && !input_.errors->is_repeated()) return false;
  const SeriesView& x = *input_.x;
  Poller poller;
  for (Index series = 0; x.count() > 1 && series < x.count(); ++series, poller.tick(x.length())) {
    if (count_gaps(x, series) > 0) return false;
  }
  return true;
}

// Returns somewhat less memory than the first series needs. The coefficients come from the peak
// memory that was measured on 10^6 values.
double CycleMaximum::least_bytes() const {
  const TrialFrequencies& trials = trials_.front();
  const auto columns = static_cast<double>(2 * options_.harmonics);
  const auto degrees = static_cast<double>(options_.trend + 1);
  const double of_red_noise =
      options_.is_red ? 0.5 * RedNoise::kMostCandidates * (24 + 8 * degrees) : 0;
  const double of_transforms = trials.is_grid() && trials.count > 10000 ? 25 * columns : 0;
  const double per_value =
      200 + columns * (sizeof(Doubles) + 8) + 16 * degrees + of_red_noise + of_transforms;
  // Gaps need no memory, but are worth counting only in a series that may not fit.
  Index observed = input_.x->length();
  if (per_value * static_cast<double>(observed) > 1e8) observed -= count_gaps(*input_.x, 0);
  return per_value * static_cast<double>(observed) + 60 * static_cast<double>(trials.count);
}

// The coefficients are rough timings on one core with AVX2. They only shape the schedule and the
// warnings about long tests.
Costs CycleMaximum::costs() const {
  const Index m = input_.x->length();
  const Index count = most_trials();
  const bool is_grid = options_.frequencies.empty();
  const bool is_weighted = designs_.tested_noise() == NoiseKind::kGivenErrors;
  const bool needs_refit = is_weighted && options_.trend > 0;
  const auto length = static_cast<double>(m);
  const auto degrees = static_cast<double>(options_.trend + 1);
  const double prefilter = prefilter_nanoseconds(m, count, options_.harmonics, is_grid);
  double design = 16 * length * (2 + degrees) +
                  (options_.is_tested ? table_bytes(m, count, options_.harmonics, is_grid) : 0);
  Costs costs{.nanoseconds_to_prepare = 30 * prefilter + 200 * length,
              .nanoseconds_per_draw =
                  prefilter * (is_weighted ? 4 : 1) + length * degrees * (needs_refit ? 4 : 0.25),
              .bytes_per_worker = 200 * static_cast<double>(count) +
                                  length * (needs_refit ? 800 * (3 + degrees) : 800),
              .bytes_per_slot = 40 * m + 1000,
              .permuted_arrays = is_weighted ? 2 : 1};
  if (options_.is_red) {
    const auto weights = static_cast<double>(2 * count * options_.harmonics);
    design += RedNoise::kMostCandidates * (8 * length * (3 + degrees) + weights);
    costs.nanoseconds_to_prepare += 60 * prefilter + 2000 * length;
    costs.nanoseconds_per_draw = ratio_nanoseconds(m, count, options_.harmonics);
    costs.bytes_per_worker += 300 * length * (8 + degrees);
    costs.bytes_per_slot += 8 * m * (6 + options_.trend);
  }
  // A small design is not worth a pass over the batch to see whether all series share it.
  if (design < 8192 || !has_one_design()) costs.bytes_per_slot += static_cast<Index>(design);
  return costs;
}

}  // namespace

CycleWork cycle_work(const CycleInput& input, const CycleOptions& options) {
  const CycleOutputs none{};
  const CycleMaximum statistic(input, options, none);
  return {statistic.most_trials(), statistic.costs().nanoseconds_per_draw};
}

Index cycle_test(const CycleInput& input, const CycleOptions& options, const DrawOptions& draws,
                 const CycleOutputs& out, const CountOutputs& counts) {
  CycleMaximum statistic(input, options, out);
  return count_permutations(statistic, draws, counts);
}

}  // namespace tsextend
