#include "cycle/model/whitening.hpp"

#include <cmath>
#include <utility>

namespace tsextend {

Whitening::Whitening(OrthonormalColumns baseline)
    : scale_(baseline.size(), 1 / std::sqrt(static_cast<double>(baseline.size()))),
      baseline_(std::move(baseline)),
      is_uniform_(true) {}

void Whitening::assign(std::span<const double> scale, std::span<const double> lag,
                       const OrthonormalColumns& baseline) {
  is_uniform_ = false;
  scale_.assign(scale.begin(), scale.end());
  lag_.assign(lag.begin(), lag.end());
  const Index lags = std::ssize(lag);
  const double factor =
      1 / std::sqrt(sum_of_squares(scale.data(), size()) + 2 * dot(scale.data(), lag.data(), lags) +
                    sum_of_squares(lag.data(), lags));
  for (double& each : scale_) each *= factor;
  for (double& each : lag_) each *= factor;
  baseline_.reset(size());
  for (Index layer = 0; layer < baseline.layers(); ++layer) {
    whiten(baseline[layer], baseline_.next());
    baseline_.add_layer(baseline.supports(layer), 0);
  }
}

double Whitening::log_determinant() const {
  double sum = is_uniform_ ? 2 * static_cast<double>(baseline_.count()) * std::log(scale_[0])
                           : baseline_.log_gram_determinant();
  for (const double each : scale_) sum -= 2 * std::log(each);
  return sum;
}

void Whitening::whiten(const double* y, double* __restrict out) const {
  const Index n = size();
  out[0] = scale_[0] * y[0];
  if (is_diagonal()) {
    for (Index i = 1; i < n; ++i) out[i] = scale_[i] * y[i];
  } else {
    for (Index i = 1; i < n; ++i) out[i] = scale_[i] * y[i] - lag_[i] * y[i - 1];
  }
}

void Whitening::whiten_transposed(const double* z, double* __restrict out) const {
  for (Index i = 0, n = size(); i < n; ++i) out[i] = scale_[i] * z[i];
  for (Index i = 1; i < std::ssize(lag_); ++i) out[i - 1] -= lag_[i] * z[i];
}

void Whitening::colour(const double* z, double* __restrict out) const {
  double last = 0;
  for (Index i = 0; i < size(); ++i) {
    const double inverse = 1 / scale_[i];
    out[i] = last = z[i] * inverse + lag(i) * inverse * last;
  }
}

void Whitening::colour_transposed(const double* y, double* __restrict out) const {
  double carried = 0;
  for (Index i = size() - 1; i >= 0; --i) {
    out[i] = (y[i] + carried) / scale_[i];
    carried = lag(i) * out[i];
  }
}

}  // namespace tsextend
