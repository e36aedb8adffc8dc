#include "cycle/noise/red_noise.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "base/normal_scores.hpp"
#include "base/optimiser/bfgs.hpp"
#include "cycle/noise/lane_regression.hpp"

namespace tsextend {
namespace {

// There is always this much measurement noise, so that a repeated time leaves C regular. With the
// reciprocal odds, the noise is as good as white.
constexpr double kLeastOdds = 1e-8;

// Two components must lower -2 log likelihood by this much, which is half of what AIC charges for
// their two further parameters. Choosing them needlessly costs little, while missing them gives
// false cycles.
constexpr double kGainOfTwoComponents = 2;

// The reported estimates are those of one component, unless two gain this 0.5% point of
// chi-squared.
constexpr double kClearGain = 10.6;

// Returns numbers from `first` to `last` whose ratios are equal, and at most `ratio` if the
// limit on their count allows.
std::vector<double> geometric(double first, double last, double ratio, Index most) {
  const double steps = std::clamp(std::ceil(std::log(last / first) / std::log(ratio) - 1e-6), 1.0,
                                  static_cast<double>(most - 1));
  std::vector<double> numbers;
  for (Index i = 0; static_cast<double>(i) <= steps; ++i)
    numbers.push_back(first * std::pow(last / first, static_cast<double>(i) / steps));
  return numbers;
}

template <class Model>
RedParameters<Doubles> in_lanes(Model model) {
  RedParameters<Doubles> lanes;
  for (int i = 0; i < kDoubleLanes; ++i) {
    const RedParameters<double> own = model(i);
    lanes.timescale[i] = own.timescale;
    lanes.odds[i] = own.odds;
    lanes.ratio[i] = own.ratio;
    lanes.amplitude[i] = own.amplitude;
  }
  return lanes;
}

}  // namespace

// The restricted likelihood of one series, and the coordinates in which it is searched. Each bound
// of a parameter is a turning point of its coordinate, so an optimum there is an ordinary one.
class RedNoise::Likelihood final : public SearchSpace {
 public:
  struct Optimum {
    RedParameters<double> parameters;
    int components;
    double deviance;  // -2 log likelihood, apart from a constant
  };

  Likelihood(const RedNoise& noise, const NoiseRequest& request)
      : noise_(noise),
        design_(noise.design_),
        values_(design_.size()),
        residuals_(design_.size()),
        shortest_(std::log(noise.short_step_ / 8)),
        longest_(std::log(4 * design_.sampling.span)) {
    for (Index t = 0; t < design_.size(); ++t) values_[t] = splat<Doubles>(request.values[t]);
    if (!std::isnan(request.frequency))
      write_cycle_columns(design_, splat<Doubles>(request.frequency), cycle_);
  }

  // Leaves the filter of each lane's model in regression.filter.
  Doubles deviances(const RedParameters<Doubles>& models, int components) {
    set_filter(design_.sampling, noise_.variances_, models, components, regression.filter);
    const Doubles log_det =
        regression.fit_baseline(design_) - 2 * sum_of_logs(regression.filter.scale);
    const Doubles before = regression.baseline_residuals(values_.data(), residuals_.data());
    const auto cycle = regression.remove_cycle(cycle_, residuals_.data());
    const Doubles degrees =
        static_cast<double>(design_.size() - design_.baseline().count()) - cycle.rank;
    // The floor keeps the rounding of a perfect fit from steering the search.
    const Doubles squares = cycle.squares + 1e-20 * before;
    return log_det + cycle.log_det + degrees * log_lanes(squares) + squares * 0.0;
  }

  Optimum at(const RedParameters<double>& model, int components) {
    return {model, components, deviances(in_lanes([&](int) { return model; }), components)[0]};
  }

  RedParameters<double> best_of(const std::vector<RedParameters<double>>& models, int components) {
    std::vector<double> found(models.size());
    write_deviances([&](Index i) { return models[i]; }, components, found);
    return models[std::ranges::min_element(found) - found.begin()];
  }

  Optimum maximise(const std::vector<RedParameters<double>>& starts, int components) {
    components_ = components;
    unit_of_odds_ = noise_.least_odds(starts.front().timescale);
    std::vector<Point> points(starts.size());
    std::ranges::transform(starts, points.begin(),
                           [&](const auto& start) { return point_of(start); });
    const auto cost = [&](const double* first, std::span<double> costs, Accuracy /*accuracy*/) {
      write_deviances([&](Index i) { return model_at(first + i * size()); }, components, costs);
      for (double& each : costs) each *= kCostUnit;
    };
    const LocalOptimum best =
        optimiser_.minimise(*this, cost, points, Pruning::kDuplicates).front();
    return {model_at(best.point.data()), components, best.cost / kCostUnit};
  }

  Index size() const override { return Index{2} * components_; }

