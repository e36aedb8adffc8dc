// The regression that gives each cell its own baseline and its own cycle. A cell holds the values
// of one condition, or of one subject in one condition. Only the coefficients of regressors are
// shared.
//
// Each estimate of a cell is linear in the values y:
//
//   estimate = <w, y> - sum over e of coupling_e <q_e, y>.
//
// Here w holds the weights that the estimate would have without regressors, and is zero outside the
// cell. The q_e are the regressors, made orthonormal to each other and to all other columns.
#pragma once

#include <vector>

#include "base/regression/orthonormal_columns.hpp"
#include "cycle/model/options.hpp"
#include "cycle/model/regressors.hpp"
#include "cycle/model/sampling.hpp"

namespace tsextend {

struct Cell {
  IndexRange values;
  Index condition;
  Index subject;
};

struct CellFit {
  // For each cell, the coefficients of a cosine and a sine for each harmonic, and then the mean of
  // its baseline.
  std::vector<double> estimates;
  std::vector<double> residuals;
  std::vector<double> along_regressors;  // the products <q_e, y>
};

class CellRegression {
 public:
  // The groups of the sampling must be the cells.
  CellRegression(Sampling sampled, std::vector<Cell> cells, const Regressors& regressors,
                 const CompareOptions& options);

  Index size() const { return sampling.size(); }
  Index terms() const { return terms_; }      // of a cycle
  Index width() const { return terms_ + 1; }  // the number of estimates of a cell

  // The orthonormal columns have a layer for each degree of the polynomials, then for each term of
  // the cycles, and then for each regressor that was kept.
  const OrthonormalColumns& columns() const { return columns_; }
  Index first_regressor() const { return first_regressor_; }
  Index regressors() const { return columns_.layers() - first_regressor_; }
  const double* regressor(Index e) const { return columns_[first_regressor_ + e]; }

  // Whether a regressor was dropped because the cycles alone make it dependent.
  bool has_confounded_regressor() const { return has_confounded_regressor_; }

  const double* weights(Index estimate) const { return &weights_[estimate * size()]; }
  // Returns the couplings of all the estimates of a cell to one regressor.
  const double* couplings(Index cell, Index e) const {
    return &couplings_[(e * std::ssize(cells) + cell) * width()];
  }

  // Returns the summed variance of a cell's coefficients under errors of variance 1. It is infinite
  // if its times have too few distinct phases.
  double cycle_variance(Index cell) const { return cycle_variances_[cell]; }

  // Returns the expected sum of the squares of a cell's residuals, under errors of variance 1.
  double degrees_of_freedom(Index cell) const;

  void fit(const double* values, CellFit& out) const;

  const Sampling sampling;
  const std::vector<Cell> cells;

 private:
  void find_weights(Index cell, const std::vector<double>& sinusoids);
  void add_shared(const Regressors& regressors, OrthonormalColumns without_cycles);
  void estimate_alone(const double* values, double* out) const;

  Index terms_;
  Index first_regressor_ = 0;
  OrthonormalColumns columns_;
  std::vector<double> weights_;     // by estimate and value
  std::vector<double> mean_terms_;  // the mean of each cosine and sine, by cell
  std::vector<double> couplings_;   // by regressor, cell and estimate
  std::vector<double> cycle_variances_;
  bool has_confounded_regressor_ = false;
};

}  // namespace tsextend
