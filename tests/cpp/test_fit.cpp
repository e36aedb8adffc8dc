// The parts of a fit, each apart from the others: the optimiser, the likelihood with regressors,
// and a parameter map with more coefficients than coordinates.
#include <algorithm>

#include "arma/model/process.hpp"
#include "base/optimiser/bfgs.hpp"
#include "dense.hpp"
#include "fit/likelihood/arma_map.hpp"
#include "fit/standard_errors.hpp"
#include "support.hpp"

namespace tsextend::testing {
namespace {

// Coordinates that stand for themselves.
class PlainSpace final : public SearchSpace {
 public:
  explicit PlainSpace(Index size) : size_(size) {}
  Index size() const override { return size_; }
  void expected_hessian(const Point& /*point*/, double* out) override {
    for (Index i = 0; i < size_ * size_; ++i) out[i] = i % (size_ + 1) == 0 ? 100 : 0;
  }
  void make_canonical(Point& /*point*/) const override {}
  bool has_strayed(const Point& /*point*/) const override { return false; }

 private:
  Index size_;
};

TEST_CASE("the optimiser ranks the optima of any cost, in any number of coordinates") {
  constexpr Index kSize = 50;
  // The first coordinate has a minimum near each of -1/2 and 1/2, and each other one follows it.
  const CostFunction cost = [](const double* x, std::span<double> costs, Accuracy /*accuracy*/) {
    for (double& each : costs) {
      each = 100 * std::pow(x[0] * x[0] - 0.25, 2) + std::pow(x[0] - 0.5, 2);
      for (Index i = 1; i < kSize; ++i)
        each += static_cast<double>(20 + i) * std::pow(x[i] - x[0], 2);
      x += kSize;
    }
  };
  PlainSpace space(kSize);
  const std::vector<Point> starts{Point(kSize, -0.8), Point(kSize, 0.2), Point(kSize, 0.9)};
  const auto optima = Bfgs().minimise(space, cost, starts, Pruning::kDuplicates);
  REQUIRE(optima.size() == 2);
  CHECK(optima[0].is_converged);
  for (const double coordinate : optima[0].point) CHECK(std::abs(coordinate - 0.5) < 2e-3);
  CHECK(std::abs(optima[1].point[0] + 0.49) < 0.05);
}

// The model (1 - a B) y = (1 + b B) (1 + c B^45) e.
class SeasonalMap final : public ParameterMap {
 public:
  static constexpr Index kSeason = 45;

  static Model model(const Point& x) {
    Model model{{x[0]}, std::vector<double>(kSeason + 1)};
    model.ma[0] = x[1];
    model.ma[kSeason - 1] = x[2];
    model.ma[kSeason] = x[1] * x[2];
    return model;
  }

  Index size() const override { return 3; }
  void load(const Doubles* x, LaneSpace& space) const override {
    space.reset(kSeason + 2);
    space.partials[0] = abs(x[0]) < 1.0 ? x[0] : splat<Doubles>(kMissing);
    space.theta[1] = x[1];
    space.theta[kSeason] = x[2];
    space.theta[kSeason + 1] = x[1] * x[2];
    space.phi_from_partials();
  }
  void jacobian(const Point& /*point*/, double* out) const override {
    for (Index i = 0; i < 9; ++i) out[i] = i % 4 == 0 ? 1 : 0;
  }
  void expected_hessian(const Point& point, double* out) override {
    PlainSpace(3).expected_hessian(point, out);
  }
  void make_canonical(Point& /*point*/) const override {}
  bool has_strayed(const Point& /*point*/) const override { return false; }
};

StandardSeries regression_series(Index length, Index regressors, bool has_gaps) {
  Noise noise;
  StandardSeries series;
  series.regressors.assign(regressors, std::vector<double>(length));
  double red = 0;
  for (Index t = 0; t < length; ++t) {
    red = 0.5 * red + noise.normal();
    double value = 0.3 + red;
    for (auto& regressor : series.regressors) value += regressor[t] = noise.normal() + std::sin(t);
    const bool is_gap = has_gaps && t % 7 == 3;
    series.values.push_back(is_gap ? kMissing : value);
    series.observed += is_gap ? 0 : 1;
  }
  return series;
}

struct DenseProfile {
  DenseProfile(const StandardSeries& series, const Model& model) {
    std::vector<double> gamma(series.length());
    Process(model).autocovariance(series.length(), gamma.data());
    std::vector<Index> times;
    Column y;
    std::vector<Column> columns(series.columns() - 1);
    for (Index t = 0; t < series.length(); ++t) {
      if (std::isnan(series.values[t])) continue;
      times.push_back(t);
      y.push_back(series.values[t]);
      for (std::size_t j = 0; j < columns.size(); ++j)
        columns[j].push_back(j == 0 ? 1 : series.regressors[j - 1][t]);
    }
    if (series.has_known_mean) columns.erase(columns.begin());
    fit = dense_fit(y, columns, [&](Index i, Index j) { return gamma[times[i] - times[j]]; });
    if (series.has_known_mean) fit.coefficients.insert(fit.coefficients.begin(), 0);
    const auto n = static_cast<double>(series.observed);
    cost = (n * std::log(fit.squares / n) + fit.log_det_covariance) / 2;
  }

