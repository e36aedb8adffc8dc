#include "arma/toeplitz/long_schur.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "arma/kalman/schur.hpp"
#include "arma/model/extended_arrays.hpp"
#include "arma/model/process.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// Smaller fractions of a variance count as zero, since their products would be slow subnormal
// numbers.
constexpr double kNegligible = 1e-40;

// Without an AR part, nothing magnifies the rounding of plain sums.
std::vector<DoubleDouble> ma_autocovariance(std::vector<double> ma, Index count) {
  constexpr int kLags = 8;  // lags that are summed together, so that each load serves them all
  const Index size = std::ssize(ma);
  for (double& coefficient : ma)
    coefficient = std::abs(coefficient) < kNegligible ? 0 : coefficient;
  ma.resize(size + kLags + kDoubleLanes);
  std::vector<DoubleDouble> gamma(round_up(count, kLags));
  Poller poller;
  for (Index first = 0; first < count; first += kLags, poller.tick(size)) {
    std::array<Doubles, kLags> sums{};
    for (Index j = 0; j + first < size; j += kDoubleLanes) {
      unrolled<kLags>([&](auto k) TSEXTEND_LAMBDA {
        sums[k] = mul_add(load<Doubles>(&ma[j]), load<Doubles>(&ma[j + first + k]), sums[k]);
      });
    }
    for (int k = 0; k < kLags; ++k) gamma[first + k] = sum_of_lanes(sums[k]);
  }
  gamma.resize(count);
  return gamma;
}

TSEXTEND_INLINE Doubles load_as(Doubles /*kind*/, const double* high, Index /*to_low*/) {
  return load<Doubles>(high);
}
TSEXTEND_INLINE DoubleDoubles load_as(DoubleDoubles /*kind*/, const double* high, Index to_low) {
  return {load<Doubles>(high), load<Doubles>(high + to_low)};
}
TSEXTEND_INLINE void store_parts(double* high, Index /*to_low*/, Doubles x) { store(high, x); }
TSEXTEND_INLINE void store_parts(double* high, Index to_low, DoubleDoubles x) {
  store(high, x.high());
  store(high + to_low, x.low());
}

}  // namespace

// State j is the forecast j steps ahead, less the AR terms in the earlier forecasts.
SchurStart::SchurStart(const Model& model, Index length, bool is_extended)
    : model(model), is_extended(is_extended) {
  std::vector<DoubleDouble> phi(this->model.ar().begin(), this->model.ar().end());
  const Index p = std::ssize(phi);
  const Index count = std::min(length + 1, std::max(p, std::ssize(this->model.ma())));
  const std::vector<DoubleDouble> gamma = p == 0 && !is_extended
                                              ? ma_autocovariance(this->model.ma(), count)
                                              : Process(model).leading_autocovariance();
  forward.assign(gamma.begin(), gamma.begin() + count);
  backward.resize(count);
  Poller poller;
  for (Index j = 1; j < count; ++j, poller.tick(p)) {
    forward[j] -= convolved(std::span(phi).first(std::min(j, p)), &gamma[j - 1]);
    if (abs(forward[j]) < kNegligible * gamma[0]) forward[j] = 0;
  }
  for (Index j = 0; j < count; ++j) {
    backward[j] = (j + 1 < count ? forward[j + 1] : 0) + (j < p ? phi[j] * gamma[0] : 0);
  }
}

LongSchur::LongSchur(const SchurStart& start)
    : is_extended_(start.is_extended),
      stride_(round_up(start.order(), kDoubleLanes) + kDoubleLanes),
      rows_(kRows * stride_) {
  std::fill_n(rows_.data(), kRows * stride_, 0);
  for (Index j = 0; j < start.order(); ++j) {
    row(kForward)[j] = start.forward[j].high();
    row(kForward + 1)[j] = start.forward[j].low();
    row(kBackward)[j] = start.backward[j].high();
    row(kBackward + 1)[j] = start.backward[j].low();
  }
}

template <class T>
void LongSchur::reflect(Index needed) {
  double* forward = row(kForward);
  double* backward = row(kBackward);
  const Index stride = stride_;
  T factor;  // minus the reflection coefficient, which is the partial autocorrelation
  if constexpr (std::is_same_v<T, Doubles>) {
    factor = splat<Doubles>(-backward[0] / forward[0]);
  } else {
    factor = in_all_lanes(-DoubleDouble{backward[0], backward[stride]} /
                          DoubleDouble{forward[0], forward[stride]});
  }
  for (Index j = 0; j < needed; j += kDoubleLanes) {
    const auto at = [&](const double* first)
                        TSEXTEND_LAMBDA { return load_as(T{}, first + j, stride); };
    const T shifted = mul_add(factor, at(forward + 1), at(backward + 1));
    store_parts(forward + j, stride, mul_add(factor, at(backward), at(forward)));
    store_parts(backward + j, stride, shifted);
  }
}

void LongSchur::step(Index needed) {
  if (is_steady_) return;
  double* backward = row(kBackward);
  const double variance = row(kForward)[0];
  if (std::abs(backward[0]) < kNegligible * variance) {
    // Most steps of a seasonal model have a partial autocorrelation of 0, and only shift w.
    std::copy_n(backward + 1, needed, backward);
    if (is_extended_) std::copy_n(backward + stride_ + 1, needed, backward + stride_);
  } else {
    is_extended_ ? reflect<DoubleDoubles>(needed) : reflect<Doubles>(needed);
  }
  constexpr Index kStepsPerCheck = 16;
  if (++steps_ % kStepsPerCheck != 0) return;
  const double least =
      variance * (is_extended_ ? kSteadyPartial<DoubleDouble> : kSteadyPartial<double>);
  is_steady_ =
      std::all_of(backward, backward + needed, [&](double x) { return std::abs(x) < least; });
}

}  // namespace tsextend
