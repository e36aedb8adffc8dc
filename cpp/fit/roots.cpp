#include "fit/roots.hpp"

#include <algorithm>
#include <cmath>

#include "base/constants.hpp"

namespace tsextend {

RootMargins root_margins(std::span<const double> ar, std::span<const double> ma) {
  const std::vector<Root> of_ma = inverse_roots(ma);
  const auto distance = [](Root a, Root b) { return std::sqrt(std::norm(a - b)); };
  RootMargins least{kInfinity, kInfinity, kInfinity, kInfinity};
  for (const Root b : of_ma)
    least.ma_from_circle = std::min(least.ma_from_circle, 1 - distance(b, 0));
  for (const Root a : inverse_roots(ar)) {
    least.ar_from_one = std::min(least.ar_from_one, distance(a, 1));
    least.ar_from_circle = std::min(least.ar_from_circle, 1 - distance(a, 0));
    for (const Root b : of_ma) least.ar_from_ma = std::min(least.ar_from_ma, distance(a, b));
  }
  return least;
}

}  // namespace tsextend
