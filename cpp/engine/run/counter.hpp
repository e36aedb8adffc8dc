// Counts the exceedances in a range of draws: those whose statistic is at least the observed one.
//
// A single-precision prefilter gives each draw's statistic with a bound on its error, and so
// decides nearly all draws. Those that lie within that bound of the observed statistic are computed
// again in double precision. The count is therefore always that of double precision.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "base/runtime/parallel.hpp"
#include "engine/run/kept_draws.hpp"
#include "engine/run/statistic.hpp"
#include "engine/run/stopping.hpp"
#include "engine/run/table.hpp"

namespace tsextend {

// The state of one series' test. Its slot is where the statistic keeps the prepared series.
struct SeriesTest {
  Index slot = 0;
  Observed observed{0, kMissing, 0};
  Index total = 0;  // the number of its draws; 0 if it cannot be tested or if sims is 0
  bool is_enumerated = false;
  Count count;
};

// Tests with the same number of values and of draws, which can therefore share each block of
// permutations.
using TestGroup = std::span<SeriesTest* const>;

// The settings that all threads share.
struct BatchPlan {
  KeptDraws kept_draws(const SeriesTest& test) const {
    return {test.total, test.is_enumerated, options.kept};
  }

  Statistic& statistic;
  Costs costs;
  const DrawOptions& options;
  std::span<double> null_distribution;
  double share_per_series;  // the fraction of the job's progress that one series' draws stand for
};

// Each thread has its own counter.
class Counter {
 public:
  explicit Counter(const BatchPlan& plan);

  // Runs the draws from `begin` up to `end`, and adds to one tally for each test. `begin` is a
  // multiple of kBlockSize.
  void count(TestGroup group, std::span<Tally> tallies, Index begin, Index end);

 private:
  // Returns a word with one bit set for each exceedance among the first `size` draws of the block.
  // Unless `statistics` is null, it receives the most accurate value that is known of each draw.
  std::uint64_t exceedances(const SeriesTest& test, Index size, double* statistics);

  // Computes the `doubtful` draws in double precision, and returns the exceedances among them.
  std::uint64_t settle(const SeriesTest& test, std::uint64_t doubtful, double* statistics);

  // Does what exceedances() does, and stores draws in the null distribution. `first` is the number
  // of the block's first draw.
  std::uint64_t keep_exceedances(const SeriesTest& test, const KeptDraws& kept, Index first,
                                 Index size);
  void count_one(const SeriesTest& test, Tally& tally, Index begin, Index end, Index uses);
  // Moves to the block of draws that starts at `first`.
  void draw_block(const SeriesTest& test, Index first, Index uses);
  // Puts the `open` tests of a group into the table, and returns false if they cannot share one.
  bool fill_table(TestGroup group, std::span<const Tally> tallies, Index open);
  void count_table(TestGroup group, std::span<Tally> tallies, Index begin, Index end);
  void report_if_due(const SeriesTest& test);
  void report(const SeriesTest& test);

  Permutations permutations_;
  Estimates estimates_{};
  const BatchPlan& plan_;
  std::unique_ptr<Evaluator> evaluator_;
  Table table_;
  std::vector<Index> in_table_;  // the tests of the current group that the table holds
  std::vector<TableRow> rows_;
  Poller poller_;
  Index slot_ = -1;  // the slot whose values permutations_ holds
  Index draws_per_report_;
  Index unreported_ = 0;
};

}  // namespace tsextend
