// Chooses the trial frequencies from the times.
//
// A peak in a periodogram is about 1 / span wide, and H times narrower with H harmonics. So the
// grid has `oversample` x H frequencies in each 1 / span. By default its periods run from twice the
// usual step up to the span.
#pragma once

#include <string>
#include <vector>

#include "cycle/model/frequencies.hpp"
#include "cycle/model/options.hpp"

namespace tsextend {

// A visit is one time, or a few times that lie close together, such as replicates that are taken
// minutes apart. Visits must lie at least this many times their own length apart.
inline constexpr double kVisitSeparation = 6;

// Returns the median time from one visit to the next, given sorted, distinct times. A small cluster
// can hardly show a cycle within itself, and a search for one would fill the range with aliases. A
// longer run of close times can, and so does not count as one visit.
double usual_step(const std::vector<double>& distinct);

// Throws if the highest harmonic of a period has so many cycles in the span that its phase is lost
// to rounding. `whose` names the times.
void require_phase(double highest_frequency, double period, double span, const std::string& whose);

// Throws if the frequencies would be too many. If the times allow none, it throws when `is_only`
// says that all series have these times, and otherwise returns a count of 0. The result refers to
// `options`.
TrialFrequencies trial_frequencies(const SeriesView& times, Index series,
                                   const CycleOptions& options, bool is_only);

}  // namespace tsextend
