#include "cycle/fit/wave_estimates.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tsextend {
namespace {

// Returns half the quantile of Student's t that has the tail area of a normal deviate of 2. This is
// the series 26.7.5 of Abramowitz and Stegun, which is good to 2% from two degrees of freedom up.
double student_inflation(double degrees) {
  const double x = 1 / std::max(degrees, 2.0);
  return 1 + x * (1.25 + x * (1.53125 + x * (1.4414 + x * 0.9315)));
}

// The level of red noise near one frequency is known less well than a variance, as if from a fifth
// of the residual degrees of freedom. That is calibrated on 40 values, where two standard errors
// would otherwise cover the truth 86 to 92% of the time. Shorter series need little more.
double red_noise_inflation(double degrees) { return student_inflation(std::max(6.0, degrees / 5)); }

}  // namespace

void mean_weights(const SharedDesign& shared, const Whitening& whitening,
                  std::vector<double>& out) {
  out = (shared.noise->is_estimated() ? shared.design.uniform : whitening).scale();
  for (double& each : out) each *= each;
}

// Returns the sandwich estimate. A group with a fraction h of the influence has residuals whose
// variance is too small by about 1 - h. The result is also widened, so that two standard errors
// cover the truth as often as they would with many groups.
double WaveEstimator::error_between_groups(const WaveRegression& regression) const {
  const double all = sum_of_squares(influence_.data(), std::ssize(influence_));
  double variance = 0;
  double squared_shares = 0;
  for (const auto& [begin, end] : regression.shared.design.sampling.groups) {
    const double share = sum_of_squares(&influence_[begin], end - begin) / all;
    const double moved = dot(&influence_[begin], regression.residuals + begin, end - begin);
    variance += moved * moved / std::max(1 - share, 0.1);
    squared_shares += share * share;
  }
  return all > 0 ? std::sqrt(variance) * student_inflation(1 / squared_shares - 1) : 0;
}

void WaveEstimator::estimate(const WaveRegression& regression, Wave& wave, CycleFit& out) {
  constexpr double kTwoPi = 2 * std::numbers::pi;
  const Design& design = regression.shared.design;
  const Sampling& sampling = design.sampling;
  const Index n = design.size();
  const double frequency = out.frequency;
  double deviation = std::sqrt(sum_of_squares(regression.residuals, n) / regression.degrees);
  if (regression.shared.noise->is_estimated()) deviation *= red_noise_inflation(regression.degrees);
  influence_.resize(n);
  const auto standard_error = [&](std::span<const double> gradient, double by_cycles) {
    regression.write_influence(gradient, by_cycles, influence_.data());
    return std::max(deviation * std::sqrt(sum_of_squares(influence_.data(), n)),
                    out.checks.groups_vary ? error_between_groups(regression) : 0);
  };

  wave.find_shape(shape_);
  out.amplitude = shape_.amplitude;
  const double mean_time = dot(regression.weights, sampling.times.data(), n);
  const double turns = shape_.peak / kTwoPi;
  const double peak = (turns + std::round(frequency * mean_time - turns)) / frequency;
  if (design.trials.is_grid()) {
    out.peak_time = sampling.centre + peak;
    const double cycles = frequency * sampling.span;
    out.period_error =
        regression.determines_frequency ? standard_error({}, 1) / cycles / frequency : kInfinity;
  } else {
    out.peak_time = sampling.within_period(peak, 1 / frequency);
  }

  // If the times make a sine or a cosine vanish, a cycle of any size could hide in it.
  out.amplitude_error = out.peak_time_error = kInfinity;
  if (!regression.determines_wave) return;
  out.amplitude_error = standard_error(shape_.amplitude_gradient, 0);
  out.peak_time_error =
      standard_error(shape_.peak_gradient, -kTwoPi * peak / sampling.span) / (kTwoPi * frequency);
  if (design.harmonics > 1)
    out.peak_time_error *= shape_.flat_top_inflation(standard_error(shape_.curvature_gradient, 0));
}

}  // namespace tsextend
