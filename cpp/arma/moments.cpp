// Autocovariances, and the covariance matrix of a series.
#include <algorithm>
#include <cmath>
#include <vector>

#include "arma/arma.hpp"
#include "arma/conditional/covariance.hpp"
#include "arma/lanes/groups.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {

namespace {

void autocovariance_of(const Process& process, Index lags, bool correlation, double* out) {
  const double scale = correlation ? 1 : process.covariance_scale();
  const double divisor = correlation ? process.variance() : 1;
  process.autocovariance(lags, out);
  polling_for(lags, [&](Index h) { out[h] = out[h] / divisor * scale; });
}

}  // namespace

void check(const Models& models) {
  const auto alone = [&](Index row, const Model& model, RowSpaces&) {
    models.naming(row, [&] { return Process(model); });
  };
  for_each_row(models, {1, [](LaneGroup&) { return 0U; }, alone, [](Index) {}});
}

void autocovariance(const Models& models, Index lags, bool correlation, double* out) {
  if (const Model* shared = models.shared()) {
    autocovariance_of(Process(*shared), lags, correlation, out);
    return;
  }
  const auto alone = [&](Index row, const Model& model, RowSpaces&) {
    models.naming(row,
                  [&] { autocovariance_of(Process(model), lags, correlation, out + row * lags); });
  };
  const auto without_model = [&](Index row) { std::fill_n(out + row * lags, lags, kMissing); };
  for_each_row(models, {lags, nullptr, alone, without_model});
}

void covariance_matrix(const Model& model, const SeriesView& conditions, bool correlation,
                       double* out) {
  const StateSpace space(model);
  const double scale = correlation ? 1 : space.process.covariance_scale();
  const Index m = conditions.length();
  Buffer<double> scratch(m);
  const double* values = conditions.read(0, 0, m, scratch.data());
  conditions.require_no_infinity(0, 0, m, values);
  Pattern given;
  find_pattern(values, m, given);
  std::vector<Index> free;
  for (Index t = 0; t < m; ++t) {
    if (given[t] == 0) free.push_back(t);
  }
  conditional_covariance(space, given, free, out);

  const Index f = std::ssize(free);
  std::vector<double> weights(f, 1.0);
  for (Index i = 0; correlation && i < f; ++i) weights[i] = 1 / std::sqrt(out[i * f + i]);
  if (!correlation && scale == 1) return;
  for_rows(f, static_cast<double>(f), [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      for (Index j = 0; j < f; ++j) out[i * f + j] *= weights[i] * weights[j] * scale;
      if (correlation) out[i * f + i] = 1;
    }
  });
}

}  // namespace tsextend