  DenseFit fit;
  double cost;
};

TEST_CASE("the likelihood profiles out any number of regressors") {
  const Model model{{0.6, -0.3}, {0.4}};
  const Point point = point_of({-0.6, 0.3}, model.ma);
  for (const Index regressors : {0, 1, 3}) {
    for (int variant = 0; variant < 6; ++variant) {
      CAPTURE(regressors);
      CAPTURE(variant);
      StandardSeries series = regression_series(150, regressors, variant % 3 == 2);
      series.has_known_mean = variant >= 3;
      const DenseProfile dense(series, model);
      Likelihood likelihood(series);
      const ArmaMap map({2, 1}, series);
      Profile profile;
      const Accuracy accuracy = variant % 3 == 0 ? Accuracy::kFast : Accuracy::kFull;
      CHECK(std::abs(likelihood.cost(map, point, accuracy, &profile) - dense.cost) < 1e-6);
      for (Index j = 0; j <= regressors; ++j)
        CHECK(std::abs(profile.coefficients[j] - dense.fit.coefficients[j]) < 1e-7);
      std::vector<double> residuals;
      likelihood.residuals(map, point, residuals);
      CHECK(std::inner_product(residuals.begin(), residuals.end(), residuals.begin(), 0.0) ==
            doctest::Approx(dense.fit.squares).epsilon(1e-7));
    }
  }
}

TEST_CASE("a seasonal product is fitted through its own parameter map") {
  const StandardSeries series = regression_series(140, 1, false);
  Likelihood likelihood(series);
  SeasonalMap map;
  const CostFunction cost = [&](const double* points, std::span<double> costs, Accuracy accuracy) {
    likelihood.evaluate(map, points, costs, accuracy);
  };
  Point best = Bfgs().minimise(map, cost, {{0.1, 0.1, 0.1}}, Pruning::kDuplicates).front().point;
  const StandardErrors errors = finish_fit(likelihood, map, Accuracy::kFast, best);
  const auto dense_cost = [&](Index i, double step) {
    Point moved = best;
    moved[i] += step;
    return DenseProfile(series, SeasonalMap::model(moved)).cost;
  };
  CHECK(std::abs(likelihood.cost(map, best) - dense_cost(0, 0)) < 1e-8);
  for (Index i = 0; i < 3; ++i) CHECK(std::abs(dense_cost(i, 1e-4) - dense_cost(i, -1e-4)) < 1e-7);
  // The seasonal coefficient is nearly independent of the others.
  const double curvature =
      (dense_cost(2, 0.01) + dense_cost(2, -0.01) - 2 * dense_cost(2, 0)) / 1e-4;
  CHECK(errors.parameters[2] == doctest::Approx(1 / std::sqrt(curvature)).epsilon(0.02).scale(0));
  const double of_slope =
      std::abs(DenseProfile(series, SeasonalMap::model(best)).fit.coefficients[1] - 1);
  CHECK(of_slope < 3 * errors.regression[1]);
  CHECK(errors.regression[1] < 0.1);
}

}  // namespace
}  // namespace tsextend::testing
