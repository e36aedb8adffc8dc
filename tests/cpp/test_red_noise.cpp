// The red-noise filter, its fit and the likelihood ratio, against dense generalised least squares.
#include <algorithm>
#include <numbers>

#include "cycle/draws/draws.hpp"
#include "cycle/draws/terms.hpp"
#include "cycle/model/polynomials.hpp"
#include "cycle/noise/red_noise.hpp"
#include "dense.hpp"
#include "support.hpp"

namespace tsextend::testing {
namespace {

using Covariance = std::function<double(Index, Index)>;

// Two groups with a linear trend each, at uneven times of which every fifth is repeated. The
// errors have a median of 1.
struct Record {
  Record(Index n, TrialFrequencies trials, double amplitude)
      : n(n), split(n / 3), times(n), values(n), inverse_errors(n), columns(4, Column(n)) {
    Noise noise;
    for (Index i = 0; i < n; ++i) {
      times[i] = static_cast<double>(i < split ? 2 * i : i - split) + 0.9 * noise.uniform();
      if (i % 5 == 4 && i != split) times[i] = times[i - 1];
      inverse_errors[i] = std::pow(2, i % 3 - 1);
      columns[i < split ? 0 : 1][i] = 1;
      columns[i < split ? 2 : 3][i] = times[i];
    }
    Column shocks(n);
    for (double& each : shocks) each = noise.normal();
    values = coloured(shocks, {4, 0.2});
    for (Index i = 0; i < n; ++i) values[i] += amplitude * std::cos(times[i]);
    Sampling sampling(times, {{0, split}, {split, n}});
    OrthonormalColumns baseline = polynomial_baseline(sampling, 1);
    Design design(std::move(sampling), std::move(baseline), {{0, split}, {split, n}}, trials, 1);
    shared = std::make_shared<SharedDesign>(std::move(design), NoiseKind::kRed, NoiseKind::kRed,
                                            inverse_errors);
  }

  const RedNoise& noise() const { return dynamic_cast<const RedNoise&>(*shared->noise); }

  Covariance covariance(RedParameters<double> model) const {
    return [this, model](Index i, Index j) {
      if ((i < split) != (j < split)) return 0.0;
      const double lag = std::abs(times[i] - times[j]) / model.timescale;
      const double fast = model.amplitude != 0 ? model.amplitude * std::exp(-lag / model.ratio) : 0;
      const double white = model.odds * (1 + model.amplitude) / std::pow(inverse_errors[i], 2);
      return std::exp(-lag) + fast + (i == j ? white : 0);
    };
  }

  Column coloured(Column z, RedParameters<double> model) const {
    const std::vector<Column> root = cholesky(n, covariance(model));
    for (Index i = n - 1; i >= 0; --i) z[i] = dot(root[i].data(), z.data(), i + 1);
    return z;
  }

  std::vector<Column> with_cycle(double frequency) const {
    std::vector<Column> all = columns;
    for (const double shift : {0.0, 0.25}) {
      Column& wave = all.emplace_back();
      for (const double time : times)
        wave.push_back(std::cos(2 * std::numbers::pi * (frequency * time - shift)));
    }
    return all;
  }

  double deviance(const Column& y, const std::vector<Column>& fitted,
                  RedParameters<double> model) const {
    const DenseFit fit = dense_fit(y, fitted, covariance(model));
    return fit.log_det_covariance + fit.log_det_gram +
           static_cast<double>(n - std::ssize(fitted)) * std::log(fit.squares);
  }

  // Returns y less the cycle that fits it best under one candidate.
  Column without_cycle(Column y, double frequency, Index candidate) const {
    const std::vector<Column> all = with_cycle(frequency);
    const Column found = dense_fit(y, all, covariance(noise().parameters(candidate))).coefficients;
    for (Index i = 0; i < n; ++i) y[i] -= found[4] * all[4][i] + found[5] * all[5][i];
    return y;
  }

  // Returns the least deviance of y over all candidates, and the candidate that has it.
  std::pair<double, Index> best_candidate(const Column& y) const {
    std::pair<double, Index> best{kInfinity, 0};
    for (Index c = 0; c < std::ssize(noise().candidates()); ++c)
      best = std::min(best, {deviance(y, columns, noise().parameters(c)), c});
    return best;
  }

  // Returns the statistic by its definition, with exact powers and with every candidate refitted.
  double statistic(const Column& y) const {
    const auto [null, best] = best_candidate(y);
    const TrialFrequencies& trials = shared->design.trials;
    double least = null;
    for (const Index candidate : {best, Index{0}}) {
      std::pair<double, double> peak{kInfinity, 0};
      for (Index i = 0; i < trials.count; ++i) {
        const Covariance errors = covariance(noise().parameters(candidate));
        peak = std::min(peak, {dense_fit(y, with_cycle(trials[i]), errors).squares, trials[i]});
      }
      least = std::min(least, best_candidate(without_cycle(y, peak.second, candidate)).first);
    }
    return -std::expm1((least - null) / static_cast<double>(n - 4));
  }

