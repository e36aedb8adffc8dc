#include "mvn/quadrature/grid_recursion.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "base/runtime/parallel.hpp"
#include "mvn/box/exits.hpp"
#include "mvn/guide/expectation_propagation.hpp"

namespace tsextend {

namespace {

constexpr Interval kNoLimits{-kInfinity, kInfinity, kInfinity};

// The nodes k that one pass over i serves, in vectors. Their sums stay in registers.
constexpr int kMostVectors = 6;

// Calls body with a count from 1 to kMostVectors as a std::integral_constant.
template <class Body>
TSEXTEND_INLINE void with_vectors(Index count, Body body) {
  unrolled<kMostVectors>([&](auto fewer) TSEXTEND_LAMBDA {
    if (count == fewer + 1) body(std::integral_constant<int, fewer + 1>{});
  });
}

// Given values and close limits sharpen the integrand. The errors that they cause do not cancel
// between the rows, so their precision counts for more.
double sharpness_of(double precision) { return std::sqrt(precision * 1.6); }

Doubles nodes_from(Index first) { return lane_numbers<Doubles>() + static_cast<double>(first); }

}  // namespace

GridRecursion::GridRecursion(const StateSpace& space, const Box& box, const BoxOptions& options)
    : options_(options), hidden_(space.process) {
  const auto& [theta_1, theta_2] = hidden_.theta;
  const auto& [phi_1, phi_2] = hidden_.phi;
  // The integrand holds the density of w_t, and those of the next two values of w. These are cut
  // off where the next two values of x meet their limits.
  sharpness_ = std::sqrt(1 + std::max(phi_1 * phi_1 + phi_2 * phi_2,
                                      std::pow(phi_1 + theta_1, 2) + std::pow(phi_2 + theta_2, 2)));
  const auto transitions = hidden_.transitions(box.given, {});
  std::vector<double> centres(transitions.size());
  if (options.complement) {
    depth_ = depth_of_exits(box, limited_deviations(space, box), options);
  } else {
    centres = guided_centres(space, box);
  }

  links_.reserve(transitions.size());
  Index limited = 0;
  polling_for(std::ssize(transitions), [&](Index t) {
    Link link{transitions[t], kNoLimits, 0};
    const double last = t > 0 ? centres[t - 1] : 0;
    const double before = t > 1 ? centres[t - 2] : 0;
    auto& [slopes, deviation, intercept, precision] = link.transition;
    intercept = slopes[0] * last + slopes[1] * before - centres[t];
    const double centre = centres[t] + theta_1 * last + theta_2 * before;
    if (deviation == 0) link.value = -centre;
    sharpness_ = std::max(sharpness_, sharpness_of(precision));
    if (limited < box.size() && box.times[limited] == t - kLead) {
      link.limits = box.limits[limited++].standardised(centre * hidden_.scale, hidden_.scale);
    }
    links_.push_back(link);
  });
}

// The centres are the means of w under the guide of expectation propagation.
std::vector<double> GridRecursion::guided_centres(const StateSpace& space, const Box& box) {
  const Guide guide = fit_guide(in_time_order(space, box));
  polling_for(std::ssize(guide.sites), [&](Index t) {
    // The site of a very narrow interval is so sharp that its slope is only rounding.
    const Site site = guide.sites[t];
    const double slope = site.precision < 1e9 ? site.linear - site.precision * guide.means[t] : 0;
    steepness_ = std::max(steepness_, std::abs(slope) * hidden_.scale);
  });
  const auto guided = hidden_.transitions(box.given, guide.sites);
  std::vector<double> centres(guided.size());
  std::array<double, 2> state{};
  const double residual = std::sqrt(1 - hidden_.correlation * hidden_.correlation);
  polling_for(std::ssize(guided), [&](Index t) {
    const auto& [slopes, deviation, intercept, precision] = guided[t];
    sharpness_ = std::max(sharpness_, sharpness_of(precision));
    state = {intercept + slopes[0] * state[0] + slopes[1] * state[1], state[0]};
    // The earlier entries of a curve are not yet subject to the later limits, so their nodes must
    // reach from the guide's mean back to zero.
    const double centre = options_.cumulative ? state[0] / 2 : state[0];
    if (options_.cumulative) {
      const double distance =
          std::hypot((state[0] - hidden_.correlation * state[1]) / residual, state[1]);
      offset_ = std::max(offset_, distance / hidden_.deviation / 2);
    }
    // A small move is ignored, so that steps with equal limits repeat.
    centres[t] = t > 0 && std::abs(centre - centres[t - 1]) < 0.1 ? centres[t - 1] : centre;
  });
  return centres;
}

// The sampling series loses the part of the integrand's spectrum that lies beyond the Nyquist
// frequency, which is about exp(-(pi / (sharpness x spacing))^2 / 2). Much of that loss cancels
// between the rows. A limit that lies far in a tail magnifies it, and needs nodes further beyond
// the limit. The factors were fitted to 2,000 random models and boxes.
bool GridRecursion::start(double accuracy, double most) {
  const double tail_depth = steepness_ / sharpness_;
  // Deeper than this, it magnifies the error of the table of weights beyond any aim.
  constexpr double kDeepestLimit = 6;
  if (tail_depth > kDeepestLimit || depth_ > kDeepestExit) return false;
  spacing_ =
      std::numbers::pi / sharpness_ / std::sqrt(1.2 * accuracy + 2 * tail_depth * tail_depth);
  const double radius = offset_ + std::sqrt(depth_ * depth_ + 2 * accuracy +
                                            2 * std::pow(tail_depth / hidden_.deviation, 2));
  const double half_width = radius * hidden_.deviation / spacing_;
  const double residual = std::sqrt(1 - hidden_.correlation * hidden_.correlation);
  const double longest = 2 * half_width * residual + kDoubleLanes;
  const bool has_two_lags = hidden_.phi[1] != 0 || hidden_.theta[1] != 0;
  nanoseconds_ = 2 * half_width * (40 + longest * (3 + (has_two_lags ? 0.15 * longest : 0)));
  if (!(nanoseconds_ < most)) return false;

  half_width_ = static_cast<Index>(half_width);
  const auto is_kept = [&](Index j, Index k) {
    return static_cast<double>(j * j + k * k) -
               2 * hidden_.correlation * static_cast<double>(j * k) <=
           std::pow(half_width * residual, 2);
  };
  rows_.clear();
  vectors_ = 0;
  for (Index j = -half_width_; j <= half_width_; ++j) {
    const auto middle =
        static_cast<Index>(std::round(hidden_.correlation * static_cast<double>(j)));
    IndexRange nodes{middle, middle};
    while (nodes.end <= half_width_ && is_kept(j, nodes.end)) ++nodes.end;
    while (nodes.begin > -half_width_ && is_kept(j, nodes.begin - 1)) --nodes.begin;
    rows_.push_back({nodes, vectors_});
    vectors_ += ceil_div(nodes.size(), kDoubleLanes);
  }
  longest_row_ = static_cast<Index>(longest);
  row_vectors_ = ceil_div(longest_row_, kDoubleLanes) + 1;
  for (Buffer<Doubles>* buffer : {&column_, &curvature_, &growth_}) buffer->reserve(row_vectors_);
  places_.reserve(2 * row_vectors_);
  earlier_masses_.reserve(vectors_);
  masses_.reserve(vectors_);
  set_first_masses();
  return true;
}

void GridRecursion::set_first_masses() {
  const HiddenAutoregression::Transition& first = links_[0].transition;
  const HiddenAutoregression::Transition& second = links_[1].transition;
  for (Index j = -half_width_; j <= half_width_; ++j) {
    const double earlier = spacing_ * static_cast<double>(j);
    const double score = (earlier - first.intercept) / first.deviation;
    const double mean = second.intercept + second.slopes[0] * earlier;
    for (Index v = 0; v < ceil_div(row(j).size(), kDoubleLanes); ++v) {
      const Doubles nodes = nodes_from(row(j).begin + v * kDoubleLanes);
      const Doubles scores = (spacing_ * nodes - mean) / second.deviation;
      const Doubles density = exp_lanes(-0.5 * (score * score + scores * scores));
      row_masses(masses_, j)[v] = nodes < static_cast<double>(row(j).end) ? density : Doubles{};
    }
  }
  // Scaling the masses to a sum of 1 would hide any that the ellipse has missed.
  const double factor =
      std::pow(spacing_ * kDensityAtZero, 2) / (first.deviation * second.deviation);
  for (Doubles& mass : std::span(masses_.data(), vectors_)) mass *= factor;
}

GridRecursion::Weights GridRecursion::weights_of(const Link& link) const {
  const SincTable* value_at = &SincTable::of(SincWeights::kValueAt);
  const SincTable* below = &SincTable::of(SincWeights::kIntegralBelow);
  const SincTable* above = &SincTable::of(SincWeights::kIntegralAbove);
  if (link.transition.deviation == 0) return {{{{value_at, link.value / spacing_, 1}}}, 1};
  const auto [lower, upper, width] = link.limits.standardised(0, spacing_);
  if (lower == -kInfinity) return {{{{below, upper, 1}}}, 1};
  if (upper == kInfinity) return {{{{above, lower, 1}}}, 1};
  // Between close limits the two integrals would cancel, and two Gauss-Legendre nodes are as
  // accurate as the table.
  if (width < 0.02) {
    const double inset = width * (1 - std::numbers::inv_sqrt3) / 2;
    return {{{{value_at, lower + inset, width / 2}, {value_at, upper - inset, width / 2}}}, 2};
  }
  return {{{{below, upper, 1}, {below, lower, -1}}}, 2};
}

IndexRange GridRecursion::gather_column(Index j) {
  const IndexRange sources = row(j);
  double* column = scalars_of(column_);
  column_[ceil_div(sources.size(), kDoubleLanes) - 1] = Doubles{};
  for (Index i = sources.begin; i < sources.end; ++i) {
    column[i - sources.begin] =
        reinterpret_cast<const double*>(row_masses(earlier_masses_, i))[j - row(i).begin];
  }
  if (hidden_.phi[1] != 0 || hidden_.theta[1] != 0) return sources;
  // At first order nothing depends on i, so the masses are summed into one.
  Doubles sums{};
  for (Index v = 0; v < ceil_div(sources.size(), kDoubleLanes); ++v) sums += column_[v];
  column_[0] = Doubles{};
  column[0] = sum_of_lanes(sums);
  return {0, 1};
}

double GridRecursion::leaving_from_column(const Link& link, Index j, IndexRange sources) const {
  const auto& [slopes, deviation, intercept, precision] = link.transition;
  const double last = (slopes[0] + hidden_.theta[0]) * spacing_ * static_cast<double>(j);
  const Interval limits = link.limits.standardised(intercept + last, deviation);
  const double slope = (slopes[1] + hidden_.theta[1]) * spacing_ / deviation;
  Doubles sums{};
  for (Index v = 0; v < ceil_div(sources.size(), kDoubleLanes); ++v) {
    sums += column_[v] * mass_outside(limits, slope * nodes_from(sources.begin + v * kDoubleLanes));
  }
  return sum_of_lanes(sums);
}

// Where x_t is given, a Gaussian with a height of 1 at the point of interpolation changes nothing
// there, and makes the interpolated function vanish at the edge of the grid.
double GridRecursion::to_score(const Link& link) const {
  return link.transition.deviation == 0 ? spacing_ : spacing_ / link.transition.deviation;
}

// With n counting the nodes i from the middle of the column, the standardised innovation is
// d_k - b n. Its density is a product,
//
//   exp(-d_k^2 / 2) exp(d_k b)^n exp(-(b n)^2 / 2),
//
// so the sum over i is a polynomial in exp(d_k b), which Horner's rule evaluates. The last factor
// is the same for every j, and so is the second, apart from a constant.
void GridRecursion::tabulate_density(const Link& link) {
  const double b = to_score(link) * link.transition.slopes[1];
  for (Index v = 0; v < row_vectors_; ++v) {
    const Doubles n = nodes_from(v * kDoubleLanes - longest_row_ / 2);
    curvature_[v] = exp_lanes(-0.5 * b * b * n * n);
    growth_[v] = exp_lanes(b * to_score(link) * nodes_from(v * kDoubleLanes));
  }
}

template <int Terms>
void GridRecursion::advance_row(const Link& link, const Weights& weights, Index j,
                                IndexRange sources) {
  const auto& [slopes, deviation, intercept, precision] = link.transition;
  const IndexRange targets = row(j);
  const Index count = sources.size();
  const Index half = count / 2;
  const double step = to_score(link);
  const double b = step * slopes[1];
  const double mean = intercept / spacing_ + slopes[0] * static_cast<double>(j) +
                      slopes[1] * static_cast<double>(sources.begin + half);
  const double density = deviation == 0 ? 1 : step * kDensityAtZero;
  const double first_ratio = std::exp(b * step * (static_cast<double>(targets.begin) - mean));

  const double* curvature = scalars_of(curvature_) + longest_row_ / 2 - half;
  const Index places = Terms * ceil_div(count, kDoubleLanes);
  for (Index v = 0; v < places / Terms; ++v) {
    const Doubles masses = column_[v] * load<Doubles>(curvature + v * kDoubleLanes);
    const Doubles past = hidden_.theta[0] * static_cast<double>(j) +
                         hidden_.theta[1] * nodes_from(sources.begin + v * kDoubleLanes);
    unrolled<Terms>([&](auto term) TSEXTEND_LAMBDA {
      const Term& one = weights.terms[term];
      places_[Terms * v + term].locate(one.position - past, one.factor * masses);
    });
  }

  Doubles* masses = row_masses(masses_, j);
  const Index vectors = ceil_div(targets.size(), kDoubleLanes);
  for (Index first = 0, taken = 0; first < vectors; first += taken) {
    taken = (vectors - first) / ceil_div(vectors - first, kMostVectors);
    const Index first_node = targets.begin + first * kDoubleLanes;
    for (Index v = 0; v < places; ++v) places_[v].read_from(first_node);
    with_vectors(taken, [&](auto size) TSEXTEND_LAMBDA {
      std::array<Doubles, size> ratios;
      std::array<Doubles, size> sums{};
      unrolled<size>([&](auto v) TSEXTEND_LAMBDA { ratios[v] = first_ratio * growth_[first + v]; });
      for (auto n = static_cast<std::size_t>(count); n-- > 0;) {
        auto terms = weights.terms[0].table->weights<size>(places_[Terms * (n / kDoubleLanes)],
                                                           n % kDoubleLanes);
        if constexpr (Terms == 2) {
          const auto second = weights.terms[1].table->weights<size>(
              places_[Terms * (n / kDoubleLanes) + 1], n % kDoubleLanes);
          unrolled<size>([&](auto v) TSEXTEND_LAMBDA { terms[v] += second[v]; });
        }
        unrolled<size>([&](auto v) TSEXTEND_LAMBDA { sums[v] = sums[v] * ratios[v] + terms[v]; });
      }
      unrolled<size>([&](auto v) TSEXTEND_LAMBDA { masses[first + v] = sums[v]; });
    });
  }
  for (Index v = 0; v < vectors; ++v) {
    const Doubles nodes = nodes_from(targets.begin + v * kDoubleLanes);
    const Doubles d = step * (nodes - mean);
    const Doubles factor = density * exp_lanes(-d * (0.5 * d + b * static_cast<double>(half)));
    masses[v] = nodes < static_cast<double>(targets.end) ? masses[v] * factor : Doubles{};
  }
}

Recursion::Outcome GridRecursion::advance(Index t) {
  const Link& link = links_[kLead + t];
  const Weights weights = weights_of(link);
  tabulate_density(link);
  std::swap(masses_, earlier_masses_);
  double leaves = 0;
  for (Index j = -half_width_; j <= half_width_; ++j) {
    if (row(j).size() == 0) continue;
    const IndexRange sources = gather_column(j);
    if (options_.complement && step(t).is_limited) leaves += leaving_from_column(link, j, sources);
    weights.count == 1 ? advance_row<1>(link, weights, j, sources)
                       : advance_row<2>(link, weights, j, sources);
  }
  const std::span masses(masses_.data(), vectors_);
  return {normalise(masses), leaves,
          step(t).repeats ? relative_change(masses, earlier_masses_.data()) : kInfinity};
}

}  // namespace tsextend
