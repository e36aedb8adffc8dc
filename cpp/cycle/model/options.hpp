// What the cycle test takes, and what it gives beside the engine's counts.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "base/obstacle.hpp"
#include "base/series/view.hpp"

namespace tsextend {

// Views of one shape. The others matter only where x is observed, but for the times, which all go
// into the grid.
struct CycleInput {
  const SeriesView* x;
  const SeriesView* times;
  const SeriesView* errors = nullptr;
  const SeriesView* groups = nullptr;  // equal numbers make a group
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
  bool shares_times = true;  // if so, times that allow no cycle are an error
};

// What the residuals of one series say about the assumptions of its test. Each score is a standard
// normal deviate if the assumption holds, and large if it does not. It is 0 where the departure is
// too small to matter, or cannot be judged.
struct CycleChecks {
  double autocorrelation_score = kMissing;  // with the sign of the correlation
  double red_noise_score = kMissing;        // NaN under white noise
  double replicate_score = kMissing;
  double spread_score = kMissing;
  double groups_score = kMissing;
  double trend_score = kMissing;
  double harmonics_score = kMissing;
  double multiple_score = kMissing;

  double autocorrelation = kMissing;  // from one time to the next
  double multiple = kMissing;         // of the period, that multiple_score is for
  double trend_power = kMissing;      // of one more degree in the baseline
  double degrees = kMissing;  // of freedom that the fit leaves, with replicates counted as one
  double repeats_a_time = 0;  // 1 if some group does, which red noise does not allow
  bool groups_vary = false;   // whether standard errors should allow for that
};

// Of one series. If it cannot be tested, all from the frequency on is NaN.
struct CycleFit {
  double observed = 0;
  double lowest = kMissing;  // trial frequency
  double highest = kMissing;
  double trials = 0;
  double lattice_step = 0;
  double groups = 0;
  double smallest_group = 0;
  Obstacle obstacle = Obstacle::kNone;

  double frequency = kMissing;
  double amplitude = kMissing;
  double peak_time = kMissing;
  double baseline = kMissing;
  double period_error = kMissing;
  double amplitude_error = kMissing;
  double peak_time_error = kMissing;
  double timescale = kMissing;

  // For the notes of a report.
  double span = kMissing;   // of the observed times
  double rival = kMissing;  // another frequency that fits about as well
  double amplification =
      kMissing;            // of the coefficients' variance; infinite if a column is dropped
  double rank = kMissing;  // the columns of the cycle that the times can tell apart
  CycleChecks checks{};
};

// What only a series that is tested alone keeps.
struct CycleCurve {
  std::vector<double> frequencies;
  std::vector<double> power;
  double centre = 0;                 // the time of phase 0
  std::vector<double> coefficients;  // of a cosine and a sine for each harmonic
  std::vector<double> nodes;         // trend + 1 times
  std::vector<double> levels;        // the mean baseline at them
  std::vector<double> baselines;     // each value's own, at its position in x
};

}  // namespace tsextend
