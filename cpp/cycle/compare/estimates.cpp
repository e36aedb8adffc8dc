#include "cycle/compare/estimates.hpp"

#include <cmath>
#include <numbers>

namespace tsextend {

std::span<const ConditionEstimates> ConditionEstimator::estimate(const Comparison& comparison,
                                                                 double period,
                                                                 const ValueScale& scale,
                                                                 ConditionFit& fit) {
  // A standardised amplitude below this is rounding, and has no peak.
  constexpr double kLeastAmplitude = 1e-13;
  constexpr double kTwoPi = 2 * std::numbers::pi;
  const Index terms = comparison.regression.terms();
  const double per_radian = period / kTwoPi;
  estimates_.assign(comparison.conditions, {});
  baseline_gradient_.assign(terms + 1, 0);
  baseline_gradient_[terms] = 1;
  for (Index c = 0; c < comparison.conditions; ++c) {
    const double* own = &fit.estimates[c * (terms + 1)];
    WaveShape& shape = c == 0 ? reference_ : other_;
    wave_.coefficients.assign(own, own + terms);
    wave_.find_shape(shape);
    for (auto* gradient :
         {&shape.amplitude_gradient, &shape.peak_gradient, &shape.curvature_gradient})
      gradient->push_back(0);
    const auto error = [&](const std::vector<double>& gradient,
                           const double* of_reference = nullptr) {
      return comparison.standard_error(fit, {c, gradient.data(), of_reference});
    };
    if (terms > 2) {
      const double inflation = shape.flat_top_inflation(error(shape.curvature_gradient));
      for (double& each : shape.peak_gradient) each *= inflation;
    }
    ConditionEstimates& out = estimates_[c];
    out.baseline = scale.level_of(own[terms]);
    out.baseline_error = scale.size_of(error(baseline_gradient_));
    out.amplitude = scale.size_of(shape.amplitude);
    out.amplitude_error = scale.size_of(error(shape.amplitude_gradient));
    out.amplitude_change = out.amplitude - estimates_[0].amplitude;
    out.amplitude_change_error =
        c == 0
            ? 0
            : scale.size_of(error(shape.amplitude_gradient, reference_.amplitude_gradient.data()));
    if (shape.amplitude < kLeastAmplitude) continue;
    out.peak_time = comparison.regression.sampling.within_period(shape.peak * per_radian, period);
    out.peak_time_error = error(shape.peak_gradient) * per_radian;
    if (reference_.amplitude < kLeastAmplitude) continue;
    const double shift = shape.peak - reference_.peak;
    out.peak_shift = (shift - kTwoPi * std::nearbyint(shift / kTwoPi)) * per_radian;
    out.peak_shift_error =
        c == 0 ? 0 : error(shape.peak_gradient, reference_.peak_gradient.data()) * per_radian;
  }
  return estimates_;
}

}  // namespace tsextend