  Index n;
  Index split;
  Column times;
  Column values;
  Column inverse_errors;
  std::vector<Column> columns;
  std::shared_ptr<SharedDesign> shared;
};

const TrialFrequencies kGrid{.lowest = 0.04, .highest = 0.45, .count = 60, .listed = {}};
const std::array kOneFrequency{0.16};
const TrialFrequencies kListed{
    .lowest = 0.16, .highest = 0.16, .count = 1, .listed = kOneFrequency};

Whitening whitening_of(const Record& record, RedParameters<double> model) {
  Column variances;
  for (const double each : record.inverse_errors) variances.push_back(1 / (each * each));
  InnovationsFilter<Doubles> filter;
  set_filter(record.shared->design.sampling, variances,
             {splat<Doubles>(model.timescale), splat<Doubles>(model.odds),
              splat<Doubles>(model.ratio), splat<Doubles>(model.amplitude)},
             model.amplitude == 0 ? 1 : 2, filter);
  Whitening whitening;
  whitening.assign(filter, 0, record.shared->design.baseline());
  return whitening;
}

TEST_CASE("the red-noise filter is the Cholesky factor of its covariance") {
  const Record record(30, kGrid, 0);
  const Column& z = record.values;
  for (const RedParameters<double> model :
       {RedParameters<double>{3, 0.1}, {9, 1e-4, 0.1, 2}, {5, 0.01, 0.4, -0.4}}) {
    const Whitening whitening = whitening_of(record, model);
    Column expected = record.coloured(z, model);
    Column found(30);
    whitening.colour(z.data(), found.data());
    // A whitening has its own unit.
    for (const double unit = found[0] / expected[0]; double& each : expected) each *= unit;
    for (Index i = 0; i < 30; ++i) CHECK(std::abs(found[i] - expected[i]) < 1e-10);
    whitening.whiten(expected.data(), found.data());
    for (Index i = 0; i < 30; ++i) CHECK(std::abs(found[i] - z[i]) < 1e-9);
    whitening.whiten_transposed(z.data(), found.data());
    CHECK(dot(found.data(), expected.data(), 30) == doctest::Approx(sum_of_squares(z.data(), 30)));
  }
}

TEST_CASE("the red-noise fit maximises the dense restricted likelihood") {
  for (const double frequency : {kMissing, 0.5 / std::numbers::pi}) {
    const Record record(90, kGrid, std::isnan(frequency) ? 0 : 3);
    Whitening own;
    const NoiseFit fit = record.noise().fit({.values = record.values.data(),
                                             .correlation = Correlation::kOneComponent,
                                             .frequency = frequency},
                                            own);
    const double odds = fit.white_share / (1 - fit.white_share) / ((4 + 1 + 0.25) / 3);
    const auto fitted = std::isnan(frequency) ? record.columns : record.with_cycle(frequency);
    const double found = record.deviance(record.values, fitted, {fit.timescale, odds});
    for (const double longer : {0.25, 0.9, 1.0, 1.1, 4.0}) {
      for (const double noisier : {0.25, 0.9, 1.0, 1.1, 4.0}) {
        const RedParameters<double> other{longer * fit.timescale, noisier * odds};
        CHECK(found < record.deviance(record.values, fitted, other) + 0.002);
      }
    }
  }
}

// With one trial frequency, the only shortcut is to skip hopeless candidates. On a grid, the
// approximate power may also pick a neighbour of the best frequency.
TEST_CASE("whole red-noise draws have the dense likelihood ratio") {
  constexpr Index kSize = 36;
  constexpr RedParameters<double> kModel{3, 0.3};
  for (const TrialFrequencies& trials : {kListed, kGrid}) {
    const Record record(kSize, trials, 1);
    const Whitening generator = whitening_of(record, kModel);
    BaselineFit fit;
    fit.fit(generator, record.values.data(), 0);
    ExchangeableResiduals series;
    series.generator = generator;
    series.set(record.shared, fit, {});
    const std::unique_ptr<Terms> terms = make_cycle_terms(series);
    std::vector<std::uint32_t> items(kSize);
    std::iota(items.begin(), items.end(), 0);
    int equal = 0;
    for (int draw = 0; draw < 20; ++draw) {
      Column z(kSize);
      for (Index i = 0; i < kSize; ++i) z[i] = series.residuals[items[i]];
      const double dense = record.statistic(record.coloured(z, kModel));
      const double found = terms->all(items.data())[0];
      CHECK(std::abs(found - dense) < (trials.count == 1 ? 1e-9 : 0.1));
      equal += std::abs(found - dense) < 1e-9 ? 1 : 0;
      const auto second = items.begin() + record.split;
      std::reverse(items.begin() + draw % 7, second);
      std::rotate(second, second + 1 + draw % 5, items.end());
      std::reverse(second + draw % 11, items.end());
    }
    CHECK(equal >= 12);
  }
}

}  // namespace
}  // namespace tsextend::testing
