// Chooses the trial frequencies from the times.
#pragma once

#include <vector>

#include "cycle/model/frequencies.hpp"
#include "cycle/model/options.hpp"

namespace tsextend {

// Visits lie at least this many of their own lengths apart.
inline constexpr double kVisitSeparation = 6;

// The usual time from one visit to the next. A visit is one time, or a few that lie close together,
// as replicates do that are taken minutes apart. Such a cluster can hardly show a cycle within
// itself, and a search for one would fill the range with aliases. A longer run of times can.
double usual_step(const std::vector<double>& distinct);

// Throws if they are too many, or if the times allow none and `is_only` says that no other series
// has better ones. They refer to the options.
TrialFrequencies trial_frequencies(const SeriesView& times, Index series,
                                   const CycleOptions& options, bool is_only);

}  // namespace tsextend
