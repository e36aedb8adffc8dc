// Finds several cycles in each series, one after another.
//
// Each step is the cycle test of cycle.hpp, with the cycles that are already known in its baseline
// (model/known_cycles.hpp). It tries only frequencies that can be resolved from theirs. If its
// p-value is at most alpha, the new cycle joins the others, and all are refitted together
// (several/joint_fit.hpp). Otherwise the search of that series ends. A step is wrong about as often
// as a single test is, so the search reports a cycle too many at about the rate alpha.
#pragma once

#include "cycle/cycle.hpp"
#include "cycle/several/relations.hpp"

namespace tsextend {

struct SearchOptions {
  Index max_cycles;
  double alpha;
};

// Why a search ended. Results store these numbers, so they must not change.
enum class SearchEnd : std::uint8_t {
  kUntestable,
  kNotSignificant,
  kMaxCycles,
  kTooFewValues,  // for one more cycle
  kExactFit,      // the cycles leave only rounding
  kRangeFull,     // no trial frequency can be resolved from the cycles
};

// What a step of the search found in a series that is analysed alone.
struct StepCurve {
  std::vector<double> power;
  std::vector<double> null_distribution;
  double statistic;
  bool is_exact;
  Index draws;
};

// The caller's arrays. It must fill those of doubles with NaN, and the others with 0.
struct SearchOutputs {
  // These have an element for each series. `last_step` describes the last test that was made.
  CycleOutputs last_step;
  Index* count;
  double* next_pvalue;
  std::uint8_t* end;
  bool* may_be_red_noise;  // whether red noise explains the series as well as its last few cycles

  // These have max_cycles elements for each series.
  CycleOutputs cycles;
  double* pvalue;
  std::uint8_t* relation;
  Index* related_cycle;
  Index* multiple;

  // These are null unless they are wanted, which needs a single series.
  CycleCurve* curve = nullptr;
  std::vector<StepCurve>* steps = nullptr;
};

void find_cycles(const CycleInput& input, const CycleOptions& options, const SearchOptions& search,
                 const DrawOptions& draws, const SearchOutputs& out);

}  // namespace tsextend
