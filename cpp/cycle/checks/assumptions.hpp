// Checks the residuals of one series against all that its null hypothesis assumes.
#pragma once

#include "cycle/checks/groups.hpp"
#include "cycle/checks/omitted_terms.hpp"
#include "cycle/checks/spread.hpp"
#include "cycle/draws/draws.hpp"

namespace tsextend {

// A fit that leaves a smaller share than this leaves only rounding, which follows no assumption.
inline constexpr double kLeastResidualShare = 1e-6;

// One thread's working state.
class AssumptionChecker {
 public:
  // `draws` serves as scratch space.
  explicit AssumptionChecker(CycleDraws& draws) : draws_(draws) {}

  // `of_values` is the cycle as fitted to the values. `tested` holds what the test permutes: the
  // residuals of the baseline, or those of their ranks.
  CycleChecks check(const std::shared_ptr<SharedDesign>& shared, const WaveFit& of_values,
                    const Residuals& tested, const CycleOptions& options);

 private:
  // Returns the dependence that the residuals have, which is measured only under white noise.
  Dependence check_residuals(const WaveFit& cycle, const Residuals& tested, const double* residuals,
                             double degrees, CycleChecks& out);
  bool check_own_cycles(const WaveFit& cycle, const Residuals& tested,
                        const GroupComparison& comparison, double searched, CycleChecks& out);

  // A search may find no cycle at the frequency at which the spread varies, or the groups differ.
  double search_spread(const std::shared_ptr<SharedDesign>& shared);
  double search_own_cycles(const std::shared_ptr<SharedDesign>& shared, const Residuals& tested);

  CycleDraws& draws_;
  WaveFit of_ranks_;
  WaveFit elsewhere_;  // at the best frequency of the groups' own cycles
  const WaveFit* prepared_for_ = nullptr;
  GroupCheck groups_;
  DependenceCheck dependence_;
  OmittedTermsCheck omitted_;
  SpreadCheck spread_;
};

}  // namespace tsextend
