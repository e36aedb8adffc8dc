#include "base/optimiser/bfgs.hpp"

#include <algorithm>
#include <cmath>

#include "base/regression/sweep.hpp"

namespace tsextend {
namespace {

// The step of a forward difference. It is about the square root of the cost's relative rounding
// error, which balances that error against the curvature.
constexpr double kDifference = 0x1p-22;

// A run ends when a step is expected to gain less than this. A gain of 1e-6 in log likelihood is a
// move of 0.0014 standard errors. Runs that are not the best so far need only show their rank.
constexpr double kLeastGain = 1e-6;
constexpr double kLeastGainBehind = 1e-3;

// A run that takes longer than this is nearly always creeping towards the unit circle.
constexpr int kMostRoughRounds = 25;

// No coordinate moves further than this in one step. A longer step would often leap to an optimum
// that another start already finds.
constexpr double kLongestStep = 0.3;

// Runs that end closer together than this have found the same optimum.
constexpr double kSameOptimum = 0.1;

double distance(const Point& a, const Point& b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) largest = std::max(largest, std::abs(a[i] - b[i]));
  return largest;
}

}  // namespace

void Bfgs::Run::set_trial() {
  for (std::size_t i = 0; i < point.size(); ++i) trial[i] = point[i] + step * direction[i];
}

void Bfgs::begin(Run& run, const Point& start) const {
  run.point = start;
  run.direction.resize(size_);
  run.inverse_hessian.resize(size_ * size_);
  run.cost = kInfinity;
  run.slope = -kInfinity;
  run.rounds = 0;
  run.accuracy = Accuracy::kFast;
  restart(run);
}

// The next round resets the inverse Hessian, at the canonical form of the current point.
void Bfgs::restart(Run& run) const {
  run.trial = run.point;
  space_->make_canonical(run.trial);
  run.state = State::kStarting;
}

// BFGS needs a number of rounds in proportion to the dimension. The limit ends only runs that creep
// along a ridge.
bool Bfgs::is_active(const Run& run, bool is_best) const {
  if (run.state != State::kDescending) return run.state == State::kStarting;
  if (is_rough_) return run.rounds < kMostRoughRounds && run.expected_gain() > kLeastGainBehind;
  return run.rounds < 150 + 25 * size_ &&
         run.expected_gain() > (is_best ? kLeastGain : kLeastGainBehind);
}

void Bfgs::choose_direction(Run& run) const {
  multiply(run.inverse_hessian.data(), run.gradient.data(), size_, run.direction.data());
  double longest = 0;
  for (double& component : run.direction) {
    component = -component;
    longest = std::max(longest, std::abs(component));
  }
  run.slope = dot(run.direction.data(), run.gradient.data(), size_);
  run.step = std::min(1.0, kLongestStep / longest);
  run.backtracks = 0;
  run.set_trial();
}

void Bfgs::update_inverse_hessian(Run& run) {
  const Index k = size_;
  double* s = work_.data();
  double* y = s + k;
  double* u = y + k;
  for (Index i = 0; i < k; ++i) {
    s[i] = run.step * run.direction[i];
    y[i] = gradient_[i] - run.gradient[i];
  }
  // Where the curvature s'y is under a fifth of the expected one, y is mixed with the expected
  // change of the gradient. This is Powell's damping (Nocedal and Wright, section 18.3), which
  // keeps H positive definite.
  constexpr double kLeastCurvature = 0.2;
  const double expected = -run.step * run.step * run.slope;
  double curvature = dot(s, y, k);
  if (curvature < kLeastCurvature * expected) {
    const double kept = (1 - kLeastCurvature) * expected / (expected - curvature);
    for (Index i = 0; i < k; ++i) y[i] = kept * y[i] - (1 - kept) * run.step * run.gradient[i];
    curvature = kLeastCurvature * expected;
  }
  // The update is H + s u' + u s', where u = r ((1 + r y'H y) s / 2 - H y).
  multiply(run.inverse_hessian.data(), y, k, u);
  const double r = 1 / curvature;
  const double half = (1 + dot(y, u, k) * r) / 2;
  for (Index i = 0; i < k; ++i) u[i] = (half * s[i] - u[i]) * r;
  for (Index i = 0; i < k; ++i) {
    for (Index j = 0; j < k; ++j) run.inverse_hessian[i * k + j] += s[i] * u[j] + u[i] * s[j];
  }
  ++run.updates;
}

// Shortens the step to the minimum of the cubic that has the costs and slopes at both ends. If no
// step helps, the run first resets H, and then switches to the accurate cost, before it gives up.
void Bfgs::backtrack(Run& run, double cost, double slope) const {
  const double start = run.step * run.slope;
  const double end = run.step * slope;
  const double bend = start + end - 3 * (cost - run.cost);
  const double root = std::sqrt(bend * bend - start * end);
  const double minimum = 1 - (end + root - bend) / (end - start + 2 * root);
  run.step *= minimum > 0.05 ? std::min(minimum, 0.6) : 0.1;
  if (++run.backtracks < 10 && -run.step * run.slope > kLeastGain / 100) {
    run.set_trial();
  } else if (run.updates > 0 || run.accuracy == Accuracy::kFast) {
    if (run.updates == 0) run.accuracy = Accuracy::kFull;
    restart(run);
  } else {
    run.state = State::kStalled;
  }
}

