// The coordinates of a seasonal ARMA model, phi(B) Phi(B^s) x = theta(B) Theta(B^s) e.
//
// They are those of the ARMA(p, q) factor, followed by those of the ARMA(P, Q) factor in B^s. See
// arma_map.hpp for each.
#pragma once

#include "fit/likelihood/arma_map.hpp"

namespace tsextend {

// The lag polynomials of the four parts, of which the seasonal ones are in B^s.
using Factors = std::array<Polynomial, 4>;
Factors factors_at(Orders orders, const Point& point);

// Returns the coordinates of a point at other orders. Each part is cut short or padded with zeros,
// so at higher orders the model is the same.
Point at_other_orders(const Point& point, Orders from, Orders to);

class SeasonalMap final : public ParameterMap {
 public:
  // The series must outlive the map.
  SeasonalMap(Orders orders, Index season, const StandardSeries& series)
      : orders_(orders),
        season_(season),
        regular_(orders.regular(), series),
        seasonal_(orders.seasonal(), series, season) {}

  Index size() const override { return orders_.size(); }
  void load(const Doubles* coordinates, LaneSpace& space) const override;
  void jacobian(const Point& point, double* out) const override;
  void expected_hessian(const Point& point, double* out) override;
  void make_canonical(Point& point) const override;
  bool has_strayed(const Point& point) const override;

 private:
  Point regular_part(const Point& point) const {
    return {point.begin(), point.begin() + regular_.size()};
  }
  Point seasonal_part(const Point& point) const {
    return {point.begin() + regular_.size(), point.end()};
  }

  Orders orders_;
  Index season_;
  ArmaMap regular_;
  ArmaMap seasonal_;
  mutable std::array<LaneSpace, 2> factors_;  // scratch space for load()
};

}  // namespace tsextend
