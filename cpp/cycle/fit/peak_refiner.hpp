// Evaluates the power at any frequency, and finds the maximum of a peak between trial frequencies.
#pragma once

#include <array>

#include "cycle/periodogram/sinusoid_basis.hpp"

namespace tsextend {

struct Trial {
  double frequency;
  double power;
  double variance_inflation;
};

class PeakRefiner {
 public:
  PeakRefiner(const Design& design, const Residuals& residuals, SinusoidBasis& basis)
      : design_(design), residuals_(residuals), basis_(basis) {}

  Trial at(double frequency);

  // Returns the part of the power that the first harmonic has by itself.
  double fundamental_power(double frequency);

  // Returns the highest point within about one step of the grid. A listed frequency stays as it is.
  Trial refined(double frequency);

 private:
  static constexpr Index kSide = 4;
  static constexpr Index kPoints = 2 * kSide;

  // Evaluates kSide points on each side of the centre, `step` apart.
  void around(const Trial& centre, double step, std::array<Trial, kPoints + 1>& out);

  const Design& design_;
  const Residuals& residuals_;
  SinusoidBasis& basis_;
};

}  // namespace tsextend
