// Generalised least squares by dense algebra, as a reference that shares no code with the core.
#pragma once

#include <cmath>
#include <functional>
#include <vector>

#include "base/index.hpp"

namespace tsextend::testing {

using Column = std::vector<double>;

// Factors a symmetric matrix as L L', and returns the rows of L.
inline std::vector<Column> cholesky(Index n, const std::function<double(Index, Index)>& entry) {
  std::vector<Column> rows(n, Column(n));
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j <= i; ++j) {
      double rest = entry(i, j);
      for (Index k = 0; k < j; ++k) rest -= rows[i][k] * rows[j][k];
      rows[i][j] = i == j ? std::sqrt(rest) : rest / rows[j][j];
    }
  }
  return rows;
}

struct DenseFit {
  Column coefficients;
  double squares = 0;             // of the whitened residuals
  double log_det_covariance = 0;  // log det C
  double log_det_gram = 0;        // log det(X' C^-1 X)
};

// Regresses y on the columns, when its errors have this covariance C.
inline DenseFit dense_fit(const Column& y, std::vector<Column> columns,
                          const std::function<double(Index, Index)>& covariance) {
  const Index n = std::ssize(y);
  const Index k = std::ssize(columns);
  const std::vector<Column> root = cholesky(n, covariance);
  columns.push_back(y);
  for (Column& column : columns) {
    for (Index i = 0; i < n; ++i) {
      for (Index j = 0; j < i; ++j) column[i] -= root[i][j] * column[j];
      column[i] /= root[i][i];
    }
  }
  // The last row of this factor holds the projections of y, and then the norm of its residuals.
  const std::vector<Column> factor = cholesky(k + 1, [&](Index a, Index b) {
    double sum = 0;
    for (Index i = 0; i < n; ++i) sum += columns[a][i] * columns[b][i];
    return sum;
  });
  DenseFit fit{Column(k), factor[k][k] * factor[k][k]};
  for (Index i = 0; i < n; ++i) fit.log_det_covariance += 2 * std::log(root[i][i]);
  for (Index a = k - 1; a >= 0; --a) {
    fit.log_det_gram += 2 * std::log(factor[a][a]);
    double rest = factor[k][a];
    for (Index b = a + 1; b < k; ++b) rest -= factor[b][a] * fit.coefficients[b];
    fit.coefficients[a] = rest / factor[a][a];
  }
  return fit;
}

}  // namespace tsextend::testing
