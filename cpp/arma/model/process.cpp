#include "arma/model/process.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "arma/model/levinson.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

std::vector<double> trimmed(std::vector<double> coefficients) {
  while (!coefficients.empty() && coefficients.back() == 0) coefficients.pop_back();
  return coefficients;
}

// Seasonal models are mostly zeros.
std::vector<Index> nonzero_positions(const std::vector<double>& coefficients) {
  std::vector<Index> positions;
  positions.reserve(coefficients.size());
  for (Index i = 0; i < std::ssize(coefficients); ++i) {
    if (coefficients[i] != 0) positions.push_back(i);
  }
  return positions;
}

// Appends `count` lags by gamma(h) = sum ar_i gamma(h - i), which holds past the MA order.
void extend(const std::vector<double>& ar, Index count, std::vector<DoubleDouble>& gamma) {
  const std::vector<Index> terms = nonzero_positions(ar);
  gamma.reserve(gamma.size() + count);
  Pacer pacer;
  for (Index n = 0; n < count; ++n) {
    DoubleDouble sum = 0;
    for (const Index i : terms) sum += ar[i] * gamma[gamma.size() - 1 - i];
    gamma.push_back(abs(sum) < 1e-300 ? 0 : sum);
    pacer.spend(std::ssize(terms));
  }
}

}  // namespace

Process::Process(const Model& model)
    : ar_(trimmed(model.ar)), ma_(trimmed(model.ma)), mean_(model.mean) {
  ma_.insert(ma_.begin(), 1);
  double largest = 1;
  for (const double coefficient : ma_) largest = std::max(largest, std::abs(coefficient));
  const double unit = std::ldexp(1.0, std::ilogb(largest));
  for (double& coefficient : ma_) coefficient /= unit;
  scale_ = std::sqrt(model.errorvar) * unit;
  if (!(scale_ < 1e300)) {
    throw std::invalid_argument(
        "ma and errorvar give a standard deviation above 1e300; rescale the model");
  }

  // x is the pure AR process passed through the MA filter, so its autocovariance is the AR one
  // convolved with the filter's. The extra precision absorbs the cancellation near a common root.
  const Index p = std::ssize(ar_);
  const Index q = std::ssize(ma_) - 1;
  const Index lags = std::max(p, q);
  std::vector<DoubleDouble> pure = stationary_ar_autocovariance(ar_);
  extend(ar_, lags + q - p, pure);
  gamma_.resize(lags + 1);
  const std::vector<Index> terms = nonzero_positions(ma_);
  Pacer pacer;
  for (Index k = 0; k <= q; ++k) {
    DoubleDouble weight = 0;
    for (const Index j : terms) {
      if (j + k <= q) weight += DoubleDouble{ma_[j]} * ma_[j + k];
    }
    pacer.spend(std::ssize(terms));
    if (weight == 0) continue;
    for (Index h = 0; h <= lags; ++h) {
      gamma_[h] += weight * (k == 0 ? pure[h] : pure[h + k] + pure[std::abs(h - k)]);
    }
    pacer.spend(lags);
  }
}

void Process::autocovariance(Index count, double* out) const {
  constexpr Index kChunk = 1 << 14;
  const auto p = std::ssize(ar_);
  std::vector<DoubleDouble> window = gamma_;
  Index done = 0;
  Index first = 0;  // of the lags in the window that are not yet written
  while (true) {
    for (Index i = first; i < std::ssize(window) && done < count; ++i) {
      out[done++] = static_cast<double>(window[i]);
    }
    if (done == count) return;
    window.erase(window.begin(), window.end() - p);
    first = p;
    const Index size = std::min(kChunk, count - done);
    if (std::ranges::all_of(window, [](DoubleDouble value) { return value == 0; })) {
      window.resize(p + size);
    } else {
      extend(ar_, size, window);
    }
    checkpoint();
  }
}

double Process::covariance_scale() const {
  if (!std::isfinite(scale_ * scale_ * variance())) {
    throw std::invalid_argument(
        "the variance that ma and errorvar give overflows a double; rescale the model");
  }
  return scale_ * scale_;
}

}  // namespace tsextend
