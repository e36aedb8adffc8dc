// The cycle test with any columns in its baseline, with exchangeability blocks that are not its
// groups, and with or without errors, against dense generalised least squares.
#include <algorithm>

#include "cycle/draws/draws.hpp"
#include "cycle/draws/terms.hpp"
#include "cycle/model/polynomials.hpp"
#include "dense.hpp"
#include "support.hpp"

namespace tsextend::testing {
namespace {

constexpr std::array kNoiseKinds{NoiseKind::kEqualErrors, NoiseKind::kGivenErrors};

// Two groups at random times. The baseline has a polynomial for each group, and then some
// regressors that span both.
struct Regression {
  Regression(Index n, NoiseKind kind, Index trend, Index regressors, std::vector<IndexRange> blocks)
      : kind(kind), split(n / 3), times(n), values(n), inverse_errors(n) {
    Noise noise;
    for (Index i = 0; i < n; ++i) {
      times[i] = static_cast<double>(i < split ? 2 * i : i - split) + 0.9 * noise.uniform();
      values[i] = noise.normal() + (i > 0 ? 0.6 * values[i - 1] : 0);
      inverse_errors[i] = 0.3 + noise.uniform();
    }
    Sampling sampling(times, {{0, split}, {split, n}});
    OrthonormalColumns baseline = polynomial_baseline(sampling, trend);
    for (Index j = 0; j < 2 * (trend + 1) + regressors; ++j) {
      const bool is_polynomial = j < 2 * (trend + 1);
      Column& column = columns.emplace_back(n);
      for (Index i = 0; i < n; ++i) {
        const double power = (i < split) == (j % 2 == 0) ? std::pow(sampling.times[i], j / 2) : 0;
        column[i] = is_polynomial ? power : std::cos(0.5 * times[i]) + noise.normal();
      }
      if (is_polynomial) continue;
      std::ranges::copy(column, baseline.next());
      baseline.add(0);
    }
    const TrialFrequencies trials{.lowest = 0.05, .highest = 0.45, .count = 3 * n, .listed = {}};
    shared = std::make_shared<SharedDesign>(
        Design(std::move(sampling), std::move(baseline), std::move(blocks), trials, 1), kind, kind);
  }

  std::function<double(Index, Index)> covariance(const Column& inverse) const {
    return [this, inverse](Index i, Index j) {
      return i != j ? 0 : kind == NoiseKind::kGivenErrors ? std::pow(inverse[i], -2) : 1;
    };
  }

  double power(const Column& y, const Column& inverse, double frequency) const {
    std::vector<Column> all = columns;
    for (const double shift : {0.0, 0.25}) {
      Column& wave = all.emplace_back();
      for (const double time : times)
        wave.push_back(std::cos(2 * std::numbers::pi * (frequency * time - shift)));
    }
    const auto errors = covariance(inverse);
    return 1 - dense_fit(y, all, errors).squares / dense_fit(y, columns, errors).squares;
  }

  BaselineFit& fit(BaselineFit& out) const {
    REQUIRE(out.fit(*shared->noise, values.data(), inverse_errors.data(), 0));
    return out;
  }

