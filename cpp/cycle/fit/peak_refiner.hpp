// Evaluates the power at any frequency, and finds the maximum of a peak between trial frequencies.
#pragma once

#include <array>
#include <optional>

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
  // Up to this multiple of its least value, the variance inflation rules no frequency out.
  static constexpr double kHarmlessInflation = 4;
  static constexpr Index kSide = 4;
  static constexpr Index kPoints = 2 * kSide;

  // Interpolates the power at four points about the centre, `step` apart. Returns the maximum of
  // that cubic, if it lies among them and nothing there calls for care.
  std::optional<Trial> top_of_cubic(double centre, double step);
  // Finds the same as refined(), for a peak of any shape.
  Trial searched(double frequency);

  // Evaluates kSide points on each side of the centre, `step` apart.
  void around(const Trial& centre, double step, std::array<Trial, kPoints + 1>& out);

  const Design& design_;
  const Residuals& residuals_;
  SinusoidBasis& basis_;
};

}  // namespace tsextend
