// The design of a cycle test: everything that the power depends on, except the values and their
// noise. Series with the same times, groups and regressors share one design.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "cycle/model/frequencies.hpp"
#include "cycle/model/sampling.hpp"
#include "cycle/model/whitening.hpp"

namespace tsextend {

// The parts of a baseline. Its layers hold the groups' polynomials, then the regressors, and then
// any cycles that are already known.
struct BaselineParts {
  Index first_regressor = 0;  // the number of its layer
  Index first_cycle = 0;
  std::vector<double> known_frequencies = {};  // of all the harmonics of those cycles
};

struct Design {
  // The first layer of the baseline must hold its intercepts: a constant on each of some ranges
  // that cover all values. Any columns may follow. Every support must be a union of groups.
  Design(Sampling sampled, OrthonormalColumns baseline, std::vector<IndexRange> blocks,
         const TrialFrequencies& trials, Index harmonics,
         std::optional<BaselineParts> parts = std::nullopt)
      : sampling(std::move(sampled)),
        uniform(std::move(baseline)),
        blocks(std::move(blocks)),
        trials(trials),
        harmonics(harmonics),
        parts(std::move(parts).value_or(
            BaselineParts{this->baseline().layers(), this->baseline().layers()})),
        first_refitted_layer(std::ranges::includes(this->blocks, this->baseline().supports(0), {},
                                                   &IndexRange::begin, &IndexRange::begin)
                                 ? 1
                                 : 0) {}

  Index size() const { return sampling.size(); }

  // The nuisance columns, which are fitted with and without the cycle.
  const OrthonormalColumns& baseline() const { return uniform.baseline(); }
  bool has_one_intercept() const { return baseline().supports(0).size() == 1; }
  Index refitted_layers() const { return baseline().layers() - first_refitted_layer; }

  // Whether a frequency lies at least 1 / span from those of the known cycles, which is the
  // Rayleigh criterion. The power at any other trial frequency is taken as 0.
  bool is_resolvable(double frequency) const {
    return std::ranges::all_of(parts.known_frequencies, [&](double known) {
      return std::abs(frequency - known) * sampling.span >= 1;
    });
  }
  bool is_tried(Index trial) const {
    return parts.known_frequencies.empty() || is_resolvable(trials[trial]);
  }

  // The number of the cycle's columns, which are a cosine and then a sine for each harmonic.
  Index columns() const { return 2 * harmonics; }

  // Returns the residual degrees of freedom after the baseline and this many of the cycle's
  // columns. A frequency that was searched for on a grid takes one more.
  double degrees_of_freedom(Index fitted_columns) const {
    return static_cast<double>(size() - baseline().count() - fitted_columns -
                               (trials.is_grid() ? 1 : 0));
  }

  // At the default oversampling, the highest of F trial frequencies behaves like the highest of F /
  // 2 independent ones.
  double independent_trials() const { return std::max(1.0, static_cast<double>(trials.count) / 2); }

  // The variance inflation of a fit is the trace of the inverse Gram matrix of the cycle's whitened
  // columns, after the baseline is removed from them. It is least if the times cover all phases
  // evenly, since each column then has a sum of squares of 1/2.
  double least_inflation() const { return 2 * static_cast<double>(columns()); }

  Sampling sampling;
  Whitening uniform;  // for equal errors

  // The exchangeability blocks. They cover all values, and permutations stay within them.
  std::vector<IndexRange> blocks;

  TrialFrequencies trials;
  Index harmonics;
  BaselineParts parts;

  // If no block crosses from one intercept to another, permuted residuals still sum to zero under
  // each intercept. A draw then needs to refit only the later layers of the baseline.
  Index first_refitted_layer;
};

// The whitened residuals of a baseline, scaled to a norm of 1.
struct Residuals {
  const Whitening* whitening;
  const double* z;
};

}  // namespace tsextend
