// The power at one frequency, and the top of its peak between the trial frequencies.
#pragma once

#include <array>

#include "cycle/power/local_basis.hpp"

namespace tsextend {

struct Trial {
  double frequency;
  double power;
  double amplification;
};

class Polisher {
 public:
  Polisher(const Design& design, const Residuals& residuals, LocalBasis& basis)
      : design_(design), residuals_(residuals), basis_(basis) {}

  Trial at(double frequency);

  // The part of the power that the first harmonic has by itself.
  double fundamental_power(double frequency);

  // The highest point within one step of a grid. A listed frequency stays as it is.
  Trial polished(double frequency);

 private:
  static constexpr Index kSide = 4;
  static constexpr Index kPoints = 2 * kSide;

  void around(const Trial& centre, double step, std::array<Trial, kPoints + 1>& out);

  const Design& design_;
  const Residuals& residuals_;
  LocalBasis& basis_;
};

}  // namespace tsextend