// The costs are those at the trial point, and then kDifference further along each coordinate.
void Bfgs::advance(Run& run, const double* costs) {
  constexpr double kArmijo = 1e-4;  // the usual fraction of the expected gain that a step must make
  const double cost = costs[0];
  for (Index i = 0; i < size_; ++i) gradient_[i] = (costs[i + 1] - cost) / kDifference;
  const bool is_valid = std::isfinite(sum_of_squares(gradient_.data(), size_));
  ++run.rounds;
  if (run.state == State::kStarting) {
    space_->expected_hessian(run.trial, run.inverse_hessian.data());
    if (!is_valid || !invert_definite(run.inverse_hessian.data(), size_)) {
      run.cost = std::min(run.cost, cost);
      run.state = State::kStalled;
      return;
    }
    run.updates = 0;
    run.state = State::kDescending;
  } else if (is_valid && cost <= run.cost + kArmijo * run.step * run.slope) {
    update_inverse_hessian(run);
  } else {
    backtrack(run, cost, dot(gradient_.data(), run.direction.data(), size_));
    return;
  }
  run.point = run.trial;
  run.cost = cost;
  run.gradient = gradient_;
  choose_direction(run);
  if (run.updates > 0 && (space_->has_strayed(run.point) || !(run.slope <= 0))) restart(run);
}

void Bfgs::run_round(const CostFunction& cost, Accuracy accuracy) {
  const Index k = size_;
  points_.resize(active_.size() * (k + 1) * k);
  costs_.resize(active_.size() * (k + 1));
  double* next = points_.data();
  for (const Run* run : active_) {
    for (Index i = -1; i < k; ++i, next += k) {
      for (Index j = 0; j < k; ++j) next[j] = run->trial[j] + (i == j ? kDifference : 0);
    }
  }
  cost(points_.data(), costs_, accuracy);
  for (Index i = 0; i < std::ssize(active_); ++i) advance(*active_[i], &costs_[i * (k + 1)]);
}

void Bfgs::prune(std::span<Run> runs, const Run& best, Pruning pruning) const {
  for (Run& run : runs) {
    if (&run == &best || run.state != State::kDescending || !is_active(run, false)) continue;
    // This is a generous guess at what the run can still gain. Early on, H says little about that.
    const double hope = 10 * run.expected_gain() + 20.0 / run.rounds;
    bool is_lost =
        pruning != Pruning::kDuplicates && run.rounds >= 3 && run.cost - hope > best.cost;
    for (const Run& other : runs) {
      if (is_lost || other.state == State::kDropped || !(other.cost < run.cost)) continue;
      // The run is a duplicate if its next step would take it most of the way to a better one.
      is_lost = distance(run.trial, other.point) < 0.3 * distance(run.point, other.point);
    }
    if (is_lost) run.state = State::kDropped;
  }
}

std::vector<LocalOptimum> Bfgs::distinct_optima(std::span<Run> runs) {
  active_.clear();
  for (Run& run : runs) active_.push_back(&run);
  std::ranges::stable_sort(active_, {}, &Run::cost);
  std::vector<LocalOptimum> optima;
  for (Run* run : active_) {
    space_->make_canonical(run->point);
    const auto is_same = [&](const LocalOptimum& other) {
      return distance(run->point, other.point) < kSameOptimum;
    };
    if (!optima.empty() && (!std::isfinite(run->cost) || std::ranges::any_of(optima, is_same)))
      continue;
    optima.push_back({run->point, run->cost, run->expected_gain() < kLeastGainBehind});
    if (std::ssize(optima) == kMostOptima) break;
  }
  return optima;
}

std::vector<LocalOptimum> Bfgs::minimise(SearchSpace& space, const CostFunction& cost,
                                         const std::vector<Point>& starts, Pruning pruning) {
  space_ = &space;
  size_ = space.size();
  is_rough_ = pruning == Pruning::kRough;
  gradient_.resize(size_);
  work_.resize(3 * size_);
  runs_.resize(std::max(runs_.size(), starts.size()));
  const auto runs = std::span(runs_).first(starts.size());
  for (std::size_t i = 0; i < starts.size(); ++i) begin(runs[i], starts[i]);
  for (bool has_moved = true; has_moved;) {
    Run& best = *std::ranges::min_element(runs, {}, &Run::cost);
    if (best.state == State::kDropped) best.state = State::kDescending;
    prune(runs, best, pruning);
    has_moved = false;
    for (const Accuracy accuracy : {Accuracy::kFast, Accuracy::kFull}) {
      active_.clear();
      for (Run& run : runs) {
        if (run.accuracy == accuracy && is_active(run, &run == &best)) active_.push_back(&run);
      }
      if (!active_.empty()) run_round(cost, accuracy);
      has_moved |= !active_.empty();
    }
  }
  return distinct_optima(runs);
}

}  // namespace tsextend
