#include "fit/forecast/filter.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>

#include "arma/model/partials.hpp"
#include "base/simd/dot.hpp"

namespace tsextend {
namespace {

// The first elements of H are ratios of whole numbers that are at most about the length of the
// series. One that is smaller than this is a rounded 0.
constexpr double kLeastDiffuse = 1e-7;

bool is_significant(double diffuse) { return std::abs(diffuse) > kLeastDiffuse; }

}  // namespace

// The stationary P follows from its first column, since a step at a gap leaves it unchanged. If
// rounding has put an AR root on the unit circle, the inverse roots are shrunk a little for this.
void ArimaFilter::start_covariance(Polynomial ar) {
  const Index p = std::ssize(ar);
  std::vector<double> partials(p);
  for (int exponent = -40; exponent < 0; exponent += 2) {
    std::ranges::transform(ar, partials.begin(), std::negate{});
    if (to_partials(partials.data(), p) > 0) break;
    scale_roots(ar, 1 - std::ldexp(1.0, exponent));
  }
  ar.resize(order_);
  space_.reset(order_);
  for (Index i = 0; i < order_; ++i) {
    space_.phi[i] = splat<Doubles>(-ar[i]);
    space_.theta[i] = splat<Doubles>(theta_[i]);
    if (i < p) space_.partials[i] = splat<Doubles>(partials[i]);
  }
  space_.find_sparse_covariances();
  covariance_.assign((order_ + 1) * (order_ + 1), 0);
  double* first = row(0);
  for (Index i = 0; i < order_; ++i) first[i] = space_.covariances[i][0];
  for (Index i = order_ - 1; i > 0; --i) {
    for (Index j = i; j < order_; ++j) {
      row(i)[j] = row(i + 1)[j + 1] + ar[i] * ar[j] * first[0] - ar[i] * first[j + 1] -
                  ar[j] * first[i + 1] + theta_[i] * theta_[j];
    }
  }
}

// Column j of H is the state whose series is the response of 1 / (the differencing) to an impulse
// at time j. That state holds the stationary AR polynomial, shifted by j.
void ArimaFilter::start(const ErrorModel& model) {
  phi_ = product(model.ar, model.differencing, 1);
  order_ = std::max(std::ssize(phi_), std::ssize(model.ma) + 1);
  for (double& coefficient : phi_) coefficient = -coefficient;
  theta_.assign(1, 1);
  theta_.insert(theta_.end(), model.ma.begin(), model.ma.end());
  for (std::vector<double>* each : {&state_, &gain_, &rest_}) each->clear();
  for (std::vector<double>* each : {&phi_, &theta_, &state_, &gain_, &rest_})
    each->resize(order_ + 1);
  start_covariance(model.ar);
  diffuse_.assign(model.differencing.size(), state_);
  for (Index j = 0; j < std::ssize(diffuse_); ++j) {
    diffuse_[j][j] = 1;
    std::ranges::copy(model.ar, &diffuse_[j][j + 1]);
  }
  pivot_ = diffuse_.empty() ? -1 : 0;
  steady_steps_ = 0;
  smoothed_.clear();
}

double ArimaFilter::log_pivot() const { return std::log(std::abs(diffuse_[pivot_][0])); }

void ArimaFilter::move(double* state, const double* gain, double value) const {
  const double error = value - state[0];
  for (Index i = 0; i < order_; ++i)
    state[i] = state[i + 1] + phi_[i] * value + gain[i + 1] * error;
}

void ArimaFilter::shift(std::vector<double>& column) const {
  const double first = column[0];
  for (Index i = 0; i < order_; ++i) column[i] = column[i + 1] - gain_[i + 1] * first;
}

// A smoothed value moves by `weight` times the error, which is NaN at a gap. It is final once it no
// longer depends on the state.
void ArimaFilter::update_smoothed(double error) {
  const double* g = row(0);
  std::erase_if(smoothed_, [&](Smoothed& each) {
    const double covariance = each.covariances[0];
    shift(each.covariances);
    poller_.tick(order_);
    if (std::isnan(error)) return false;
    const double weight =
        is_diffuse() ? each.diffuse[pivot_] / diffuse_[pivot_][0] : covariance / g[0];
    *each.mean += weight * error;
    *each.variance += weight * (weight * g[0] - 2 * covariance);
    if (is_diffuse()) {
      for (Index i = 0; i < order_; ++i)
        each.covariances[i] -= weight * (g[i + 1] - gain_[i + 1] * g[0]);
      for (Index j = 0; j < std::ssize(diffuse_); ++j) each.diffuse[j] -= weight * diffuse_[j][0];
      each.diffuse.erase(each.diffuse.begin() + pivot_);
    }
    return std::ranges::none_of(each.diffuse, is_significant) &&
           sum_of_squares(each.covariances.data(), order_) < 1e-32;
  });
}

void ArimaFilter::update_covariance() {
  const double* g = row(0);
  for (Index i = 1; i <= order_; ++i) rest_[i] = g[i] - gain_[i] * g[0] / 2;
  const double* __restrict u = gain_.data() + 1;
  const double* __restrict rest = rest_.data() + 1;
  const double* __restrict theta = theta_.data();
  for (Index i = 0; i < order_; ++i) {
    double* __restrict to = row(i);
    const double* __restrict from = row(i + 1) + 1;
    for (Index j = i; j < order_; ++j)
      to[j] = from[j] - u[i] * rest[j] - rest[i] * u[j] + theta[i] * theta[j];
  }
  covariance_[0] = std::max(covariance_[0], 1.0);
  poller_.tick(order_ * order_);
}

void ArimaFilter::update_diffuse(bool is_observed) {
  if (is_observed && is_diffuse()) diffuse_.erase(diffuse_.begin() + pivot_);
  pivot_ = -1;
  for (Index j = 0; j < std::ssize(diffuse_); ++j) {
    shift(diffuse_[j]);
    double& first = diffuse_[j][0];
    if (!is_significant(first)) first = 0;
    if (std::abs(first) > (is_diffuse() ? std::abs(diffuse_[pivot_][0]) : 0)) pivot_ = j;
  }
}

// Once F has been 1 for as many steps as there are states, the past determines the state, and P
// stays as it is until the next gap.
void ArimaFilter::step(double value) {
  const bool is_observed = !std::isnan(value);
  steady_steps_ = is_observed && !is_diffuse() && variance() < 1 + 1e-15 ? steady_steps_ + 1 : 0;
  if (!is_observed) {
    for (Index i = 0; i < order_; ++i) gain_[i + 1] = -phi_[i];
  } else if (!is_steady()) {
    const double* column = is_diffuse() ? diffuse_[pivot_].data() : row(0);
    const double inverse = 1 / column[0];
    for (Index i = 1; i <= order_; ++i) gain_[i] = column[i] * inverse;
  }
  if (!smoothed_.empty()) update_smoothed(value - mean());
  move(state_.data(), gain_.data(), is_observed ? value : mean());
  if (!is_steady()) update_covariance();
  if (!diffuse_.empty()) update_diffuse(is_observed);
  poller_.tick(order_);
}

// F - 1 falls as the square of the weight that the state gives to the distant past. So if it took t
// steps to fall to rounding, values that are over 3 t steps from the end have no weight left.
void ArimaFilter::take(std::span<const double> values) {
  const Index size = std::ssize(values);
  Index complete_from = size;
  while (complete_from > 0 && !std::isnan(values[complete_from - 1])) --complete_from;
  for (Index t = 0; t < size; ++t) {
    step(values[t]);
    if (t >= complete_from && is_steady()) t = std::max(t, size - 3 * (t + 1));
  }
}

void ArimaFilter::smooth(double* mean, double* variance) {
  *mean = this->mean();
  *variance = this->variance();
  smoothed_.push_back({mean, variance, {row(0), row(0) + order_ + 1}, {}});
  for (const std::vector<double>& column : diffuse_) smoothed_.back().diffuse.push_back(column[0]);
}

void ArimaFilter::finish_smoothing() {
  for (const Smoothed& each : smoothed_) {
    if (std::ranges::any_of(each.diffuse, is_significant)) *each.mean = *each.variance = kMissing;
  }
  smoothed_.clear();
}

void ArimaFilter::save_state(std::vector<double>& out) const {
  out.insert(out.end(), state_.begin(), state_.end() - 1);
  for (Index i = 0; i < order_; ++i) {
    const double* diagonal = &covariance_[i * (order_ + 2)];
    out.insert(out.end(), diagonal, diagonal + order_ - i);
  }
}

void ArimaFilter::load_state(std::span<const double> saved) {
  if (std::ssize(saved) != state_size())
    throw std::invalid_argument("the fit's stored state is damaged");
  std::copy_n(saved.begin(), order_, state_.begin());
  const double* next = saved.data() + order_;
  for (Index i = 0; i < order_; next += order_ - i, ++i) std::copy_n(next, order_ - i, row(i) + i);
  diffuse_.clear();
  pivot_ = -1;
}

}  // namespace tsextend
