// The coordinates of an ARMA(p, q) model.
//
// The first p coordinates give the partial autocorrelations of the AR part, so that every point is
// stationary (Jones, "Maximum likelihood fitting of ARMA models to time series with missing
// observations", 1980). The other q are the MA coefficients themselves. The likelihood does not
// change when an MA root is reflected in the unit circle. So a maximum on the circle is an ordinary
// one in these coordinates, and needs no bound.
#pragma once

#include <span>
#include <vector>

#include "fit/likelihood/orders.hpp"
#include "fit/likelihood/parameter_map.hpp"
#include "fit/likelihood/polynomial.hpp"
#include "fit/likelihood/series.hpp"

namespace tsextend {

// A partial autocorrelation stays this far inside 1, which leaves room to round the coefficients.
inline constexpr double kLargestPartial = 1 - 4e-9;

// Returns the partial autocorrelation for a coordinate u in (-2, 2). The curve is close to
// sin(pi u / 2), under which the information about u is constant. It turns back where u is 1 or -1,
// so a maximum at a bound is an ordinary one too.
template <class T>
T partial_at(T u) {
  return (kLargestPartial / 2) * u * (3.0 - u * u);
}

// Returns the lag polynomial of the AR part, whose coefficients are those of the model negated.
Polynomial ar_polynomial(std::span<const double> coordinates);

// Returns the point of two lag polynomials. The inverse roots of the AR one are first shrunk as far
// as it takes to make it stationary.
Point point_of(Polynomial ar, std::span<const double> ma);

// A point is canonical if its AR coordinates are within [-1, 1] and its MA part is invertible. The
// reported parameters are the AR and MA coefficients.
class ArmaMap final : public ParameterMap {
 public:
  // The series must outlive the map. The polynomials are in B^lag.
  ArmaMap(Orders orders, const StandardSeries& series, Index lag = 1)
      : orders_(orders), series_(series), lag_(lag) {}

  Index size() const override { return orders_.size(); }
  void load(const Doubles* coordinates, LaneSpace& space) const override;
  void jacobian(const Point& point, double* out) const override;
  void expected_hessian(const Point& point, double* out) override;
  void make_canonical(Point& point) const override;
  bool has_strayed(const Point& point) const override;

 private:
  // Returns the length of the responses.
  Index find_impulse_responses(const Point& point);

  Orders orders_;
  const StandardSeries& series_;
  Index lag_;
  std::vector<double> of_ar_;  // the impulse responses, each after max(p, q) zeros
  std::vector<double> of_ma_;
  std::vector<double> work_;
};

}  // namespace tsextend
