// All that the power of a series depends on, but for its values and their errors.
#pragma once

#include <utility>

#include "cycle/model/frequencies.hpp"
#include "cycle/model/metric.hpp"

namespace tsextend {

struct Design {
  Design(Sampling sampled, const TrialFrequencies& trials, Index harmonics)
      : sampling(std::move(sampled)), trials(trials), harmonics(harmonics) {
    plain.set_plain(sampling);
  }

  Index size() const { return sampling.size(); }

  // A cosine and then a sine, for each harmonic.
  Index columns() const { return 2 * harmonics; }

  // The values less the terms that are fitted: so many columns, the baseline and a searched period.
  double degrees_of_freedom(Index fitted_columns) const {
    return static_cast<double>(size() - sampling.terms - fitted_columns -
                               (trials.is_grid() ? 1 : 0));
  }

  // The trace of the inverse Gram matrix, where the times spread evenly over all phases.
  double least_amplification() const { return 4 * static_cast<double>(harmonics); }

  Sampling sampling;
  TrialFrequencies trials;
  Index harmonics;
  Metric plain;
};

// Whitened residuals of a baseline, scaled to a norm of 1.
struct Residuals {
  const Metric* metric;
  const double* z;
};

}  // namespace tsextend
