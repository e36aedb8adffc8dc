#include "cycle/compare/cells.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "cycle/model/fourier_sums.hpp"
#include "cycle/model/polynomials.hpp"

namespace tsextend {

CellRegression::CellRegression(Sampling sampled, std::vector<Cell> given_cells,
                               const Regressors& regressors, const CompareOptions& options)
    : sampling(std::move(sampled)),
      cells(std::move(given_cells)),
      terms_(2 * options.harmonics),
      columns_(polynomial_baseline(sampling, options.trend)),
      weights_(width() * size()) {
  const Index n = size();
  OrthonormalColumns without_cycles = regressors.empty() ? OrthonormalColumns() : columns_;
  std::vector<double> sinusoids(terms_ * n);
  for (Index k = 0; k < options.harmonics; ++k)
    sinusoid_at(sampling.times, static_cast<double>(k + 1) / options.period, &sinusoids[2 * k * n],
                &sinusoids[(2 * k + 1) * n]);
  const double least =
      sampling.least_share(static_cast<double>(options.harmonics) / options.period);
  for (Index j = 0; j < terms_; ++j, check_interrupt()) {
    double* next = columns_.next();
    for (const auto [begin, end] : sampling.groups) {
      const double factor = 1 / std::sqrt(static_cast<double>(end - begin));
      for (Index i = begin; i < end; ++i) next[i] = sinusoids[j * n + i] * factor;
    }
    columns_.add_layer(sampling.groups, least);
  }
  first_regressor_ = columns_.layers();
  for (Index cell = 0; cell < std::ssize(cells); ++cell) find_weights(cell, sinusoids);
  add_shared(regressors, std::move(without_cycles));
}

// With the QR factorisation of a cell's sinusoids, the weights of its coefficients are the rows of
// R^-1 Q'. Back substitution gives them from the last one up.
void CellRegression::find_weights(Index cell, const std::vector<double>& sinusoids) {
  const auto [begin, end] = cells[cell].values;
  const Index count = end - begin;
  const auto own = [&, begin = begin](auto& array, Index j) { return &array[j * size() + begin]; };
  double variance = 0;
  mean_terms_.resize((cell + 1) * terms_);
  std::fill_n(own(weights_, terms_), count, 1 / static_cast<double>(count));
  for (Index k = terms_ - 1; k >= 0; --k) {
    const double* q = columns_[first_regressor_ - terms_ + k] + begin;
    const double diagonal = dot(q, own(sinusoids, k), count);
    if (diagonal == 0) {
      variance = kInfinity;
      break;
    }
    double* w = own(weights_, k);
    add_multiple(w, 1 / diagonal, q, count);
    for (Index j = k + 1; j < terms_; ++j)
      add_multiple(w, -dot(q, own(sinusoids, j), count) / diagonal, own(weights_, j), count);
    variance += sum_of_squares(w, count);
    const double mean =
        std::reduce(own(sinusoids, k), own(sinusoids, k) + count) / static_cast<double>(count);
    mean_terms_[cell * terms_ + k] = mean;
    add_multiple(own(weights_, terms_), -mean, w, count);
  }
  cycle_variances_.push_back(variance);
}

void CellRegression::estimate_alone(const double* values, double* out) const {
  for (const Cell& cell : cells) {
    for (Index k = 0; k < width(); ++k)
      *out++ = dot(weights(k) + cell.values.begin, values + cell.values.begin, cell.values.size());
  }
}

// The coupling to q_e is the estimate, without regressors, of the combination of regressors whose
// residual is q_e. A baseline includes the mean effect of the regressors, so its coupling comes
// only through the cycle.
void CellRegression::add_shared(const Regressors& regressors, OrthonormalColumns without_cycles) {
  const Index count = std::ssize(cells) * width();
  for (const std::vector<double>& given : regressors) {
    const StandardRegressor regressor(given);
    const auto is_added_to = [&](OrthonormalColumns& columns) {
      const Index before = columns.count();
      std::ranges::copy(regressor.values, columns.next());
      columns.add(regressor.least);
      return columns.count() > before;
    };
    const bool is_new = is_added_to(without_cycles);
    if (!is_added_to(columns_)) {
      has_confounded_regressor_ |= is_new;
      continue;
    }
    const Index e = this->regressors() - 1;
    couplings_.resize((e + 1) * count);
    double* own = &couplings_[e * count];
    estimate_alone(regressor.values.data(), own);
    for (Index before = 0; before < e; ++before)
      add_multiple(own, -dot(this->regressor(before), regressor.values.data(), size()),
                   couplings(0, before), count);
    for (Index i = 0; i < count; ++i) own[i] /= columns_.norm(first_regressor_ + e);
    for (Index cell = 0; cell < std::ssize(cells); ++cell, own += width())
      own[terms_] = -dot(own, &mean_terms_[cell * terms_], terms_);
    check_interrupt();
  }
}

double CellRegression::degrees_of_freedom(Index cell) const {
  const IndexRange own = cells[cell].values;
  auto degrees = static_cast<double>(own.size());
  for (Index layer = 0; layer < columns_.layers(); ++layer)
    degrees -= sum_of_squares(columns_[layer] + own.begin, own.size());
  return degrees;
}

void CellRegression::fit(const double* values, CellFit& out) const {
  out.estimates.resize(cells.size() * width());
  estimate_alone(values, out.estimates.data());
  out.along_regressors.resize(regressors());
  for (Index e = 0; e < regressors(); ++e) {
    out.along_regressors[e] = dot(regressor(e), values, size());
    add_multiple(out.estimates.data(), -out.along_regressors[e], couplings(0, e),
                 std::ssize(out.estimates));
  }
  out.residuals.assign(values, values + size());
  columns_.remove_from(out.residuals.data());
}

}  // namespace tsextend
