// The scores of the AR and MA coefficients are lags of two AR processes that the errors drive (Box
// and Jenkins, "Time Series Analysis", section 7.2). So the information holds products of their
// responses to one error, here cut off at half the series' length to stay finite at the circle.
#include "fit/likelihood/information.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "arma/model/reflection.hpp"
#include "base/runtime/parallel.hpp"
#include "base/simd/dot.hpp"
#include "fit/likelihood/matrix.hpp"

namespace tsextend {

void Information::at(Orders orders, const double* point, const StandardSeries& series,
                     double* out) {
  constexpr double kFaded = 1e-2;
  constexpr Index kRun = 8;
  const auto [p, q] = orders;
  const Index k = orders.size();
  const Index lead = std::max(p, q);  // zeros before the responses
  const Index longest = lead + series.length() / 2 + 1;
  std::array<double, kMaxFitOrder> phi;
  std::transform(point, point + p, phi.begin(), partial_at<double>);
  from_partials(phi.data(), p);

  of_ar_.resize(std::max<Index>(std::ssize(of_ar_), lead + longest + kRun));
  of_ma_.resize(of_ar_.size());
  double* a = of_ar_.data() + lead;
  double* b = of_ma_.data() + lead;
  std::fill_n(of_ar_.begin(), lead, 0);
  std::fill_n(of_ma_.begin(), lead, 0);
  a[0] = b[0] = 1;
  Index size = 1;
  Poller poller;
  for (double recent = 1; size < longest && recent > kFaded && recent < 1e8;
       poller.tick(kRun * k)) {
    for (const Index end = size + kRun; size < end; ++size) {
      double next_a = 0;
      double next_b = 0;
      for (Index i = p; i > 0; --i) next_a += phi[i - 1] * a[size - i];
      for (Index i = q; i > 0; --i) next_b -= point[p + i - 1] * b[size - i];
      a[size] = next_a;
      b[size] = next_b;
    }
    recent = 0;
    for (Index i = 1; i <= lead; ++i) recent += std::abs(a[size - i]) + std::abs(b[size - i]);
  }

  const auto response = [&](Index i) { return i < p ? a - i : b - (i - p); };
  const auto count = static_cast<double>(series.observed);
  for (Index i = 0; i < k; ++i, poller.tick(k * size)) {
    for (Index j = 0; j <= i; ++j) {
      out[i * k + j] = out[j * k + i] = count * dot(response(i), response(j), size);
    }
  }

  derivatives_.resize(p * p);
  row_.resize(p);
  ar_derivatives({point, point + p}, derivatives_.data());
  for (int side = 0; side < 2 && p > 0; ++side) {
    for (Index i = 0; i < k; ++i) {
      multiply(derivatives_.data(), out + i * k, p, row_.data());
      std::ranges::copy(row_, out + i * k);
    }
    for (Index i = 0; i < k; ++i) {
      for (Index j = 0; j < i; ++j) std::swap(out[i * k + j], out[j * k + i]);
    }
  }
  // It is singular where roots cancel, and at the bounds.
  for (Index i = 0; i < k; ++i) out[i * k + i] = out[i * k + i] * (1 + 1e-4) + 1;
}

}  // namespace tsextend