  NoiseKind kind;
  Index split;
  Column times;
  Column values;
  Column inverse_errors;
  std::vector<Column> columns;
  std::shared_ptr<SharedDesign> shared;
};

TEST_CASE("independent noise whitens, colours and gives its log determinant") {
  constexpr Index kSize = 30;
  for (const NoiseKind kind : kNoiseKinds) {
    CAPTURE(kind);
    const Regression model(kSize, kind, 1, 2, {{0, kSize}});
    BaselineFit fit;
    const Whitening& whitening = model.fit(fit).whitening();
    const auto covariance = model.covariance(model.inverse_errors);
    const Column& y = model.values;
    Column z(kSize);
    Column back(kSize);
    whitening.whiten(y.data(), z.data());
    whitening.colour(z.data(), back.data());
    for (Index i = 0; i < kSize; ++i) CHECK(back[i] == doctest::Approx(y[i]).epsilon(1e-12));
    whitening.whiten_transposed(y.data(), back.data());
    CHECK(dot(back.data(), y.data(), kSize) == doctest::Approx(dot(z.data(), y.data(), kSize)));

    // The restricted likelihood does not depend on the unit of the covariance.
    const auto degrees = static_cast<double>(kSize - std::ssize(model.columns));
    const auto deviance = [&](const auto& errors) {
      const DenseFit dense = dense_fit(y, model.columns, errors);
      return dense.log_det_covariance + dense.log_det_gram + degrees * std::log(dense.squares);
    };
    const double of_columns = dense_fit(y, model.columns, [](Index i, Index j) {
                                return i == j ? 1.0 : 0.0;
                              }).log_det_gram;
    CHECK(whitening.log_determinant() + 2 * degrees * std::log(fit.norm) ==
          doctest::Approx(deviance(covariance) - of_columns).epsilon(1e-10));
  }
}

void check_draws(const Regression& model) {
  const Design& design = model.shared->design;
  const Index n = design.size();
  BaselineFit fit;
  ExchangeableResiduals series;
  series.set(model.shared, model.fit(fit), model.inverse_errors);
  const auto draws = std::make_unique<CycleDraws>();
  const std::span<const double> observed = draws->power(model.shared, fit.residuals());
  for (const Index i : {Index{0}, n, 3 * n - 1}) {
    const double dense = model.power(model.values, model.inverse_errors, design.trials[i]);
    CHECK(std::abs(observed[i] - dense) < 1e-9);
  }

  const auto permutations = std::make_unique<Permutations>(kKey);
  permutations->draw(n, 20, 1);
  Estimates estimates{};
  draws->estimate(series, *permutations, kBlockSize, estimates);
  for (Index lane = 0; lane < kBlockSize; lane += 5) {
    const double exact = draws->exact(series, *permutations, lane);
    CHECK(std::abs(estimates.statistic[lane] - exact) <= estimates.margin[lane]);
    CHECK(estimates.margin[lane] < 0.03 * exact);
  }

  // One permutation, which reverses each block, by the definition and by both ways of the core.
  std::vector<std::uint32_t> items(n);
  for (const auto [begin, end] : design.blocks)
    std::iota(items.rend() - end, items.rend() - begin, begin);
  Column y(n);
  Column inverse(n);
  for (Index i = 0; i < n; ++i) {
    y[i] = series.residuals[items[i]];
    inverse[i] = model.inverse_errors[items[i]];
  }
  const double dense = model.power(y, inverse, design.trials[7]);
  const std::unique_ptr<Terms> terms = make_cycle_terms(series);
  CHECK(std::abs(terms->all(items.data())[7] - dense) < 1e-9);
  const std::unique_ptr<Chains> chains = terms->chains();
  PerChain<Index> numbers{};
  PerChain<const std::uint32_t*> positions{};
  numbers.fill(7);
  positions.fill(items.data());
  chains->set_terms(numbers);
  chains->load({}, positions);
  CHECK(std::abs(chains->values()[0] - dense) < 1e-9);
}

TEST_CASE("the baseline takes any columns, and blocks need not be groups") {
  for (const Index n : {24, 300}) {
    const std::vector<std::vector<IndexRange>> partitions{
        {{0, n}}, {{0, n / 3}, {n / 3, n}}, {{0, n / 3}, {n / 3, n / 2}, {n / 2, n}}};
    for (const NoiseKind kind : kNoiseKinds) {
      for (const auto& blocks : partitions) {
        for (const Index regressors : {0, 2}) {
          CAPTURE(n);
          CAPTURE(kind);
          CAPTURE(blocks.size());
          CAPTURE(regressors);
          check_draws(Regression(n, kind, regressors / 2, regressors, blocks));
        }
      }
    }
  }
}

}  // namespace
}  // namespace tsextend::testing
