// Analyses series as CycleObserver does, but takes a short cut for a table of cosinor regressions.
// Once one complete row has shown that a cosinor serves the shared design, the later rows are
// fitted a vector at a time.
#pragma once

#include "base/simd/tile.hpp"
#include "cycle/fit/cosinor.hpp"
#include "cycle/observed.hpp"

namespace tsextend {

// Each thread has its own observer.
class CosinorObserver {
 public:
  CosinorObserver(const CycleInput& input, const CycleOptions& options, DesignCache& designs,
                  CycleDraws& draws)
      : input_(input), options_(options), general_(input, options, designs, draws) {}

  struct Result {
    std::optional<Observed> observed;  // nothing if the series cannot be tested
    const CycleFit& fit;               // valid until the next call
  };

  // `curve` may be null.
  Result observe(Index series, const TrialFrequencies& trials, ExchangeableResiduals& out,
                 CycleCurve* curve);

 private:
  // Takes the results of a series whose cosinor has been fitted in this lane.
  Observed observe_lane(const Cosinor& cosinor, Index lane, std::span<const double> values,
                        ExchangeableResiduals& out, CycleFit& fit);
  void start_table();
  void fit_rows_from(Index first);

  const CycleInput& input_;
  const CycleOptions& options_;
  CycleObserver general_;
  CycleFit fit_;
  Cosinor alone_;
  BaselineFit residuals_;

  struct {
    std::vector<Index> places;  // of each position of x in the design; empty until the table starts
    CycleFit fit;  // the fields that depend only on the design stay those of the first row
    Cosinor cosinor;
    IndexRange fitted{0, 0};
    RowPointers<Doubles, const double> rows{};
    Buffer<double> scratch;
  } table_;
};

}  // namespace tsextend
