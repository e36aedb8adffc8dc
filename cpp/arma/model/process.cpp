#include "arma/model/process.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "arma/model/extended_arrays.hpp"
#include "arma/model/levinson.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// Sums of products with a sequence of weights. Those of seasonal models are mostly zeros, which are
// then skipped.
class Convolver {
 public:
  explicit Convolver(std::vector<DoubleDouble> weights) : weights_(std::move(weights)) {
    const Index size = std::ssize(weights_);
    is_sparse_ = 4 * (size - std::ranges::count(weights_, DoubleDouble{0})) < size;
    for (Index i = 0; i < size && is_sparse_; ++i) {
      if (weights_[i] != 0) terms_.push_back(i);
    }
  }

  // Returns the sum of weights[i] x values[-i], for i below `count`.
  DoubleDouble operator()(const DoubleDouble* values, Index count) {
    poller_.tick(1 + (is_sparse_ ? std::ssize(terms_) : count));
    if (!is_sparse_) return convolved(std::span(weights_).first(count), values);
    DoubleDouble sum = 0;
    for (const Index i : terms_) {
      if (i < count) sum = mul_add(weights_[i], values[-i], sum);
    }
    return sum;
  }

 private:
  std::vector<DoubleDouble> weights_;
  bool is_sparse_;
  std::vector<Index> terms_;
  Poller poller_;
};

// Appends `count` lags by gamma(h) = sum ar_i gamma(h - i), which holds past the MA order.
void extend(const std::vector<double>& ar, Index count, std::vector<DoubleDouble>& gamma) {
  if (count == 0) return;
  Convolver with_ar({ar.begin(), ar.end()});
  gamma.reserve(gamma.size() + count);
  for (Index n = 0; n < count; ++n) {
    const DoubleDouble sum = with_ar(&gamma.back(), std::ssize(ar));
    gamma.push_back(abs(sum) < 1e-300 ? 0 : sum);
  }
}

// Returns c(k) for k = -q, ..., q.
std::vector<DoubleDouble> filter_autocovariance(const std::vector<double>& ma) {
  const Index q = std::ssize(ma) - 1;
  const std::vector<DoubleDouble> backwards(ma.rbegin(), ma.rend());
  Convolver with_ma({ma.begin(), ma.end()});
  std::vector<DoubleDouble> gamma(2 * q + 1);
  for (Index k = 0; k <= q; ++k)
    gamma[q + k] = gamma[q - k] = with_ma(&backwards[q - k], q - k + 1);
  return gamma;
}

}  // namespace

Process::Process(const Model& model) : StandardModel(model) {
  const Index p = std::ssize(ar());
  const Index q = std::ssize(ma()) - 1;
  const Index lags = std::max(p, q);
  gamma_ = filter_autocovariance(ma());
  if (p == 0) {
    gamma_.erase(gamma_.begin(), gamma_.begin() + q);
    return;
  }
  std::vector<DoubleDouble> pure = stationary_ar_autocovariance(ar());
  extend(ar(), lags + q - p, pure);
  pure.resize(lags + 2 * q + 1);  // the array is about to start at lag -q
  std::shift_right(pure.begin(), pure.end(), q);
  for (Index k = 1; k <= q; ++k) pure[q - k] = pure[q + k];
  Convolver with_filter(std::exchange(gamma_, std::vector<DoubleDouble>(lags + 1)));
  for (Index h = 0; h <= lags; ++h) gamma_[h] = with_filter(&pure[2 * q + h], 2 * q + 1);
}

void Process::autocovariance(Index count, double* out) const {
  constexpr Index kChunk = 1 << 14;
  const auto p = std::ssize(ar());
  std::vector<DoubleDouble> window = gamma_;
  Index done = 0;
  Index first = 0;  // the first lag in the window that is not yet written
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
      extend(ar(), size, window);
    }
    check_interrupt();
  }
}

double Process::covariance_scale() const {
  if (!std::isfinite(scale() * scale() * variance())) {
    throw std::invalid_argument(
        "the variance that ma and errorvar give overflows a double; rescale the model");
  }
  return scale() * scale();
}

}  // namespace tsextend
