#include "fit/likelihood/series.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/runtime/machine.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {

void StandardSeries::read(const SeriesView& x, Index row, std::optional<double> mean) {
  require_memory(120 * static_cast<double>(x.length()), "the fit of a series of this length");
  values.resize(x.length());
  x.copy(row, 0, x.length(), values.data());
  x.require_no_infinity(row, 0, x.length(), values.data());
  while (!values.empty() && std::isnan(values.back())) values.pop_back();
  start = std::ranges::find_if(values, [](double y) { return !std::isnan(y); }) - values.begin();
  values.erase(values.begin(), values.begin() + start);

  double least = kInfinity;
  double most = -least;
  observed = 0;
  polling_for(length(), [&](Index t) {
    least = std::min(least, values[t]);
    most = std::max(most, values[t]);
    observed += std::isnan(values[t]) ? 0 : 1;
  });
  adjacent_pairs = observed - 1;
  stride = 1;
  if (has_gaps()) {
    adjacent_pairs = stride = 0;
    polling_for(length(), [&](Index t) {
      if (t == 0 || std::isnan(values[t])) return;
      adjacent_pairs += std::isnan(values[t - 1]) ? 0 : 1;
      if (stride != 1) stride = std::gcd(stride, t);
    });
  }
  has_known_mean = mean.has_value();
  is_constant = !(least < most);
  if (is_constant) return;

  // The values are halved and scaled by their range before they are summed, so that no sum
  // overflows.
  centre = mean.value_or(least / 2 + most / 2);
  scale = std::max(most / 2 - centre / 2, centre / 2 - least / 2);
  double sum = 0;
  polling_for(length(), [&](Index t) {
    values[t] = (values[t] / 2 - centre / 2) / scale;
    sum += std::isnan(values[t]) ? 0 : values[t];
  });
  scale *= 2;
  if (has_known_mean) return;
  const double average = sum / static_cast<double>(observed);
  polling_for(length(), [&](Index t) { values[t] -= average; });
  centre += scale * average;
}

}  // namespace tsextend
