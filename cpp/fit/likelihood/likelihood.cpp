#include "fit/likelihood/likelihood.hpp"

#include <algorithm>

#include "fit/likelihood/filters.hpp"

namespace tsextend {
namespace {

// The values are at most 2 in size, so a smaller variance is their rounding.
constexpr double kLeastErrorVariance = 1e-32;

void write_profiles(const ProfileSums& sums, const StandardSeries& series, std::span<Profile> out) {
  const auto count = static_cast<double>(series.observed);
  const Doubles mean = series.has_known_mean ? Doubles{} : sums.cross / sums.level;
  const Doubles variance =
      larger(splat<Doubles>(kLeastErrorVariance), (sums.squares - mean * sums.cross) / count);
  const Doubles cost = 0.5 * (count * log_lanes(variance) + sums.log_det) + variance * 0.0;
  const Doubles mean_variance = variance / sums.level;
  for (int i = 0; i < std::ssize(out); ++i) {
    const bool is_valid = std::isfinite(cost[i]) && sums.squares[i] >= 0;
    out[i] = {is_valid ? cost[i] : kInfinity, mean[i], variance[i], mean_variance[i]};
  }
}

}  // namespace

void Likelihood::load(LaneSpace& space, Orders orders, const double* points, Index count) {
  space.reset(std::max(orders.p, orders.q + 1));
  for (Index j = 0; j < orders.size(); ++j) {
    Doubles across;
    unrolled<kDoubleLanes>([&](auto i) TSEXTEND_LAMBDA {
      across[int{i}] = points[std::min<Index>(i, count - 1) * orders.size() + j];
    });
    if (j < orders.p) {
      space.partials[j] = abs(across) < 2.0 ? partial_at(across) : splat<Doubles>(kMissing);
    } else {
      space.theta[j - orders.p + 1] = across;
    }
  }
  space.phi_from_partials();
}

void Likelihood::evaluate(Orders orders, const double* points, std::span<Profile> out,
                          bool carefully) {
  const Index order = std::max(orders.p, orders.q + 1);
  const bool may_be_quick = !carefully && !series_.has_gaps();
  for (Index first = 0; first < std::ssize(out); first += 2 * Index{kDoubleLanes}) {
    const Index left = std::ssize(out) - first;
    const int used = left > kDoubleLanes ? 2 : 1;
    const auto size_of = [&](Index i) {
      return std::min<Index>(left - i * kDoubleLanes, kDoubleLanes);
    };
    bool is_quick = may_be_quick;
    for (Index i = 0; i < used; ++i) {
      load(spaces_[i], orders, points + (first + i * kDoubleLanes) * orders.size(), size_of(i));
      if (!is_quick) continue;
      spaces_[i].find_covariances();
      is_quick = !any(spaces_[i].covariances[0] > kMildVariance);
    }
    std::array<ProfileSums, 2> sums;
    with_order(order, [&](auto fixed) {
      if (is_quick && used == 2) {
        sum_by_schur<fixed, 2>(spaces_.data(), series_.values, sums.data());
      } else if (is_quick) {
        sum_by_schur<fixed, 1>(spaces_.data(), series_.values, sums.data());
      }
      for (Index i = 0; i < used && !is_quick; ++i) {
        spaces_[i].find_stationary();
        sums[i] = sum_by_factors<fixed>(spaces_[i], series_.values, nullptr);
      }
    });
    for (Index i = 0; i < used; ++i) {
      write_profiles(sums[i], series_, out.subspan(first + i * kDoubleLanes, size_of(i)));
    }
    poller_.tick((series_.length() + order * order) * order);
  }
}

Profile Likelihood::at(Orders orders, const Point& point, bool carefully) {
  Profile profile{};
  evaluate(orders, point.data(), {&profile, 1}, carefully);
  return profile;
}

void Likelihood::residuals(Orders orders, const Point& point, std::vector<double>& out) {
  LaneSpace& space = spaces_[0];
  load(space, orders, point.data(), 1);
  space.find_stationary();
  out.assign(2 * series_.length(), 0);
  Profile profile{};
  with_order(space.order, [&](auto fixed) {
    write_profiles(sum_by_factors<fixed>(space, series_.values, out.data()), series_,
                   {&profile, 1});
  });
  polling_for(series_.length(),
              [&](Index t) { out[t] = out[2 * t] - profile.mean * out[2 * t + 1]; });
  out.resize(series_.length());
}

}  // namespace tsextend
