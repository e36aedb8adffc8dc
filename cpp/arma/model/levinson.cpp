#include "arma/model/levinson.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/runtime/parallel.hpp"
#include "base/simd/lanes.hpp"

namespace tsextend {
namespace {

// The partial autocorrelations, or nothing if one is outside (-1, 1): then, and only then, a root
// is on or inside the unit circle.
template <class T>
std::optional<std::vector<T>> step_down(std::vector<T> phi) {
  Pacer pacer;
  for (Index last = std::ssize(phi) - 1; last >= 0; --last) {
    const T partial = phi[last];
    if (partial == T{0}) continue;
    if (!(abs(partial) < T{1})) return std::nullopt;
    const T scale = T{1} / ((T{1} - partial) * (T{1} + partial));
    for (Index i = 0, j = last - 1; i <= j; ++i, --j) {
      const T front = phi[i];
      const T back = phi[j];
      phi[i] = (front + partial * back) * scale;
      phi[j] = (back + partial * front) * scale;
    }
    pacer.spend(last);
  }
  return phi;
}

std::vector<DoubleDouble> step_up(const std::vector<DoubleDouble>& partials) {
  const Index p = std::ssize(partials);
  DoubleDouble unexplained = 1;
  for (const DoubleDouble partial : partials) unexplained *= (1 - partial) * (1 + partial);
  std::vector<DoubleDouble> gamma(p + 1);
  std::vector<DoubleDouble> phi(p);
  gamma[0] = 1 / unexplained;
  Pacer pacer;
  Index order = 0;  // phi is zero from here on
  for (Index last = 0; last < p; ++last) {
    const DoubleDouble partial = partials[last];
    if (partial != 0) {
      for (Index i = 0, j = last - 1; i <= j; ++i, --j) {
        const DoubleDouble front = phi[i];
        const DoubleDouble back = phi[j];
        phi[i] = front - partial * back;
        phi[j] = back - partial * front;
      }
      phi[last] = partial;
      order = last + 1;
    }
    for (Index i = 0; i < order; ++i) gamma[last + 1] += phi[i] * gamma[last - i];
    pacer.spend(order);
  }
  return gamma;
}

// Whether the model stays stationary when its polynomial moves by the rounding error of its
// coefficients. Changes of the constant and linear terms push a root in two directions, so one of
// the four moves it inwards.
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

// Bisects on the radius: ar_i radius^i is stationary exactly when all roots lie outside it.
template <class T>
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
    std::vector<T> phi(ar.begin(), ar.end());
    T power = 1;
    for (T& coefficient : phi) coefficient *= power *= radius;
    (step_down(phi) ? inside : outside) = radius;
  }
  return inside > 0 ? outside : 0;
}

[[noreturn]] void refuse(std::span<const double> ar) {
  constexpr std::size_t kShown = 6;
  constexpr std::size_t kHighOrder = 200;
  const auto text = [](double value, int digits) {
    std::array<char, 32> buffer{};
    std::snprintf(buffer.data(), buffer.size(), "%.*g", digits, value);
    return std::string(buffer.data());
  };
  std::string message = "ar = [";
  for (std::size_t i = 0; i < std::min(ar.size(), kShown); ++i) {
    message += (i > 0 ? ", " : "") + text(ar[i], 15);
  }
  const double modulus = ar.size() < kHighOrder ? smallest_root_modulus<DoubleDouble>(ar)
                                                : smallest_root_modulus<double>(ar);
  message += ar.size() > kShown ? ", ...]" : "]";
  message += " is not stationary: the smallest root modulus of its polynomial is " +
             text(modulus, 6) + ", and it must exceed 1 by more than rounding error. ";
  message += ar[0] == 1 ? "If this is a statsmodels lag polynomial, those are written differently: "
                          "drop the leading 1 and change the sign of the rest"
                        : "Use smaller coefficients, or difference the series";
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
