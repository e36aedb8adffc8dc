#include "fit/choice/roots.hpp"

#include <algorithm>
#include <cmath>

#include "base/constants.hpp"

namespace tsextend {

RootMargins root_margins(const Factors& factors) {
  const auto distance = [](Root a, Root b) { return std::sqrt(std::norm(a - b)); };
  RootMargins least{kInfinity, kInfinity, kInfinity, kInfinity};
  for (const int ar : {0, 2}) {
    const std::vector<Root> of_ma = inverse_roots(factors[ar + 1]);
    for (const Root b : of_ma)
      least.ma_from_circle = std::min(least.ma_from_circle, 1 - distance(b, 0));
    for (const Root a : inverse_roots(factors[ar])) {
      if (ar == 0) least.ar_from_one = std::min(least.ar_from_one, distance(a, 1));
      least.ar_from_circle = std::min(least.ar_from_circle, 1 - distance(a, 0));
      for (const Root b : of_ma) least.ar_from_ma = std::min(least.ar_from_ma, distance(a, b));
    }
  }
  return least;
}

}  // namespace tsextend
