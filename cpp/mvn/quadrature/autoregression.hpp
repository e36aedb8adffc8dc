// Writes an ARMA series of orders up to (2, 2) as a moving average of a hidden autoregression w:
//
//   x_t = scale (w_t + theta_1 w_(t-1) + theta_2 w_(t-2)),
//   w_t = slope_1 w_(t-1) + slope_2 w_(t-2) + deviation e_t.
//
// The last two values of w are then a Markov state. Conditioning on Gaussian evidence about x keeps
// this form, with slopes and deviations that vary over time.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "mvn/guide/lookahead.hpp"

namespace tsextend {

struct HiddenAutoregression {
  // The chain starts with this many values of w from before the first time of the box.
  static constexpr Index kLead = 2;

  struct Transition {
    bool operator==(const Transition&) const = default;
    std::array<double, 2> slopes;
    double deviation;  // which is zero where x_t is given
    double intercept = 0;
    // The precision of w_t given the past and the later evidence, without the evidence at t.
    double precision = 1;
  };

  // MA roots inside the unit circle are replaced by their reciprocals. That leaves the distribution
  // of x unchanged, and keeps the past values of x informative about w.
  explicit HiddenAutoregression(const Process& process);

  // Returns the transition of each w_t, conditional on zeros at the given times and on the sites,
  // which may be empty. It comes from a backward information filter.
  std::vector<Transition> transitions(const Pattern& given, std::span<const Site> sites) const;

  std::array<double, 2> phi{};
  std::array<double, 2> theta{};
  double scale = 1;
  // These are the stationary standard deviation of w, and its correlation at lag 1.
  double deviation;
  double correlation;
};

}  // namespace tsextend
