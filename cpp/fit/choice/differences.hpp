// Chooses how often to difference a series, as Hyndman and Khandakar (2008) and Wang, Smith and
// Hyndman ("Characteristic-based clustering for time series data", 2006) do. Criteria cannot decide
// that, since each choice has the likelihood of other data.
#pragma once

#include <span>
#include <vector>

#include "fit/choice/options.hpp"

namespace tsextend {

// Returns the statistic of Kwiatkowski, Phillips, Schmidt and Shin (1992) for the null hypothesis
// that a series is stationary about its mean. It is the mean square of the partial sums, over n
// times the long-run variance. Gaps are closed up.
double kpss_statistic(std::vector<double> values);

// Returns 1 - Var(remainder) / Var(season + remainder), for the decomposition by STL (Cleveland,
// Cleveland, McRae and Terpenning, 1990). It needs more than two seasons, and skips gaps.
double seasonal_strength(std::span<const double> values, Index season);

// Takes a seasonal difference if the seasonal strength is above 0.64. Then takes differences until
// the KPSS test accepts, or the variation is within `rounding`. Each order is the
// nearest one on offer, and they add up to at most `most` unless the offer forces more.
Differencing choose_differencing(std::vector<double> values, double rounding, Index most,
                                 const FitOptions& options);

}  // namespace tsextend