  // This is about the least curvature that a parameter has, if the data determine it at all.
  void expected_hessian(const Point& /*point*/, double* out) override {
    const double curvature = kCostUnit * (40 + 0.2 * static_cast<double>(design_.size()));
    for (Index i = 0; i < size() * size(); ++i) out[i] = i % (size() + 1) == 0 ? curvature : 0;
  }
  void make_canonical(Point& /*point*/) const override {}
  bool has_strayed(const Point& /*point*/) const override { return false; }

  LaneRegression regression;

 private:
  // In this unit, the optimiser stops when a step would gain under 0.001 in deviance.
  static constexpr double kCostUnit = 1e-3;

  // As the ratio nears 1, the two terms of a smooth covariance would cancel.
  static constexpr double kLargestRatio = 0.8;

  // Writes the deviance of model(i) to out[i], or infinity if it cannot be computed.
  template <class Model>
  void write_deviances(Model model, int components, std::span<double> out) {
    for (Index done = 0; done < std::ssize(out); done += kDoubleLanes) {
      const Index count = std::min<Index>(kDoubleLanes, std::ssize(out) - done);
      const Doubles found = deviances(
          in_lanes([&](Index i) { return model(done + std::min(i, count - 1)); }), components);
      for (Index i = 0; i < count; ++i)
        out[done + i] = std::isfinite(found[i]) ? found[i] : kInfinity;
    }
  }

  RedParameters<double> model_at(const double* u) const {
    const double fraction = (1 + std::sin(std::numbers::pi / 2 * u[0])) / 2;
    const double odds = unit_of_odds_ * std::pow(std::sinh(4 * u[1]), 2);
    RedParameters<double> model{std::exp(std::lerp(shortest_, longest_, fraction)),
                                std::min(kLeastOdds + odds, 1 / kLeastOdds)};
    if (components_ == 1) return model;
    model.ratio = kLargestRatio / std::cosh(4 * u[2]);
    model.amplitude = model.ratio * (std::pow(std::sinh(3 * u[3]), 2) - 1);
    return model;
  }

  // A start is kept off the turning points, where the gradient is zero.
  Point point_of(const RedParameters<double>& model) const {
    const double fraction = (std::log(model.timescale) - shortest_) / (longest_ - shortest_);
    Point point{std::asin(std::clamp(2 * fraction - 1, -0.95, 0.95)) * 2 / std::numbers::pi,
                std::max(0.1, std::asinh(std::sqrt(model.odds / unit_of_odds_)) / 4)};
    if (components_ == 1) return point;
    point.push_back(std::acosh(kLargestRatio / model.ratio) / 4);
    point.push_back(std::asinh(std::sqrt(1 + model.amplitude / model.ratio)) / 3);
    return point;
  }

