#include "cycle/compare/wald.hpp"

#include <algorithm>

#include "base/regression/sweep.hpp"

namespace tsextend {
namespace {

void find_visits(const CellRegression& regression, WaldTables<double>& tables) {
  const std::vector<double>& times = regression.sampling.times;
  for (const Cell& cell : regression.cells) {
    for (Index i = cell.values.begin; i < cell.values.end; ++i) {
      if (tables.regressors == 0 && i + 1 < cell.values.end && times[i + 1] == times[i]) continue;
      tables.visit_ends.push_back(i + 1);
      for (Index layer = 1; layer <= tables.columns; ++layer)
        tables.entries.push_back(
            layer < regression.columns().layers() ? regression.columns()[layer][i] : 0);
    }
    tables.last_visits.push_back(std::ssize(tables.visit_ends));
  }
  tables.replicates = tables.visit_ends.front();
  for (Index visit = 0; const Index end : tables.visit_ends) {
    if (end != ++visit * tables.visit_ends.front()) tables.replicates = 0;
  }
}

// Returns the rows of L. Each has the own columns of every condition, and then the regressors once.
OrthonormalColumns orthonormal_differences(const CellRegression& regression,
                                           const WaldTables<double>& tables) {
  const Index own = tables.own_columns;
  OrthonormalColumns rows;
  rows.reset(tables.conditions * own + tables.regressors);
  const auto add_estimate = [&](Index c, Index k, double sign, double* row) {
    const auto [begin, end] = regression.cells[c].values;
    for (Index j = 0; j < own; ++j)
      row[c * own + j] = sign * dot(regression.weights(k) + begin,
                                    regression.columns()[1 + j] + begin, end - begin);
    for (Index e = 0; e < tables.regressors; ++e)
      row[tables.conditions * own + e] -= sign * regression.couplings(c, e)[k];
  };
  for (Index c = 1; c < tables.conditions; ++c) {
    for (Index k = 0; k < tables.terms; ++k, check_interrupt()) {
      double* row = rows.next();
      std::fill_n(row, rows.size(), 0);
      add_estimate(c, k, 1, row);
      add_estimate(0, k, -1, row);
      rows.add(0);
    }
  }
  return rows;
}

}  // namespace

WaldTables<double> make_wald_tables(const CellRegression& regression) {
  WaldTables<double> tables;
  const Index conditions = tables.conditions = std::ssize(regression.cells);
  const Index own = tables.own_columns = regression.first_regressor() - 1;
  const Index shared = tables.regressors = regression.regressors();
  tables.terms = regression.terms();
  tables.columns = round_up(own + shared, 2);
  find_visits(regression, tables);
  const OrthonormalColumns rows = orthonormal_differences(regression, tables);
  const auto of_regressors = [&](Index i) { return rows[i] + conditions * own; };
  for (Index i = 0; i < rows.count(); ++i) {
    for (Index c = 0; c < conditions; ++c) {
      std::vector<double>& out = tables.differences;
      out.insert(out.end(), rows[i] + c * own, rows[i] + (c + 1) * own);
      out.insert(out.end(), of_regressors(i), of_regressors(i) + shared);
      out.resize(round_up(std::ssize(out), 2));
    }
  }
  std::vector<double> product(shared);
  for (Index c = 0; c < conditions; ++c, check_interrupt()) {
    const auto [begin, end] = regression.cells[c].values;
    tables.inverse_degrees.push_back(1 / regression.degrees_of_freedom(c));
    for (Index e = 0; e < shared * shared; ++e) {
      tables.regressor_grams.push_back(dot(regression.regressor(e / shared) + begin,
                                           regression.regressor(e % shared) + begin, end - begin));
    }
    for (Index i = 0; i < rows.count(); ++i) {
      multiply(tables.regressor_grams.data() + c * shared * shared, of_regressors(i), shared,
               product.data());
      for (Index j = 0; j <= i; ++j) {
        tables.covariances.push_back(dot(rows[i] + c * own, rows[j] + c * own, own) +
                                     dot(product.data(), of_regressors(j), shared));
      }
    }
  }
  return tables;
}

WaldTables<float> in_single_precision(const WaldTables<double>& tables) {
  const auto rounded = [](const std::vector<double>& numbers) {
    std::vector<float> floats(numbers.size());
    std::ranges::transform(numbers, floats.begin(), [](double x) { return static_cast<float>(x); });
    return floats;
  };
  return {tables.conditions,
          tables.terms,
          tables.own_columns,
          tables.regressors,
          tables.columns,
          tables.visit_ends,
          tables.last_visits,
          tables.replicates,
          rounded(tables.entries),
          rounded(tables.differences),
          rounded(tables.covariances),
          rounded(tables.regressor_grams),
          rounded(tables.inverse_degrees)};
}

}  // namespace tsextend
