#include "mvn/quadrature/recursion.hpp"

#include <algorithm>

namespace tsextend {

double Recursion::normalise(std::span<Doubles> masses) {
  Doubles sums{};
  for (const Doubles mass : masses) sums += mass;
  const double sum = sum_of_lanes(sums);
  const double inverse = 1 / sum;
  for (Doubles& mass : masses) mass *= inverse;
  return sum;
}

double Recursion::relative_change(std::span<const Doubles> masses, const Doubles* earlier) {
  Doubles changes{};
  Doubles sizes{};
  for (const Doubles mass : masses) {
    changes = larger(abs(mass - *earlier++), changes);
    sizes = larger(mass, sizes);
  }
  using Array = std::array<double, kDoubleLanes>;
  return std::ranges::max(std::bit_cast<Array>(changes)) /
         std::ranges::max(std::bit_cast<Array>(sizes));
}

double depth_of_exits(const Box& box, std::span<const double> deviations,
                      const BoxOptions& options) {
  // The probability of having left is at least that of the likeliest exit so far.
  const Index count = options.cumulative ? 1 : box.size();
  double depth = kInfinity;
  for (Index i = 0; i < count; ++i) {
    depth = std::min(depth, std::min(-box.limits[i].lower, box.limits[i].upper) / deviations[i]);
  }
  return std::max(depth, 0.0);
}

}  // namespace tsextend
