#include "fit/climb.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "fit/likelihood/matrix.hpp"
#include "fit/likelihood/polynomial.hpp"

namespace tsextend {
namespace {

constexpr double kDifference = 0x1p-22;

// Gains in log likelihood that are no longer worth a step.
constexpr double kLeastGain = 1e-6;
constexpr double kLeastGainBehind = 1e-3;

// In any coordinate. A longer step would often leap to another start's summit.
constexpr double kLongestStep = 0.3;

// MA inverse roots are reflected once they are this far out.
constexpr double kStrayRadius = 1.1;

// Ends that are nearer than this count as one summit.
constexpr double kSummitWidth = 0.1;

double distance(const Point& a, const Point& b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) largest = std::max(largest, std::abs(a[i] - b[i]));
  return largest;
}

}  // namespace

void Climber::begin(Climb& climb, const Point& start) const {
  const Index k = orders_.size();
  climb.point = start;
  climb.gradient.resize(k);
  climb.direction.resize(k);
  climb.inverse.resize(k * k);
  climb.cost = kInfinity;
  climb.slope = -climb.cost;
  climb.rounds = 0;
  climb.is_careful = false;
  restart(climb);
}

// Outside the circle, two real roots could meet a false summit, as each other's reflections.
void Climber::restart(Climb& climb) const {
  climb.trial = climb.point;
  make_invertible(std::span(climb.trial).subspan(orders_.p));
  for (double& u : std::span(climb.trial).first(orders_.p)) {
    if (std::abs(u) > 1) u = (std::copysign(std::sqrt(12 - 3 * u * u), u) - u) / 2;
  }
  climb.state = State::kFresh;
}

bool Climber::is_going(const Climb& climb, bool is_best) const {
  if (climb.state != State::kClimbing) return climb.state == State::kFresh;
  const Index most_rounds = 150 + 25 * orders_.size();
  return climb.rounds < most_rounds &&
         climb.expected_gain() > (is_best ? kLeastGain : kLeastGainBehind);
}

void Climber::aim(Climb& climb) const {
  const Index k = orders_.size();
  multiply(climb.inverse.data(), climb.gradient.data(), k, climb.direction.data());
  double longest = 0;
  for (double& component : climb.direction) {
    component = -component;
    longest = std::max(longest, std::abs(component));
  }
  climb.slope = inner(climb.direction.data(), climb.gradient.data(), k);
  climb.step = std::min(1.0, kLongestStep / longest);
  climb.backtracks = 0;
  for (Index i = 0; i < k; ++i) climb.trial[i] = climb.point[i] + climb.step * climb.direction[i];
}

void Climber::update(Climb& climb, const double* gradient) const {
  const Index k = orders_.size();
  std::array<double, kMaxFitOrder> move;
  std::array<double, kMaxFitOrder> change;
  std::array<double, kMaxFitOrder> image;
  for (Index i = 0; i < k; ++i) {
    move[i] = climb.step * climb.direction[i];
    change[i] = gradient[i] - climb.gradient[i];
  }
  // Where the curvature is slight or negative, part of the expected one stands in for it (Powell's
  // damping), and the next step is longer.
  constexpr double kLeastShare = 0.2;
  const double expected = -climb.step * climb.step * climb.slope;
  double curvature = inner(move.data(), change.data(), k);
  if (curvature < kLeastShare * expected) {
    const double share = (1 - kLeastShare) * expected / (expected - curvature);
    for (Index i = 0; i < k; ++i)
      change[i] = share * change[i] - (1 - share) * climb.step * climb.gradient[i];
    curvature = kLeastShare * expected;
  }
  multiply(climb.inverse.data(), change.data(), k, image.data());
  const double inverse = 1 / curvature;
  const double half = (1 + inner(change.data(), image.data(), k) * inverse) / 2;
  for (Index i = 0; i < k; ++i) image[i] = (half * move[i] - image[i]) * inverse;
  for (Index i = 0; i < k; ++i) {
    for (Index j = 0; j < k; ++j)
      climb.inverse[i * k + j] += move[i] * image[j] + image[i] * move[j];
  }
  ++climb.updates;
}

// To the least of the cubic through both ends. If no step helps, the fault may lie with the
// Hessian's estimate, and then with the quick filter's rounding.
void Climber::backtrack(Climb& climb, double cost, double slope) const {
  const double start = climb.step * climb.slope;
  const double end = climb.step * slope;
  const double bend = start + end - 3 * (cost - climb.cost);
  const double root = std::sqrt(bend * bend - start * end);
  const double least = 1 - (end + root - bend) / (end - start + 2 * root);
  climb.step *= least > 0.05 ? std::min(least, 0.6) : 0.1;
  if (++climb.backtracks < 10 && -climb.step * climb.slope > kLeastGain / 100) {
    for (Index i = 0; i < orders_.size(); ++i)
      climb.trial[i] = climb.point[i] + climb.step * climb.direction[i];
  } else if (climb.updates > 0 || !climb.is_careful) {
    climb.is_careful |= climb.updates == 0;
    restart(climb);
  } else {
    climb.state = State::kStalled;
  }
}

