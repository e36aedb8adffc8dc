#include "arma/kalman/gains.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "arma/kalman/steps.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// Returns whether one MA coefficient outweighs all the others, in which case no root is near the
// circle.
bool has_dominant_term(const StateSpace& space) {
  double sum = 0;
  double largest = 0;
  for (const double coefficient : space.process.ma()) {
    sum += std::abs(coefficient);
    largest = std::max(largest, std::abs(coefficient));
  }
  return sum < 1.99 * largest;
}

// Returns the largest squared standardised prediction error, when the series is zero and each
// prediction is off by 1 or -1 at random. Errors in the data would not do, because an AR root can
// cancel, for them, an MA root that still magnifies rounding.
template <class T, int Order>
double magnification(const StateSpace& space, const Gains<T>& gains, Index first = 0) {
  std::array means{StateMean<T, Order>(space)};
  RandomSigns signs;
  double largest = 0;
  filter_with_gains(
      gains, means, {first, gains.length()},
      [&](Index, Index, T prediction, const T* gain) {
        const T error = T{signs.next()} - prediction;
        largest = std::max(largest, static_cast<double>(error * error * gain[space.order]));
        return std::pair(T{0}, error);
      },
      [&](auto...) { signs.next(); });
  return largest;
}

}  // namespace

void find_pattern(const double* values, Index length, Pattern& pattern) {
  pattern.resize(length);
  std::uint8_t* out = pattern.data();
  for (Index t = 0; t < length; ++t) out[t] = std::isnan(values[t]) ? 0 : 1;
}

template <class T>
Gains<T>::Gains(const StateSpace& space, Pattern pattern)
    : pattern_(std::move(pattern)),
      width_(space.order + 1),
      row_of_step_(length()),
      rows_(length() * width_) {
  const auto fill = [&](auto covariance) {
    const Index r = covariance.order();
    Poller poller;
    std::uint32_t rows = 0;
    bool changed = true;
    for (Index t = 0; t < length(); ++t) {
      if (changed) {
        T* row = rows_.data() + rows++ * width_;
        std::copy_n(covariance.column(0), r, row);
        row[r] = T{1} / row[0];
      }
      row_of_step_[t] = rows - 1;
      changed = !observed(t) || !covariance.is_steady();
      if (observed(t)) {
        covariance.step_observed();
      } else {
        covariance.step(/*missing=*/true);
      }
      poller.tick(changed ? r * r : 1);
    }
  };
  if constexpr (std::is_same_v<T, double>) {
    with_order(space.order,
               [&](auto order) { fill(StateCovariance<T, order>(space, space.stationary)); });
  } else {
    fill(stationary_start<T>(space));
  }
}

template class Gains<double>;
template class Gains<DoubleDouble>;

double rounding_gain(const StateSpace& space, const Gains<double>& gains, Index first) {
  if (has_dominant_term(space)) return 1;
  return std::sqrt(with_order(
      space.order, [&](auto order) { return magnification<double, order>(space, gains, first); }));
}

double rounding_gain(const StateSpace& space, const Gains<DoubleDouble>& gains) {
  if (has_dominant_term(space)) return 1;
  return std::sqrt(magnification<DoubleDouble, kAnyOrder>(space, gains));
}

double rounding_gain(const StateSpace& space, const Pattern& pattern, Index first) {
  return has_dominant_term(space) ? 1 : rounding_gain(space, Gains<double>(space, pattern), first);
}

}  // namespace tsextend
