// Runs all tests of the assumptions on the residuals of one series, and decides which to blame when
// several fail. The scores become the notes of a report, which docs/notes.md explains. The
// thresholds in this folder were set with the study of realistic designs that the same page
// describes.
#pragma once

#include "cycle/checks/groups.hpp"
#include "cycle/checks/omitted_terms.hpp"
#include "cycle/checks/spread.hpp"
#include "cycle/draws/draws.hpp"

namespace tsextend {

// A fit that leaves a smaller fraction of the sum of squares leaves only rounding, which is not
// worth testing.
inline constexpr double kLeastResidualShare = 1e-6;

class AssumptionChecker {
 public:
  // `draws` serves as scratch space.
  AssumptionChecker(const CycleOptions& options, CycleDraws& draws)
      : options_(options), draws_(draws), omitted_(options.trend) {}

  // `of_values` is the cycle as fitted to the values. `tested` holds what the test permutes: the
  // residuals of the baseline, or those of their ranks. Without notes, only `groups_vary` is found,
  // which the standard errors need.
  CycleChecks check(const std::shared_ptr<SharedDesign>& shared, const WaveFit& of_values,
                    const Residuals& tested);

 private:
  // Returns the dependence that the residuals have, which is measured only under white noise.
  Dependence check_residuals(const WaveFit& cycle, const Residuals& tested, const double* residuals,
                             double degrees, CycleChecks& out);
  bool check_own_cycles(const WaveFit& cycle, const Residuals& tested,
                        const GroupComparison& comparison, double searched, CycleChecks& out);

  // The best cycle need not lie at the frequency at which the spread varies, or at which the groups
  // differ. These two search for that frequency.
  double search_spread(const std::shared_ptr<SharedDesign>& shared);
  double search_own_cycles(const std::shared_ptr<SharedDesign>& shared, const Residuals& tested);

  const CycleOptions& options_;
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
