#include "fit/likelihood/seasonal_map.hpp"

#include <algorithm>

#include "arma/model/partials.hpp"

namespace tsextend {
namespace {

// Writes a matrix whose two diagonal blocks come from write(map, point, block), and is otherwise 0.
template <class Map, class Write>
void write_blocks(Map& regular, Map& seasonal, const Point& point, double* out, Write write) {
  if (seasonal.size() == 0) return write(regular, point, out);
  const Index size = std::ssize(point);
  std::fill_n(out, size * size, 0);
  for (Index first = 0; Map* map : {&regular, &seasonal}) {
    const Index own = map->size();
    std::vector<double> block(own * own);
    if (own > 0) write(*map, Point(&point[first], &point[first] + own), block.data());
    for (Index i = 0; i < own; ++i)
      std::copy_n(&block[i * own], own, out + (first + i) * size + first);
    first += own;
  }
}

}  // namespace

Factors factors_at(Orders orders, const Point& point) {
  Factors factors;
  std::span<const double> left = point;
  for (int part = 0; const Index order : orders.parts()) {
    const auto own = left.first(order);
    factors[part] = part % 2 == 0 ? ar_polynomial(own) : Polynomial(own.begin(), own.end());
    left = left.subspan(order);
    ++part;
  }
  return factors;
}

Point at_other_orders(const Point& point, Orders from, Orders to) {
  Point other(to.size());
  Index read = 0;
  Index written = 0;
  for (int part = 0; part < 4; read += from.parts()[part], written += to.parts()[part], ++part) {
    std::copy_n(point.begin() + read, std::min(from.parts()[part], to.parts()[part]),
                other.begin() + written);
  }
  return other;
}

void SeasonalMap::load(const Doubles* coordinates, LaneSpace& space) const {
  if (seasonal_.size() == 0) return regular_.load(coordinates, space);
  auto& [regular, seasonal] = factors_;
  regular_.load(coordinates, regular);
  seasonal_.load(coordinates + regular_.size(), seasonal);
  const auto [p, q, seasonal_p, seasonal_q] = orders_;
  const Index ar_order = p + season_ * seasonal_p;
  space.reset(std::max(ar_order, q + season_ * seasonal_q + 1));
  space.is_sparse = true;
  space.theta[0] = Doubles{};
  for (Index j = 0; j <= seasonal_q; ++j) {
    for (Index i = 0; i <= q; ++i)
      space.theta[j * season_ + i] += seasonal.theta[j] * regular.theta[i];
  }
  std::copy_n(regular.phi.begin(), p, space.phi.begin());
  std::copy_n(regular.partials.begin(), p, space.partials.begin());
  if (seasonal_p == 0) return;
  for (Index j = 0; j < seasonal_p; ++j) {
    Doubles* shifted = &space.phi[(j + 1) * season_ - 1];
    shifted[0] += seasonal.phi[j];
    for (Index i = 0; i < p; ++i) shifted[i + 1] -= seasonal.phi[j] * regular.phi[i];
  }
  space.partials = space.phi;
  const Doubles unexplained = to_partials(space.partials.data(), ar_order);
  space.partials[0] = unexplained > 0.0 ? space.partials[0] : splat<Doubles>(kMissing);
}

void SeasonalMap::jacobian(const Point& point, double* out) const {
  write_blocks(regular_, seasonal_, point, out,
               [](const ArmaMap& map, const Point& own, double* to) { map.jacobian(own, to); });
}

// The estimates of the two factors are nearly uncorrelated, unless the season is very short.
void SeasonalMap::expected_hessian(const Point& point, double* out) {
  write_blocks(regular_, seasonal_, point, out,
               [](ArmaMap& map, const Point& own, double* to) { map.expected_hessian(own, to); });
}

void SeasonalMap::make_canonical(Point& point) const {
  if (seasonal_.size() == 0) return regular_.make_canonical(point);
  Point seasonal = seasonal_part(point);
  point.resize(regular_.size());
  regular_.make_canonical(point);
  seasonal_.make_canonical(seasonal);
  point.insert(point.end(), seasonal.begin(), seasonal.end());
}

bool SeasonalMap::has_strayed(const Point& point) const {
  if (seasonal_.size() == 0) return regular_.has_strayed(point);
  return regular_.has_strayed(regular_part(point)) || seasonal_.has_strayed(seasonal_part(point));
}

}  // namespace tsextend
