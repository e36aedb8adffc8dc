#include "fit/likelihood/arma_map.hpp"

#include <algorithm>
#include <cmath>

#include "arma/model/partials.hpp"
#include "base/simd/dot.hpp"

namespace tsextend {
namespace {

// Writes the AR coefficients.
void ar_coefficients(const double* coordinates, Index p, double* out) {
  std::transform(coordinates, coordinates + p, out, partial_at<double>);
  from_partials(out, p);
}

// Writes the derivatives of the AR coefficients along coordinate j, and uses the next p numbers as
// scratch space. The coefficients are linear in each partial autocorrelation, so a difference is
// exact.
void ar_derivatives(const double* coordinates, Index p, Index j, double* out) {
  double* without = out + p;
  for (Index i = 0; i < p; ++i) out[i] = without[i] = partial_at(coordinates[i]);
  out[j] = 1;
  without[j] = 0;
  from_partials(out, p);
  from_partials(without, p);
  const double slope = 1.5 * kLargestPartial * (1 - coordinates[j] * coordinates[j]);
  for (Index i = 0; i < p; ++i) out[i] = (out[i] - without[i]) * slope;
}

}  // namespace

Polynomial ar_polynomial(std::span<const double> coordinates) {
  Polynomial polynomial(coordinates.size());
  ar_coefficients(coordinates.data(), std::ssize(coordinates), polynomial.data());
  for (double& coefficient : polynomial) coefficient = -coefficient;
  return polynomial;
}

Point point_of(Polynomial ar, std::span<const double> ma) {
  double step = 1e-6;
  while (!is_inside(ar, 1) && step < 1) {
    scale_roots(ar, 1 - step);
    step *= 3;
  }
  if (!is_inside(ar, 1)) std::ranges::fill(ar, 0);
  for (double& coefficient : ar) coefficient = -coefficient;
  to_partials(ar.data(), std::ssize(ar));
  // This inverts partial_at(), since sin(3 a) = 3 sin(a) - 4 sin(a)^3.
  for (double& partial : ar) partial = 2 * std::sin(std::asin(partial) / 3);
  ar.insert(ar.end(), ma.begin(), ma.end());
  return ar;
}

void ArmaMap::load(const Doubles* coordinates, LaneSpace& space) const {
  const Index p = orders_.p;
  const Index q = orders_.q;
  space.reset(std::max(p, q + 1));
  for (Index j = 0; j < p; ++j) {
    const Doubles u = coordinates[j];
    space.partials[j] = abs(u) < 2.0 ? partial_at(u) : splat<Doubles>(kMissing);
  }
  for (Index j = 0; j < q; ++j) space.theta[j + 1] = coordinates[p + j];
  space.phi_from_partials();
}

void ArmaMap::jacobian(const Point& point, double* out) const {
  const Index k = size();
  std::vector<double> column(2 * orders_.p);
  for (Index i = 0; i < k * k; ++i) out[i] = i % (k + 1) == 0 ? 1 : 0;
  for (Index j = 0; j < orders_.p; ++j) {
    ar_derivatives(point.data(), orders_.p, j, column.data());
    for (Index i = 0; i < orders_.p; ++i) out[i * k + j] = column[i];
  }
}

void ArmaMap::make_canonical(Point& point) const {
  make_invertible(std::span(point).subspan(orders_.p));
  for (double& u : std::span(point).first(orders_.p)) {
    if (std::abs(u) > 1) u = (std::copysign(std::sqrt(12 - 3 * u * u), u) - u) / 2;
  }
}

// A search may cross the unit circle, to reach a maximum on it. But further out, two real MA roots
// can become each other's reflections, which is a false optimum.
bool ArmaMap::has_strayed(const Point& point) const {
  return !is_inside(std::span(point).subspan(orders_.p), 1.1);
}

// These are the responses of 1 / phi(B) and of 1 / theta(B) to a single error. They end once they
// have faded to 1%, or at half the length of the series, which keeps them finite at the unit
// circle.
Index ArmaMap::find_impulse_responses(const Point& point) {
  constexpr double kFaded = 1e-2;
  constexpr Index kRun = 8;
  const Index p = orders_.p;
  const Index q = orders_.q;
  const Index lead = std::max(p, q);
  const Index longest = lead + series_.length() / (2 * lag_) + 1;
  double* phi = work_.data();
  ar_coefficients(point.data(), p, phi);
  of_ar_.resize(lead + longest + kRun);
  of_ma_.resize(of_ar_.size());
  double* a = &of_ar_[lead];
  double* b = &of_ma_[lead];
  a[0] = b[0] = 1;
  Index length = 1;
  Poller poller;
  for (double recent = 1; length < longest && recent > kFaded && recent < 1e8;
       poller.tick(kRun * size())) {
    for (const Index end = length + kRun; length < end; ++length) {
      double next_a = 0;
      double next_b = 0;
      for (Index i = p; i > 0; --i) next_a += phi[i - 1] * a[length - i];
      for (Index i = q; i > 0; --i) next_b -= point[p + i - 1] * b[length - i];
      a[length] = next_a;
      b[length] = next_b;
    }
    recent = 0;
    for (Index i = 1; i <= lead; ++i) recent += std::abs(a[length - i]) + std::abs(b[length - i]);
  }
  return length;
}

// The scores of the AR and MA coefficients are lags of two AR processes that the errors drive (Box
// and Jenkins, "Time Series Analysis", section 7.2). So the information about the coefficients is n
// times the products of the lagged impulse responses. The chain rule converts it to the
// coordinates.
void ArmaMap::expected_hessian(const Point& point, double* out) {
  const Index p = orders_.p;
  const Index q = orders_.q;
  const Index k = size();
  work_.resize((p + 2) * p);
  const Index length = find_impulse_responses(point);
  const Index lead = std::max(p, q);
  const auto response = [&](Index i) {
    return i < orders_.p ? &of_ar_[lead - i] : &of_ma_[lead - (i - orders_.p)];
  };
  const auto count = static_cast<double>(series_.observed);
  Poller poller;
  for (Index i = 0; i < k; ++i, poller.tick(k * length)) {
    for (Index j = 0; j <= i; ++j)
      out[i * k + j] = out[j * k + i] = count * dot(response(i), response(j), length);
  }

  double* row = work_.data() + p * p;
  for (Index j = 0; j < p; ++j) ar_derivatives(point.data(), p, j, &work_[j * p]);
  for (int side = 0; side < 2 && p > 0; ++side) {
    for (Index i = 0; i < k; ++i) {
      for (Index j = 0; j < p; ++j) row[j] = dot(&work_[j * p], out + i * k, p);
      std::copy_n(row, p, out + i * k);
    }
    for (Index i = 0; i < k; ++i) {
      for (Index j = 0; j < i; ++j) std::swap(out[i * k + j], out[j * k + i]);
    }
  }
  // The information is singular where roots cancel, and at the bounds, so it gets a small ridge.
  for (Index i = 0; i < k; ++i) out[i * k + i] = out[i * k + i] * (1 + 1e-4) + 1;
}

}  // namespace tsextend
