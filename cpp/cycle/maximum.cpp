#include "cycle/maximum.hpp"

#include <array>
#include <cmath>

#include "base/runtime/machine.hpp"
#include "cycle/draws/terms.hpp"
#include "cycle/noise/red_noise.hpp"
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

}  // namespace

CycleMaximum::CycleMaximum(const CycleInput& input, const CycleOptions& options, Index most_known)
    : input_(input), options_(options), designs_(input, options) {
  const Index count =
      input.times->is_repeated() ? std::min<Index>(1, input.x->count()) : input.x->count();
  Poller poller;
  for (Index series = 0; series < count; ++series, poller.tick(10 * input.x->length())) {
    trials_.push_back(trial_frequencies(*input.times, series, options, options.shares_times));
  }
  if (count > 0)
    require_memory(least_bytes(most_known), "the fit of a cycle to a series of this length");
}

std::unique_ptr<Terms> CycleMaximum::terms(Index slot) { return make_cycle_terms(slots_[slot]); }

std::optional<Observed> CycleMaximum::DrawEvaluator::prepare(Index series, Index slot) {
  std::optional<Observed> observed = observe(series, slots_[slot]);
  if (observed && is_tested_) observed->table_key = TableDraws::key_of(slots_[slot]);
  return observed;
}

TablePrefilter* CycleMaximum::DrawEvaluator::table_prefilter(Index slot) {
  return table_.start(slots_, slot) ? &table_ : nullptr;
}

bool CycleMaximum::DrawEvaluator::prefilter(Index slot, Permutations& permutations, Index count,
                                            Estimates& out) {
  if (slots_[slot].design().size() > CyclePrefilter::kLongestSeries) return false;
  draws_.estimate(slots_[slot], permutations, count, out);
  return true;
}

double CycleMaximum::DrawEvaluator::exact(Index slot, Permutations& permutations, Index lane) {
  return draws_.exact(slots_[slot], permutations, lane);
}

Index CycleMaximum::baseline_layers(Index known) const {
  return options_.trend + 1 + std::ssize(input_.regressors) + known * (2 * options_.harmonics + 1);
}

bool CycleMaximum::has_one_design() const {
  if (!input_.shares_design()) return false;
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
double CycleMaximum::least_bytes(Index known) const {
  const TrialFrequencies& trials = trials_.front();
  const auto columns = static_cast<double>(2 * options_.harmonics);
  const auto degrees = static_cast<double>(baseline_layers(known));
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
Costs CycleMaximum::costs_beside(Index known) const {
  const Index m = input_.x->length();
  const Index count = most_trials();
  const bool is_grid = options_.frequencies.empty();
  const bool is_weighted = designs_.tested_noise() == NoiseKind::kGivenErrors;
  const bool needs_refit = is_weighted && baseline_layers(known) > 1;
  const auto length = static_cast<double>(m);
  const auto degrees = static_cast<double>(baseline_layers(known));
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
    costs.bytes_per_slot += 8 * m * (5 + baseline_layers(known));
  }
  // A small design is not worth a pass over the batch to see whether all series share it.
  if (design < 8192 || known > 0 || !has_one_design())
    costs.bytes_per_slot += static_cast<Index>(design);
  return costs;
}

}  // namespace tsextend