// The profiles are at the trial point, and then a little way along each coordinate.
void Climber::advance(Climb& climb, const Profile* profiles) {
  const Index k = orders_.size();
  const double cost = profiles[0].cost;
  std::array<double, kMaxFitOrder> gradient;
  for (Index i = 0; i < k; ++i) gradient[i] = (profiles[i + 1].cost - cost) / kDifference;
  const bool is_valid = std::isfinite(inner(gradient.data(), gradient.data(), k));
  ++climb.rounds;
  if (climb.state == State::kFresh) {
    information_.at(orders_, climb.trial.data(), likelihood_.series(), climb.inverse.data());
    if (!is_valid || !invert_definite(climb.inverse.data(), k)) {
      climb.cost = std::min(climb.cost, cost);
      climb.state = State::kStalled;
      return;
    }
    climb.updates = 0;
    climb.state = State::kClimbing;
  } else if (is_valid && cost <= climb.cost + 1e-4 * climb.step * climb.slope) {
    update(climb, gradient.data());
  } else {
    backtrack(climb, cost, inner(gradient.data(), climb.direction.data(), k));
    return;
  }
  climb.point = climb.trial;
  climb.cost = cost;
  std::copy_n(gradient.begin(), k, climb.gradient.begin());
  aim(climb);
  const bool has_strayed = !is_inside(std::span(climb.point).subspan(orders_.p), kStrayRadius);
  if (climb.updates > 0 && (has_strayed || !(climb.slope <= 0))) restart(climb);
}

void Climber::run_round(const std::vector<Climb*>& going, bool carefully) {
  const Index k = orders_.size();
  points_.resize(going.size() * (k + 1) * k);
  profiles_.resize(going.size() * (k + 1));
  double* next = points_.data();
  for (const Climb* climb : going) {
    for (Index i = -1; i < k; ++i, next += k) {
      for (Index j = 0; j < k; ++j) next[j] = climb->trial[j] + (i == j ? kDifference : 0);
    }
  }
  likelihood_.evaluate(orders_, points_.data(), profiles_, carefully);
  for (Index i = 0; i < std::ssize(going); ++i) advance(*going[i], &profiles_[i * (k + 1)]);
}

void Climber::drop_losers(std::span<Climb> climbs, const Climb& best, bool thoroughly) const {
  for (Climb& climb : climbs) {
    if (&climb == &best || climb.state != State::kClimbing || !is_going(climb, false)) continue;
    // A young climb knows little of the gain ahead.
    const double hope = 10 * climb.expected_gain() + 20.0 / climb.rounds;
    bool is_lost = !thoroughly && climb.rounds >= 3 && climb.cost - hope > best.cost;
    for (const Climb& other : climbs) {
      if (is_lost || other.state == State::kDropped || !(other.cost < climb.cost)) continue;
      // Its next step would join a better one.
      is_lost = distance(climb.trial, other.point) < 0.3 * distance(climb.point, other.point);
    }
    if (is_lost) climb.state = State::kDropped;
  }
}

std::vector<Summit> Climber::climb(Orders orders, const std::vector<Point>& starts,
                                   bool thoroughly) {
  orders_ = orders;
  climbs_.resize(std::max(climbs_.size(), starts.size()));
  const auto climbs = std::span(climbs_).first(starts.size());
  for (std::size_t i = 0; i < starts.size(); ++i) begin(climbs[i], starts[i]);
  for (bool has_moved = true; has_moved;) {
    Climb& best = *std::ranges::min_element(climbs, {}, &Climb::cost);
    if (best.state == State::kDropped) best.state = State::kClimbing;
    drop_losers(climbs, best, thoroughly);
    has_moved = false;
    for (const bool carefully : {false, true}) {
      going_.clear();
      for (Climb& each : climbs) {
        if (each.is_careful == carefully && is_going(each, &each == &best)) going_.push_back(&each);
      }
      if (!going_.empty()) run_round(going_, carefully);
      has_moved |= !going_.empty();
    }
  }

  going_.clear();
  for (Climb& each : climbs) going_.push_back(&each);
  std::ranges::stable_sort(going_, {}, &Climb::cost);
  std::vector<Summit> summits;
  for (Climb* each : going_) {
    make_invertible(std::span(each->point).subspan(orders.p));
    const auto is_same = [&](const Summit& other) {
      return distance(each->point, other.point) < kSummitWidth;
    };
    if (!summits.empty() && (!std::isfinite(each->cost) || std::ranges::any_of(summits, is_same)))
      continue;
    summits.push_back({each->point, each->cost, each->expected_gain() < kLeastGainBehind});
    if (std::ssize(summits) == kMostSummits) break;
  }
  return summits;
}

}  // namespace tsextend
