// Markov chains for rare-event sampling (see engine/rare/chains.hpp), each of which follows the
// power at one trial frequency.
//
// Where it is possible, the power is written as a function of a few sums over the values, which a
// swap updates in constant time. Otherwise everything is fitted again after each move.
#pragma once

#include <memory>

#include "cycle/series/residuals.hpp"
#include "engine/rare/chains.hpp"

namespace tsextend {

// The series must outlive the chains.
std::unique_ptr<Chains> make_cycle_chains(const ExchangeableResiduals& series);

}  // namespace tsextend
