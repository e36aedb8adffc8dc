// The inputs of the functions on cycles, and their outputs other than the engine's counts.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "base/failure_reason.hpp"
#include "base/series/view.hpp"

namespace tsextend {

// All views have the same shape. All times that are not NaN help to choose the trial frequencies,
// and the later views are read only where x is observed.
struct CycleInput {
  // Whether all series have the same times, groups, subjects and regressors.
  bool shares_design() const {
    const auto is_shared = [](const SeriesView* view) {
      return view == nullptr || view->is_repeated();
    };
    return is_shared(times) && is_shared(groups) && is_shared(subjects) &&
           std::ranges::all_of(regressors, &SeriesView::is_repeated);
  }

  const SeriesView* x;
  const SeriesView* times;
  const SeriesView* errors = nullptr;
  const SeriesView* groups = nullptr;  // equal numbers make a group
  std::span<const SeriesView> regressors = {};
  const SeriesView* subjects = nullptr;  // these split the groups further
};

struct CycleOptions {
  std::vector<double> frequencies;  // if there are none, a grid is searched
  std::optional<std::pair<double, double>> period_range;
  double oversample = 5;
  Index harmonics = 1;
  Index trend = 0;
  bool ranks = false;
  bool is_red = false;
  bool is_tested = true;     // whether any permutations are drawn
  bool has_notes = true;     // whether to find the checks and the rival, which serve only a report
  bool shares_times = true;  // if so, times that allow no cycle are an error
};

// The tests of the assumptions, on the residuals of one series. Each score is a standard normal
// deviate if its assumption holds, and is large if it does not. It is 0 where the departure is too
// small to matter, or cannot be judged.
struct CycleChecks {
  double autocorrelation_score = kMissing;  // with the sign of the correlation
  double red_noise_score = kMissing;        // NaN under white noise
  double timescales_score = kMissing;       // of red noise with a second, faster component
  double replicate_score = kMissing;
  double spread_score = kMissing;
  double groups_score = kMissing;
  double trend_score = kMissing;
  double harmonics_score = kMissing;
  double multiple_score = kMissing;

  double autocorrelation = kMissing;  // from one time to the next
  double multiple = kMissing;         // the multiple of the period that multiple_score tests
  double trend_power = kMissing;      // the power that one more degree of trend would have
  double outlier = kMissing;          // the position in x of a gross outlier in red noise, or NaN
  double degrees = kMissing;  // the residual degrees of freedom, counting replicates as one value
  // whether the groups' cycles differ enough to widen the standard errors
  bool groups_vary = false;
};

// The results for one series. If it cannot be tested, all fields from `frequency` on are NaN.
struct CycleFit {
  double observed = 0;
  double lowest = kMissing;  // the lowest and the highest trial frequency
  double highest = kMissing;
  double trials = 0;
  double lattice_step = 0;
  double groups = 0;
  double smallest_group = 0;
  FailureReason failure = FailureReason::kNone;

  double frequency = kMissing;
  double amplitude = kMissing;
  double peak_time = kMissing;
  double baseline = kMissing;
  double period_error = kMissing;
  double amplitude_error = kMissing;
  double peak_time_error = kMissing;
  double timescale = kMissing;
  double white_share = kMissing;

  // These serve only the notes of a report.
  double span = kMissing;                // of the observed times
  double rival = kMissing;               // another frequency that fits about as well
  double variance_inflation = kMissing;  // over its least value; infinite if a column was dropped
  double rank = kMissing;       // the number of the cycle's columns that the times can tell apart
  double noise_components = 0;  // of the red noise that is reported
  CycleChecks checks{};
};

// The options of a comparison between conditions.
struct CompareOptions {
  Index conditions;  // their number; the first is the reference
  double period;
  Index harmonics;
  Index trend;
};

// The results of such a comparison for one condition. The last four are differences from the
// reference.
struct ConditionEstimates {
  double baseline = kMissing;
  double baseline_error = kMissing;
  double amplitude = kMissing;
  double amplitude_error = kMissing;
  double peak_time = kMissing;
  double peak_time_error = kMissing;
  double amplitude_change = kMissing;
  double amplitude_change_error = kMissing;
  double peak_shift = kMissing;
  double peak_shift_error = kMissing;
};

// The fitted model, which is kept only for a series that is analysed alone.
struct FittedCurve {
  double centre = 0;                 // the time of phase 0
  std::vector<double> coefficients;  // of a cosine and a sine, for each harmonic of each cycle
  std::vector<double> nodes;         // trend + 1 times
  std::vector<double> levels;  // the mean baseline at them, with the regressors at their means
  std::vector<double> slopes;  // the coefficient of each regressor
  std::vector<double> means;   // the weighted mean of each regressor

  // These have an element for each position of x. The effect is the part of the baseline that comes
  // from the regressors' departure from their means, and is empty if there are none.
  std::vector<double> baselines;
  std::vector<double> effects;
};

// The periodogram of such a series, with its fitted model.
struct CycleCurve {
  std::vector<double> frequencies;
  std::vector<double> power;
  FittedCurve fitted;
};

}  // namespace tsextend
