// Finds the cycles of a series that may be no more than traces of an earlier one. A cycle that is
// no sine wave has harmonics, at whole multiples of its frequency. One that changes over time
// leaves a trace right beside it, and also at its aliases, which are the frequencies that take
// nearly the same values at the observed times.
#pragma once

#include <cstdint>
#include <span>

#include "cycle/model/options.hpp"
#include "cycle/model/sampling.hpp"

namespace tsextend {

// Results store these numbers, so they must not change.
enum class Relation : std::uint8_t { kNone, kHarmonic, kSubharmonic, kAlias, kNeighbour };

struct CycleRelation {
  Relation kind = Relation::kNone;
  Index earlier = 0;   // the number of the other cycle
  Index multiple = 1;  // the ratio of the frequencies, or the harmonic of which this is an alias
};

// Returns the relation of the last of these cycles to the first earlier one to which it has any.
CycleRelation relation_of_last(const Sampling& sampling, std::span<const CycleFit> cycles);

// Whether two frequencies are so alike at these times that noise could make either stand in for the
// other.
bool are_sampling_aliases(const Sampling& sampling, double one, double other);

}  // namespace tsextend
