// Autocovariances and the variance matrix.
#include <cmath>
#include <vector>

#include "arma/arma.hpp"
#include "arma/conditional/covariance.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {

void autocovariance(const Model& model, Index lags, bool correlation, double* out) {
  const Process process(model);
  const double scale = correlation ? 1 : process.covariance_scale();
  const double divisor = correlation ? process.variance() : 1;
  process.autocovariance(lags, out);
  paced_for(lags, [&](Index h) { out[h] = out[h] / divisor * scale; });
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
