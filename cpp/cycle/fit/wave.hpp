// A periodic wave with H harmonics, as a function of the phase x in radians:
//
//   sum over k <= H of (a_k cos(k x) + b_k sin(k x)).
#pragma once

#include <cmath>
#include <complex>
#include <numbers>
#include <tuple>
#include <utility>
#include <vector>

#include "base/simd/dot.hpp"

namespace tsextend {

struct Wave {
  // Writes a derivative of cos(x), sin(x), cos(2 x), ... Derivative 0 is the functions themselves.
  void terms(double phase, int derivative, double* out) const {
    const std::complex<double> first = std::polar(1.0, phase);
    std::complex<double> unit = 1;
    for (Index k = 1; 2 * k <= std::ssize(coefficients); ++k) {
      std::complex<double> term = unit *= first;
      for (int i = 0; i < derivative; ++i) term *= std::complex<double>(0, static_cast<double>(k));
      *out++ = term.real();
      *out++ = term.imag();
    }
  }

  double at(double phase, int derivative = 0) {
    scratch.resize(coefficients.size());
    terms(phase, derivative, scratch.data());
    return dot(coefficients.data(), scratch.data(), std::ssize(scratch));
  }

  // Returns the wave and its derivative, at the phase that has this cosine and sine.
  std::pair<double, double> level_and_slope(double cosine, double sine) const {
    double level = 0;
    double slope = 0;
    double re = cosine;
    double im = sine;
    for (std::size_t j = 0; j < coefficients.size(); j += 2) {
      level += coefficients[j] * re + coefficients[j + 1] * im;
      slope += (1 + static_cast<double>(j) / 2) * (coefficients[j + 1] * re - coefficients[j] * im);
      std::tie(re, im) = std::pair(re * cosine - im * sine, im * cosine + re * sine);
    }
    return {level, slope};
  }

  // Returns the phase at which sign x the wave is greatest. The slope is sampled at 16 phases for
  // each harmonic. Each change of its sign is then located by Newton's method, with bisection as a
  // safeguard.
  double extreme(double sign) {
    if (coefficients.size() == 2) return std::atan2(sign * coefficients[1], sign * coefficients[0]);
    const Index count = 8 * std::ssize(coefficients);
    const double step = 2 * std::numbers::pi / static_cast<double>(count);
    double best = 0;
    for (Index i = 0; i < count; ++i) {
      double phase = static_cast<double>(i) * step;
      if (sign * at(phase, 1) < 0 || sign * at(phase + step, 1) > 0) continue;
      double low = phase;
      double high = phase + step;
      for (int round = 0; round < 12; ++round) {
        const double slope = at(phase, 1);
        (sign * slope > 0 ? low : high) = phase;
        const double next = phase - slope / at(phase, 2);
        phase = next >= low && next <= high ? next : (low + high) / 2;
      }
      if (sign * at(phase) > sign * at(best)) best = phase;
    }
    return best;
  }

  // a_1, b_1, a_2, b_2, ...
  std::vector<double> coefficients;
  std::vector<double> scratch;
};

}  // namespace tsextend
