// Presents the largest power over the trial frequencies as a statistic for the permutation engine.
// A subclass says which series are tested, and analyses each as it was observed.
#pragma once

#include <algorithm>
#include <vector>

#include "cycle/draws/draws.hpp"
#include "cycle/draws/table_draws.hpp"

namespace tsextend {

class CycleMaximum : public Statistic {
 public:
  // The trial frequencies of all series are chosen here, so that a grid that is too large is
  // refused before any work. The baseline may come to hold up to `most_known` cycles.
  CycleMaximum(const CycleInput& input, const CycleOptions& options, Index most_known);

  void make_slots(Index count) override { slots_.resize(count); }
  std::unique_ptr<Terms> terms(Index slot) override;

  Index most_trials() const {
    return std::ranges::max(trials_, {}, &TrialFrequencies::count).count;
  }

 protected:
  class DrawEvaluator : public Evaluator {
   public:
    explicit DrawEvaluator(CycleMaximum& statistic)
        : slots_(statistic.slots_), is_tested_(statistic.options_.is_tested) {}

    std::optional<Observed> prepare(Index series, Index slot) final;
    TablePrefilter* table_prefilter(Index slot) final;
    bool prefilter(Index slot, Permutations& permutations, Index count, Estimates& out) final;
    double exact(Index slot, Permutations& permutations, Index lane) final;

   protected:
    // Returns nothing if the series cannot be tested.
    virtual std::optional<Observed> observe(Index series, ExchangeableResiduals& out) = 0;

    CycleDraws draws_;

   private:
    std::vector<ExchangeableResiduals>& slots_;
    bool is_tested_;
    TableDraws table_;
  };

  const TrialFrequencies& trials(Index series) const {
    return trials_[trials_.size() > 1 ? series : 0];
  }

  // Returns the costs with this many known cycles in the baseline.
  Costs costs_beside(Index known) const;

  const CycleInput& input_;
  const CycleOptions& options_;
  DesignCache designs_;

 private:
  Index baseline_layers(Index known) const;
  bool has_one_design() const;
  double least_bytes(Index known) const;

  std::vector<TrialFrequencies> trials_;  // one for all series, or one for each
  std::vector<ExchangeableResiduals> slots_;
};

}  // namespace tsextend
