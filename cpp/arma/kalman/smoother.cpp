#include "arma/kalman/smoother.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "arma/kalman/square_root_smoother.hpp"
#include "arma/kalman/steps.hpp"
#include "base/runtime/parallel.hpp"
#include "base/simd/tile.hpp"

namespace tsextend {
namespace {

// `gain` is the factor by which one rounding of DoubleDouble is magnified in a result.
void require_six_digits(double gain) {
  if (gain * 0x1p-106 < 1e-6) return;
  throw std::invalid_argument(
      "ma has a root on or near the unit circle that is repeated so often that conditioning on "
      "these values needs more than 32 digits; use a shorter series, or a model that differences "
      "the data fewer times");
}

// The forward pass. It replaces z[t] by the prediction at a gap, and by v_t / F_t elsewhere.
template <int Order, class V, class T>
void filter_means(const StateSpace& space, const Gains<T>& gains, V* z) {
  const Index r = Order == kAnyOrder ? space.order : Order;
  std::array means{StateMean<V, Order>(space)};
  filter_with_gains(
      gains, means, {0, gains.length()},
      [&](Index, Index t, V prediction, const T* gain) TSEXTEND_LAMBDA {
        const V value = z[t];
        const V error = value - prediction;
        z[t] = error * gain[r];
        return std::pair(value, error);
      },
      [&](Index, Index t, V prediction) TSEXTEND_LAMBDA { z[t] = prediction; });
}

// The backward pass. It adds P_t r_t to the prediction at each gap.
template <int Order, class V, class T>
void add_later_values(const StateSpace& space, const Gains<T>& gains, V* z) {
  const Index r = Order == kAnyOrder ? space.order : Order;
  Poller poller;
  auto score = zeros<V, Order>(r);
  for (Index t = gains.length() - 1; t >= 0; --t) {
    const T* gain = gains[t];
    V explained{};
    for (Index i = r - 1; i >= 1; --i)
      explained = mul_add(splat<V>(gain[i]), score[i - 1], explained);
    V first{};
    if (gains.observed(t)) {
      first = z[t] - explained;
    } else {
      for (Index i = r - 1; i >= 0; --i) first = mul_add(splat<V>(space.phi[i]), score[i], first);
      z[t] = mul_add(splat<V>(gain[0]), first + explained, z[t]);
    }
    for (Index i = r - 1; i >= 1; --i) score[i] = score[i - 1];
    score[0] = first;
    poller.tick(r);
  }
}

template <int Order, class V>
void smooth_means(const StateSpace& space, const Gains<double>& gains, V* z) {
  filter_means<Order>(space, gains, z);
  add_later_values<Order>(space, gains, z);
}

template <class T>
double largest_observed(const Pattern& observed, const T* values) {
  double largest = 0;
  polling_for(std::ssize(observed), [&](Index t) {
    if (observed[t] != 0) largest = std::max(largest, std::abs(static_cast<double>(values[t])));
  });
  return largest;
}

// The variance N of the score. Each step shifts the matrix down its diagonal, and writes a new
// first row and column. So its indices run round a ring, and nothing is moved.
class ScoreVariance {
 public:
  explicit ScoreVariance(Index order) : r_(order), matrix_(order * order), product_(order) {}

  // Returns x' N x, and leaves N x in product_.
  double quadratic_form(const std::vector<double>& x) {
    std::ranges::fill(product_, 0.0);
    for (Index i = 0; i < r_; ++i) {
      if (x[i] == 0.0) continue;
      const double* row = &matrix_[slot(i) * r_];
      for (Index k = 0; k < r_; ++k) product_[k] = mul_add(x[i], row[k], product_[k]);
    }
    double sum = 0;
    for (Index i = 0; i < r_; ++i) sum = mul_add(x[i], product_[slot(i)], sum);
    return sum;
  }

  // The new first score is x' score plus an independent term of variance `added`.
  void step_back(const std::vector<double>& x, double added) {
    const double corner = quadratic_form(x) + added;
    first_ = slot(r_ - 1);
    product_[first_] = corner;
    for (Index k = 0; k < r_; ++k)
      matrix_[first_ * r_ + k] = matrix_[k * r_ + first_] = product_[k];
  }

