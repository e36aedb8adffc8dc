#include "cycle/fit/red_analysis.hpp"

#include <algorithm>
#include <cmath>

#include "base/normal_scores.hpp"
#include "cycle/fit/peak_refiner.hpp"

namespace tsextend {
namespace {

// Whether the likelihood ratio exceeds what chance gives about once in 500 searches.
bool is_clear(const Design& design, double statistic) {
  const double deviance = -design.degrees_of_freedom(design.columns()) * std::log1p(-statistic);
  return deviance > chi_squared_at(2.9, static_cast<double>(design.columns())) +
                        2 * std::log(design.independent_trials());
}

}  // namespace

// At each frequency, the curve is the likelihood ratio under the best of three candidates: the best
// with the cycle, the best without it, and white noise. Their powers are approximate, so the curve
// is scaled to peak at the statistic.
void RedAnalysis::write_curve(const LikelihoodRatio::Result& result, std::span<double> curve) {
  LikelihoodRatio& ratio = draws_.likelihood_ratio();
  std::ranges::fill(curve, 0);
  std::vector<Index> candidates{result.candidate, result.null_candidate, 0};
  std::ranges::sort(candidates);
  candidates.erase(std::ranges::unique(candidates).begin(), candidates.end());
  for (const Index candidate : candidates) {
    const double excess = ratio.misfit(candidate) / ratio.misfit(result.null_candidate);
    std::ranges::transform(
        curve, ratio.power(candidate), curve.begin(),
        [&](double best, double power) { return std::max(best, 1 - excess * (1 - power)); });
  }
  const double highest = std::ranges::max(curve);
  for (double& each : curve) each = highest > 0 ? each / highest * statistic : statistic;
}

void RedAnalysis::run(const std::shared_ptr<SharedDesign>& shared, const double* values,
                      BaselineFit& fit, ExchangeableResiduals& out, std::span<double> curve) {
  const Design& design = shared->design;
  const NoiseModel& noise = *shared->noise;
  // A large trend would cancel in the sums of squares, so the analysis starts from the residuals.
  detrended_.resize(design.size());
  fit.whitening().colour(fit.z.data(), detrended_.data());
  LikelihoodRatio& ratio = draws_.likelihood_ratio();
  ratio.start(shared);
  ratio.set_series(0, detrended_.data(), nullptr);
  const LikelihoodRatio::Result result = ratio.compute(1, nullptr).front();
  statistic = result.statistic;
  if (!curve.empty()) write_curve(result, curve);

  fit.fit(noise.candidates()[result.candidate].whitening, values, 0);
  const std::span<const double> power = design.trials.is_grid()
                                            ? ratio.power(result.candidate)
                                            : draws_.power(shared, fit.residuals());
  const double least = std::ranges::max(power) * (1 - 1e-9);
  const auto best = std::ranges::find_if(power, [&](double each) { return !(each < least); });
  chosen = choose_frequency(design, fit.residuals(), fit.residuals(), power, best - power.begin(),
                            draws_.basis());

  NoiseRequest request{.values = detrended_.data(),
                       .correlation = Correlation::kAsNeeded,
                       .start = result.candidate,
                       .frequency = chosen.frequency};
  const NoiseFit left = noise.fit(request, with_cycle_);
  timescales_score = left.timescales_score;
  fit.fit(*left.whitening, values, 0);
  if (design.trials.is_grid())
    chosen.frequency =
        PeakRefiner(design, fit.residuals(), draws_.basis()).refined(chosen.frequency).frequency;

  // Smooth noise could absorb a true cycle, so the null hypothesis has two components only if the
  // residuals of the cycle need them too.
  request.correlation = std::max(left.correlation, Correlation::kOneComponent);
  request.start = result.null_candidate;
  request.frequency = kMissing;
  const NoiseFit null = noise.fit(request, out.generator);
  if (null.whitening != &out.generator) out.generator = *null.whitening;
  null_.fit(out.generator, detrended_.data(), 0);
  out.set(shared, null_, {});
  reported = is_clear(design, statistic) ? left : null;
}

}  // namespace tsextend
