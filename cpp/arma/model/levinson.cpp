#include "arma/model/levinson.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "arma/model/extended_arrays.hpp"
#include "arma/model/partials.hpp"
#include "base/series/view.hpp"

namespace tsextend {
namespace {

// Returns the partial autocorrelations, or nothing if a root is on or inside the unit circle.
std::optional<std::vector<DoubleDouble>> step_down(std::vector<DoubleDouble> phi) {
  if (!(to_partials(phi.data(), std::ssize(phi)) > 0)) return std::nullopt;
  return phi;
}

std::vector<DoubleDouble> step_up(const std::vector<DoubleDouble>& partials) {
  const Index p = std::ssize(partials);
  DoubleDouble unexplained = 1;
  for (const DoubleDouble partial : partials) unexplained *= (1 - partial) * (1 + partial);
  std::vector<DoubleDouble> gamma(p + 1);
  std::vector<DoubleDouble> phi(p);
  gamma[0] = 1 / unexplained;
  Poller poller;
  Index order = 0;  // phi is zero from here on
  for (Index last = 0; last < p; ++last) {
    const DoubleDouble partial = partials[last];
    if (partial != 0) {
      add_mirrored(std::span(phi).first(last), -partial);
      phi[last] = partial;
      order = last + 1;
    }
    gamma[last + 1] = convolved(std::span(phi).first(order), &gamma[last]);
    poller.tick(order);
  }
  return gamma;
}

// Returns whether the model stays stationary when its polynomial moves by the rounding error of its
// coefficients. Changes of the constant and the linear term push a root in two different
// directions, so one of the four changes moves it inwards.
bool survives_rounding(std::span<const double> ar) {
  double error = 0;
  for (const double coefficient : ar) error += std::abs(coefficient) * 0x1p-52;
  for (const double change : {error, -error}) {
    std::vector<DoubleDouble> phi(ar.begin(), ar.end());
    phi[0] += change;
    if (!step_down(phi)) return false;
    for (std::size_t i = 0; i < ar.size(); ++i) phi[i] = ar[i] / (DoubleDouble{1} + change);
    if (!step_down(phi)) return false;
  }
  return true;
}

// Finds the modulus by bisection. The coefficients ar_i radius^i are stationary exactly when all
// roots lie outside the radius.
double smallest_root_modulus(std::span<const double> ar) {
  // Every root is at least half of min |ar_i|^(-1/i) (Fujiwara's bound).
  double inside = 1;
  for (std::size_t i = 0; i < ar.size(); ++i) {
    inside = std::min(inside, std::pow(std::abs(ar[i]), -1.0 / static_cast<double>(i + 1)));
  }
  inside /= 2;
  double outside = 1;
  while (outside > inside * (1 + 1e-7) && inside > 0) {
    const double radius = std::sqrt(inside) * std::sqrt(outside);
    std::vector<DoubleDouble> phi(ar.begin(), ar.end());
    DoubleDouble power = 1;
    for (DoubleDouble& coefficient : phi) coefficient *= power *= radius;
    (step_down(phi) ? inside : outside) = radius;
  }
  return inside > 0 ? outside : 0;
}

[[noreturn]] void refuse(std::span<const double> ar) {
  constexpr std::size_t kShown = 6;
  std::string message = "ar = [";
  for (std::size_t i = 0; i < std::min(ar.size(), kShown); ++i) {
    message += (i > 0 ? ", " : "") + briefly(ar[i], 15);
  }
  const double modulus = smallest_root_modulus(ar);
  message += ar.size() > kShown ? ", ...]" : "]";
  message += " is not stationary: the smallest root modulus of its polynomial is " +
             briefly(modulus, 6) + ", and it must exceed 1 by more than rounding error. ";
  const bool has_unit_root =
      std::abs(std::accumulate(ar.begin(), ar.end(), -1.0)) < 1e-9 && modulus > 1 - 1e-4;
  if (has_unit_root) {
    message += std::ranges::count(ar, 0.0) + 1 == std::ssize(ar) && ar[0] == 1
                   ? "This is a random walk"
                   : "It has a unit root, as a random walk does";
    message += ": model the differences of the series, and sum them up with numpy.cumsum";
  } else {
    message += ar[0] == 1
                   ? "If this is a statsmodels lag polynomial, those are written differently: "
                     "drop the leading 1 and change the sign of the rest"
                   : "Use smaller coefficients, or difference the series";
  }
  throw std::invalid_argument(message);
}

}  // namespace

std::vector<DoubleDouble> partial_autocorrelations(std::span<const double> ar) {
  auto partials = step_down(std::vector<DoubleDouble>(ar.begin(), ar.end()));
  if (!partials) refuse(ar);
  return std::move(*partials);
}

std::vector<DoubleDouble> stationary_ar_autocovariance(std::span<const double> ar) {
  std::vector<DoubleDouble> gamma = step_up(partial_autocorrelations(ar));
  // A root within rounding of the circle puts the variance far above this.
  constexpr double kSuspectVariance = 1e6;
  if (!(gamma[0] < kSuspectVariance) && !survives_rounding(ar)) refuse(ar);
  return gamma;
}

}  // namespace tsextend
