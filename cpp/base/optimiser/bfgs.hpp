// Minimises a cost from several starts at once, by the BFGS method (Nocedal and Wright, "Numerical
// Optimization", chapter 6).
//
// Each run steps along -H g, where g is the gradient and H estimates the inverse Hessian. After a
// step s that changes the gradient by y, with r = 1 / (s'y), the update is
//
//   H <- (I - r s y') H (I - r y s') + r s s'.
//
// Gradients come from forward differences. In each round, the points of all runs go to the cost
// function together, so that it can evaluate them in lanes. The tolerances suit a cost that is
// minus a log likelihood, in coordinates whose range is about -1 to 1.
#pragma once

#include <vector>

#include "base/optimiser/search_space.hpp"

namespace tsextend {

// A search returns at most this many optima.
inline constexpr Index kMostOptima = 3;

struct LocalOptimum {
  Point point;
  double cost;
  bool is_converged;  // whether the gradient there has all but vanished
};

// A run is always dropped when it is about to join a better one. It may also be dropped once it is
// unlikely to win. A rough search does both, and even its best run ends early. That serves to
// compare models, of which only one is then fitted precisely.
enum class Pruning : std::uint8_t { kDuplicates, kUnlikelyWinners, kRough };

// Each thread has its own object, which keeps its memory from one search to the next.
class Bfgs {
 public:
  // Returns the best distinct optima, from the lowest cost up. Only the best is found precisely.
  std::vector<LocalOptimum> minimise(SearchSpace& space, const CostFunction& cost,
                                     const std::vector<Point>& starts, Pruning pruning);

 private:
  enum class State : std::uint8_t { kStarting, kDescending, kStalled, kDropped };

  struct Run {
    double expected_gain() const { return -slope / 2; }

    // Sets the trial point to point + step x direction.
    void set_trial();

    Point point;
    Point trial;
    std::vector<double> gradient;
    std::vector<double> direction;
    std::vector<double> inverse_hessian;
    double cost;
    double slope;  // the gradient times the direction
    double step;   // as a fraction of the direction
    int rounds;
    int updates;  // since the inverse Hessian was last reset
    int backtracks;
    Accuracy accuracy;
    State state;
  };

  void begin(Run& run, const Point& start) const;
  void restart(Run& run) const;
  bool is_active(const Run& run, bool is_best) const;
  void choose_direction(Run& run) const;
  void update_inverse_hessian(Run& run);
  void backtrack(Run& run, double cost, double slope) const;
  void advance(Run& run, const double* costs);
  void run_round(const CostFunction& cost, Accuracy accuracy);
  void prune(std::span<Run> runs, const Run& best, Pruning pruning) const;
  std::vector<LocalOptimum> distinct_optima(std::span<Run> runs);

  SearchSpace* space_ = nullptr;
  Index size_ = 0;
  bool is_rough_ = false;
  std::vector<Run> runs_;
  std::vector<Run*> active_;
  std::vector<double> points_;
  std::vector<double> costs_;
  std::vector<double> gradient_;  // at the trial point of the run that is being advanced
  std::vector<double> work_;
};

}  // namespace tsextend
