// Divides the terms of a statistic into strata, for stratified sampling of the tail.
//
// Far out in the tail, a few terms can outweigh thousands of others. Examples are the term at the
// Nyquist frequency, and one whose phases happen to suit the values. Chains that were spread evenly
// over all terms would miss them. So the terms are ranked by how likely they seem to reach the
// observed statistic, and are cut into strata of about 1, 8, 64, ... terms.
#pragma once

#include <vector>

#include "engine/rare/splitting.hpp"

namespace tsextend {

// Returns the strata, from the smallest to the largest. None is empty.
std::vector<std::vector<Index>> form_strata(Terms& terms, Population& population, const Key& key,
                                            const Target& target);

}  // namespace tsextend
