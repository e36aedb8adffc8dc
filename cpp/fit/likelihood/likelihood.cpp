#include "fit/likelihood/likelihood.hpp"

#include <algorithm>

#include "arma/kalman/schur.hpp"
#include "base/regression/sweep.hpp"
#include "fit/likelihood/regression_columns.hpp"

namespace tsextend {
namespace {

// The values are at most 2 in size, so a smaller variance is only their rounding.
constexpr double kLeastErrorVariance = 1e-32;

// The Schur recursion loses as many digits as the variance of the series has, in units of the error
// variance. Five leave enough for a forward difference, and 32 such variances cannot overflow.
constexpr double kMostSchurVariance = 1e5;
constexpr int kSchurRun = 32;

// Calls body(order, has_regressors) with compile-time constants.
template <class Body>
void with_kernel(const LaneSpace& space, const StandardSeries& series, Body body) {
  with_order(space.order, [&](auto order) {
    series.regressors.empty() ? body(order, std::false_type{}) : body(order, std::true_type{});
  });
}

// Runs filters through the whole series, with checks for interrupts. Returns their log
// determinants.
template <int Run, class Recursion, class Columns, std::size_t N, class IsMissing>
std::array<Doubles, N> filter_series(std::array<Recursion, N> recursions,
                                     std::array<Columns, N> columns, Index length,
                                     Index work_per_step, IsMissing is_missing_at) {
  std::array<Doubles, N> log_dets{};
  const Index steps =
      length * work_per_step < (1 << 16) ? length : std::max<Index>(Run, (1 << 16) / work_per_step);
  for (Index begin = 0; begin < length; begin += steps) {
    if (begin > 0) check_interrupt();
    filter_forward<Run>(recursions, columns, {begin, std::min(length, begin + steps)},
                        is_missing_at, log_dets);
  }
  unrolled<N>([&](auto i) TSEXTEND_LAMBDA { columns[i].finish(); });
  return log_dets;
}

}  // namespace

void Likelihood::load(const ParameterMap& map, const double* points, Index count, Lanes& lanes) {
  const Index size = map.size();
  coordinates_.resize(size);
  for (Index j = 0; j < size; ++j) {
    coordinates_[j] = lanes_of([&](Index i) { return points[std::min(i, count - 1) * size + j]; });
  }
  map.load(coordinates_.data(), lanes.space);
  lanes.products.resize(series_.columns() * series_.columns());
  if (!series_.regressors.empty()) std::ranges::fill(lanes.products, Doubles{});
}

void Likelihood::filter_by_factors(Lanes& lanes, double* errors) {
  LaneSpace& space = lanes.space;
  series_.differencing.empty() ? space.find_stationary() : space.integrate(series_.differencing);
  with_kernel(space, series_, [&](auto order, auto has_regressors) {
    lanes.log_det = filter_series<8>(
        std::array{StateCovariance<Doubles, order, LaneSpace>(space, space.stationary)},
        std::array{RegressionColumns<order, /*IsSchur=*/false, has_regressors>(
            space, series_, lanes.products.data(), errors)},
        series_.length(), space.order * (space.order + series_.columns()),
        [values = series_.values.data()](Index t) { return std::isnan(values[t]); })[0];
  });
}

void Likelihood::filter_by_schur(int vectors) {
  with_kernel(lanes_[0].space, series_, [&](auto order, auto has_regressors) {
    const auto run = [&](auto&... lanes) {
      const auto log_dets = filter_series<kSchurRun>(
          std::array{SchurRecursion<order>(lanes.space.phi, lanes.space.covariances)...},
          std::array{RegressionColumns<order, /*IsSchur=*/true, has_regressors>(
              lanes.space, series_, lanes.products.data(), nullptr)...},
          series_.length(), lanes_[0].space.order, kNoGaps);
      for (std::size_t i = 0; i < log_dets.size(); ++i) lanes_[i].log_det = log_dets[i];
    };
    vectors == 2 ? run(lanes_[0], lanes_[1]) : run(lanes_[0]);
  });
}

void Likelihood::write_costs(Lanes& lanes, std::span<double> costs, Profile* profiles) const {
  const Index size = series_.columns();
  const Index last = size - 1;
  const Index first = series_.has_known_mean ? 1 : 0;
  const auto count = static_cast<double>(series_.counted());
  Doubles* swept = lanes.products.data();
  const Doubles squares = lanes.products.back();
  for (Index j = first; j < last; ++j) {
    const Doubles pivot = swept[j * size + j];
    if (j - first < series_.diffuse)
      lanes.log_det += pivot > 0.0 ? log_lanes(pivot) : splat<Doubles>(kMissing);
    sweep(swept, size, {j, j + 1});
  }
  const Doubles variance =
      larger(splat<Doubles>(kLeastErrorVariance), lanes.products.back() / count);
  // The last term makes the cost NaN where the variance is not finite.
  const Doubles cost = 0.5 * (count * log_lanes(variance) + lanes.log_det) + variance * 0.0;
  for (int i = 0; i < std::ssize(costs); ++i) {
    costs[i] = std::isfinite(cost[i]) && squares[i] >= 0 ? cost[i] : kInfinity;
    if (profiles == nullptr) continue;
    profiles[i] = {variance[i], std::vector<double>(last), std::vector<double>(last)};
    for (Index j = first; j < last; ++j) {
      profiles[i].coefficients[j] = swept[j * size + last][i];
      profiles[i].variances[j] = swept[j * size + j][i] * variance[i];
    }
  }
}

void Likelihood::evaluate(const ParameterMap& map, const double* points, std::span<double> costs,
                          Accuracy accuracy, Profile* profiles) {
  for (Index first = 0; first < std::ssize(costs); first += 2 * Index{kDoubleLanes}) {
    const int vectors = std::ssize(costs) - first > kDoubleLanes ? 2 : 1;
    const auto start_of = [&](Index i) { return first + i * kDoubleLanes; };
    const auto count_of = [&](Index i) {
      return std::min<Index>(std::ssize(costs) - start_of(i), kDoubleLanes);
    };
    bool uses_schur = accuracy == Accuracy::kFast && !series_.has_gaps();
    for (Index i = 0; i < vectors; ++i) {
      load(map, points + start_of(i) * map.size(), count_of(i), lanes_[i]);
      if (!uses_schur) continue;
      lanes_[i].space.find_covariances();
      uses_schur = !any(lanes_[i].space.covariances[0] > kMostSchurVariance);
    }
    if (uses_schur) filter_by_schur(vectors);
    for (Index i = 0; i < vectors; ++i) {
      if (!uses_schur) filter_by_factors(lanes_[i], nullptr);
      write_costs(lanes_[i], costs.subspan(start_of(i), count_of(i)),
                  profiles == nullptr ? nullptr : profiles + start_of(i));
    }
    const Index order = lanes_[0].space.order;
    poller_.tick((series_.length() + order * order) * order);
  }
}

double Likelihood::cost(const ParameterMap& map, const Point& point, Accuracy accuracy,
                        Profile* profile) {
  double result = 0;
  evaluate(map, point.data(), {&result, 1}, accuracy, profile);
  return result;
}

void Likelihood::residuals(const ParameterMap& map, const Point& point, std::vector<double>& out) {
  const Index size = series_.columns();
  load(map, point.data(), 1, lanes_[0]);
  out.resize(size * series_.length());
  filter_by_factors(lanes_[0], out.data());
  double unused = 0;
  Profile profile;
  write_costs(lanes_[0], {&unused, 1}, &profile);
  polling_for(series_.length(), [&](Index t) {
    const double* errors = &out[t * size];
    out[t] = errors[size - 1] - dot(errors, profile.coefficients.data(), size - 1);
  });
  out.resize(series_.length());
}

}  // namespace tsextend
