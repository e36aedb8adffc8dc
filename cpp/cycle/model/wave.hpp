// A periodic wave with H harmonics, as a function of the phase x in radians:
//
//   sum over k <= H of (a_k cos(k x) + b_k sin(k x)).
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <tuple>
#include <utility>
#include <vector>

#include "base/simd/dot.hpp"

namespace tsextend {

// The size and the timing of a wave, with their derivatives by its coefficients.
struct WaveShape {
  // The delta method takes the curvature at the peak as known. But noise in the upper harmonics
  // adds small sharp bumps, and the fitted peak lies on one of them. This returns a factor that
  // widens the error of the peak, given the standard error of that curvature. It is calibrated on
  // sine waves fitted with 2 to 5 harmonics, whose peak times two errors then cover about 90% of
  // the time or more, and not 60 to 80%.
  double flat_top_inflation(double curvature_error) const {
    constexpr double kHarmless = 0.2;
    return 1 + 3 * std::max(0.0, curvature_error / curvature - kHarmless);
  }

  double amplitude = 0;  // half the range
  double peak = 0;       // the phase of the maximum
  double curvature = 0;  // minus the second derivative there
  std::vector<double> amplitude_gradient;
  std::vector<double> peak_gradient;
  std::vector<double> curvature_gradient;  // apart from its sign; unset for a single harmonic
};

struct Wave {
  double squares() const { return sum_of_squares(coefficients.data(), std::ssize(coefficients)); }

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

  void find_shape(WaveShape& out) {
    const Index count = std::ssize(coefficients);
    for (auto* each : {&out.amplitude_gradient, &out.peak_gradient, &out.curvature_gradient})
      each->resize(count);
    if (count == 2) {
      out.amplitude = out.curvature = std::sqrt(squares());
      out.peak = std::atan2(coefficients[1], coefficients[0]);
      const double cosine = out.amplitude > 0 ? coefficients[0] / out.amplitude : 1;
      const double sine = out.amplitude > 0 ? coefficients[1] / out.amplitude : 0;
      out.amplitude_gradient = {cosine, sine};
      out.peak_gradient = {-sine / out.amplitude, cosine / out.amplitude};
      return;
    }
    out.peak = extreme(1);
    const double trough = extreme(-1);
    out.amplitude = (at(out.peak) - at(trough)) / 2;
    out.curvature = -at(out.peak, 2);
    terms(out.peak, 0, out.amplitude_gradient.data());
    terms(out.peak, 1, out.peak_gradient.data());
    terms(out.peak, 2, out.curvature_gradient.data());
    terms(trough, 0, scratch.data());
    for (Index j = 0; j < count; ++j) {
      out.amplitude_gradient[j] = (out.amplitude_gradient[j] - scratch[j]) / 2;
      out.peak_gradient[j] /= out.curvature;
    }
  }

  // a_1, b_1, a_2, b_2, ...
  std::vector<double> coefficients;
  std::vector<double> scratch;
};

}  // namespace tsextend