  const RedNoise& noise_;
  const Design& design_;
  std::vector<Doubles> values_;
  std::vector<Doubles> residuals_;
  std::vector<Doubles> cycle_;
  double shortest_;  // the bounds on the log of the timescale
  double longest_;
  double unit_of_odds_ = 1;
  int components_ = 1;
  Bfgs optimiser_;
};

// If no group has two distinct times, the noise can only be shared by a group's values, and its
// intercept absorbs that. Any step then serves.
void RedNoise::measure_steps() {
  const std::vector<double>& times = design_.sampling.times;
  std::vector<double> steps;
  for (const auto [begin, end] : design_.sampling.groups) {
    for (Index i = begin + 1; i < end; ++i) {
      repeats_a_time_ |= times[i] == times[i - 1];
      if (times[i] > times[i - 1]) steps.push_back(times[i] - times[i - 1]);
    }
  }
  if (steps.empty()) steps.push_back(design_.sampling.span);
  mean_step_ = std::reduce(steps.begin(), steps.end()) / static_cast<double>(steps.size());
  const auto decile = steps.begin() + std::ssize(steps) / 10;
  std::ranges::nth_element(steps, decile);
  short_step_ = std::max(*decile, 1e-9 * design_.sampling.span);
}

// Over a step d, the red noise changes with a variance of about 2 d / timescale. Measurement noise
// starts to show at a seventh of that, and far sooner between values that share a time.
double RedNoise::least_odds(double timescale) const {
  return (repeats_a_time_ ? 0.03 : 0.3) * std::min(1.0, short_step_ / timescale);
}

// Beyond these odds, white noise swamps even the lowest frequencies.
double RedNoise::most_odds(double timescale) const {
  return std::max(
      3.0, std::min(2 * timescale / mean_step_, 3 * std::sqrt(design_.sampling.span / mean_step_)));
}

// The timescales run from half a short step to half the span, at a ratio of about 2.3. For each,
// the odds are zero, and then rise at a ratio of about 4. Both ratios grow if the limit of 9 values
// requires it, which bounds the cost of a draw. Close values determine odds x timescale far better
// than either, so all timescales share the same products. Otherwise a timescale would be chosen
// because one of its odds happens to fit.
void RedNoise::lay_out_grid() {
  grid_.push_back({short_step_ / 20, 1 / kLeastOdds});
  const double longest = std::max(design_.sampling.span / 2, short_step_);
  const std::vector<double> odds = geometric(least_odds(longest), most_odds(longest), 4, 9);
  const double ratio = odds[1] / odds[0];
  for (const double timescale : geometric(short_step_ / 2, longest, 2.3, 9)) {
    grid_.push_back({timescale, kLeastOdds});
    for (const double of_longest : odds) {
      const double own = of_longest / odds[0] * least_odds(timescale);
      if (own < most_odds(timescale) * std::sqrt(ratio)) grid_.push_back({timescale, own});
    }
  }
}

RedNoise::RedNoise(const Design& design, std::span<const double> inverse_errors)
    : design_(design), variances_(design.size(), 1) {
  if (!inverse_errors.empty()) {
    std::vector<double> sorted(inverse_errors.begin(), inverse_errors.end());
    const auto median = sorted.begin() + std::ssize(sorted) / 2;
    std::ranges::nth_element(sorted, median);
    // The floor keeps the smallest variance, at the least odds, above the rounding of the filter.
    std::ranges::transform(inverse_errors, variances_.begin(), [&](double inverse) {
      return std::clamp(std::pow(*median / inverse, 2), 1e-6, 1e30);
    });
  }
  measure_steps();
  lay_out_grid();
  const Index count = std::ssize(grid_);
  const auto degrees = static_cast<double>(design.size() - design.baseline().count());
  candidates_.resize(count);
  InnovationsFilter<Doubles> filter;
  for (Index k = 0; k < count; ++k, check_interrupt()) {
    if (k % kDoubleLanes == 0) {
      const auto models = in_lanes([&](Index i) { return grid_[std::min(k + i, count - 1)]; });
      set_filter(design.sampling, variances_, models, 1, filter);
    }
    auto& [whitening, penalty] = candidates_[k];
    whitening.assign(filter, static_cast<int>(k % kDoubleLanes), design.baseline());
    penalty = std::exp(whitening.log_determinant() / degrees);
  }
}

NoiseFit RedNoise::fit(const NoiseRequest& request, Whitening& own) const {
  const NoiseFit white{&candidates_.front().whitening, Correlation::kNone, grid_.front().timescale,
                       1};
  if (request.correlation == Correlation::kNone) return white;
  Likelihood likelihood(*this, request);
  const RedParameters<double> weak{mean_step_, 1};
  auto best = likelihood.maximise({request.start > 0 ? grid_[request.start] : weak}, 1);
  // White noise is reported as such, and not as red noise with a vanishing timescale or variance.
  if (!(best.deviance < likelihood.at(grid_.front(), 1).deviance - 0.02)) return white;

  const Likelihood::Optimum one = best;
  if (request.correlation != Correlation::kOneComponent) {
    // One component overstates the timescale of smooth noise, and splits the difference for 1/f.
    const auto [timescale, odds, ratio, amplitude] = best.parameters;
    // For very smooth noise the excess is so great that the likelihood is flat there, and a search
    // would never leave. So shorter timescales compete for that start.
    std::vector<RedParameters<double>> smooth;
    for (const double own :
         geometric(std::min(2 * short_step_, timescale / 2), timescale / 2, 2, 8))
      smooth.push_back({own, odds * timescale / own, 0.3, -0.27});
    const auto two = likelihood.maximise(
        {likelihood.best_of(smooth, 2), {3 * timescale, odds / 2, 0.05, 0.6}}, 2);
    const double needed = request.correlation == Correlation::kAsNeeded ? kGainOfTwoComponents : 0;
    if (two.deviance < best.deviance - needed) best = two;
  }
  InnovationsFilter<Doubles>& filter = likelihood.regression.filter;
  set_filter(design_.sampling, variances_, in_lanes([&](int) { return best.parameters; }),
             best.components, filter);
  own.assign(filter, 0, design_.baseline());

  const double gain = one.deviance - best.deviance;
  const Likelihood::Optimum& reported = gain > kClearGain ? best : one;
  const auto [timescale, odds, ratio, amplitude] = reported.parameters;
  const double mean_odds = odds * std::reduce(variances_.begin(), variances_.end()) /
                           static_cast<double>(variances_.size());
  return {.whitening = &own,
          .correlation =
              best.components == 1 ? Correlation::kOneComponent : Correlation::kTwoComponents,
          // This is the integral of the autocorrelation.
          .timescale = timescale * (1 + amplitude * ratio) / (1 + amplitude),
          .white_share = mean_odds / (1 + mean_odds),
          .components = reported.components,
          .timescales_score = best.parameters.amplitude > 0 ? chi_squared_score(gain, 2) : 0};
}

}  // namespace tsextend
