// The permutation engine. For each series of a batch, it counts the permutations whose statistic is
// at least the observed one. Python turns b exceedances in m random draws into the p-value (b + 1)
// / (m + 1).
#pragma once

#include <optional>
#include <span>

#include "base/index.hpp"
#include "base/random/key.hpp"

namespace tsextend {

class Statistic;

struct DrawOptions {
  Key key;
  Index sims;  // the number of draws; if there are no more arrangements than this, all are tried
  // A series stops at this many exceedances; see stopping.hpp.
  std::optional<Index> stop_after;

  // The range of draws to run, which lets one test be split between machines. `begin` is a multiple
  // of kBlockSize.
  Index begin = 0;
  Index end = sims;

  Index kept = 0;  // the most draws of the whole test that the null distribution holds

  // Whether a series with few exceedances in this range gets an estimate by rare-event sampling.
  bool refine = false;

  double progress_share = 1;  // the fraction of the job that these tests stand for
};

// The caller's arrays, with an element for each series.
struct CountOutputs {
  double* statistic;  // NaN if it cannot be tested
  Index* total;       // the number of draws in the whole test
  bool* exact;        // whether those are all the arrangements
  Index* draws;       // the number of draws that were counted, from `begin` on
  Index* exceedances;
  double* estimate;  // the p-value from rare-event sampling, or NaN if that was not run
  double* estimate_error;

  // For a single series, this receives the stored draws from `begin` on. It is empty for a batch.
  std::span<double> null_distribution;
};

// Returns how many draws it has put in the null distribution.
Index count_permutations(Statistic& statistic, const DrawOptions& options, const CountOutputs& out);

}  // namespace tsextend