 private:
  Index slot(Index i) const { return first_ + i < r_ ? first_ + i : first_ + i - r_; }

  Index r_;
  Index first_ = 0;
  std::vector<double> matrix_;
  std::vector<double> product_;
};

// Computes each variance as the one-step variance times 1 - F x' N x. Returns false if that
// difference would lose about three digits or more.
bool variances_from_scores(const StateSpace& space, const Gains<double>& gains, double* out) {
  constexpr double kLeastShare = 2e-3;
  const Index r = space.order;
  const Index first_gap = std::ranges::find(gains.pattern(), 0) - gains.pattern().begin();
  std::fill_n(out, first_gap, 0.0);
  std::vector<double> x(r);
  ScoreVariance variance(r);
  Poller poller;
  for (Index t = gains.length() - 1; t >= first_gap; --t, poller.tick(r * r)) {
    const double* gain = gains[t];
    if (gains.observed(t)) {
      for (Index i = 0; i < r; ++i) x[i] = i + 1 < r ? -gain[i + 1] : 0;
      variance.step_back(x, gain[r]);
      out[t] = 0;
    } else {
      variance.step_back(space.phi, 0);
      for (Index i = 0; i < r; ++i) x[i] = i == 0 ? 1 : gain[i];
      const double share = 1 - gain[0] * variance.quadratic_form(x);
      if (!(share > kLeastShare)) return false;
      out[t] = gain[0] * share;
    }
  }
  return true;
}

}  // namespace

const Pattern& Smoother::pattern() const {
  return gains_ ? gains_->pattern() : precise_gains_.value().pattern();
}

bool Smoother::has_pattern(const Pattern& pattern) const {
  return (gains_ || precise_gains_) && this->pattern() == pattern;
}

void Smoother::set_pattern(const Pattern& pattern) {
  if (has_pattern(pattern)) return;
  precise_gains_.reset();
  magnifies_rounding_ = magnifies_rounding(space_, gains_.emplace(space_, pattern));
  if (!magnifies_rounding_ && !space_.is_persistent()) return;
  gains_.reset();
  rounding_gain_ = rounding_gain(space_, precise_gains_.emplace(space_, pattern));
  require_six_digits(rounding_gain_);
}

void Smoother::fill(std::span<double* const> rows) {
  if (precise_gains_) {
    const Index m = precise_gains_->length();
    DoubleDouble* z = precise_.reserve(m);
    for (double* row : rows) {
      std::copy_n(row, m, z);
      filter_means<kAnyOrder>(space_, *precise_gains_, z);
      // Values that are very improbable under the model are magnified in the forward pass as well.
      const double growth = largest_observed(pattern(), z) / largest_observed(pattern(), row);
      if (std::isfinite(growth)) require_six_digits(growth * rounding_gain_);
      add_later_values<kAnyOrder>(space_, *precise_gains_, z);
      write_across(z, m, {row});
    }
    return;
  }
  const Gains<double>& gains = gains_.value();
  with_order(space_.order, [&](auto order) {
    if (rows.size() == 1) {
      smooth_means<order>(space_, gains, rows[0]);
      return;
    }
    RowPointers<Doubles, double> lanes;
    for (std::size_t i = 0; i < lanes.size(); ++i) lanes[i] = rows[std::min(i, rows.size() - 1)];
    Doubles* z = lanes_.reserve(gains.length());
    read_across<Doubles>(lanes, gains.length(), [z](Index t, Doubles values) { z[t] = values; });
    smooth_means<order>(space_, gains, z);
    write_across(z, gains.length(), lanes);
  });
}

void Smoother::variances(double* out) const {
  if (gains_ && variances_from_scores(space_, *gains_, out)) return;
  smooth_by_square_roots(space_, pattern(), magnifies_rounding_, {.variances = out});
}

std::vector<double> conditional_variances(const StateSpace& space, const Pattern& pattern) {
  std::vector<double> variances(pattern.size());
  Smoother smoother(space);
  smoother.set_pattern(pattern);
  smoother.variances(variances.data());
  return variances;
}

}  // namespace tsextend
