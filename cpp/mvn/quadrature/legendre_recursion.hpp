// The recursion for an AR(1) series, whose state is its last value. The limited values are a Markov
// chain by themselves, whatever gaps and given values lie between them:
//
//   x_i = slope_i x_(i-1) + deviation_i e_i.
//
// Each value gets Gauss-Legendre nodes between its own limits, so the integrand is smooth and every
// weight is positive. A step multiplies the masses by the matrix of transition densities, which is
// Nystrom's method for an integral equation.
#pragma once

#include <vector>

#include "base/runtime/buffer.hpp"
#include "mvn/quadrature/recursion.hpp"

namespace tsextend {

class LegendreRecursion final : public Recursion {
 public:
  LegendreRecursion(const StateSpace& space, const Box& box, const BoxOptions& options);

  bool start(double accuracy, double most) override;
  Index size() const override { return box_.size(); }
  Step step(Index t) const override { return {true, t > 1 && run_of_[t] == run_of_[t - 2]}; }
  double nanoseconds(Index t) const override;
  Outcome advance(Index t) override;

 private:
  struct Range {
    bool operator==(const Range&) const = default;
    double least;
    double greatest;
  };

  // What the nodes of one value depend on.
  struct Link {
    bool operator==(const Link&) const = default;
    double slope;
    double deviation;
    double marginal_deviation;
    Interval limits;
    Range mean;  // a guess at where the value's mean lies, once all the limits apply
  };

  // Consecutive values with equal links, which share their nodes.
  struct Run {
    Link link;
    double sharpness;  // 1 over the standard deviation of the integrand's narrowest peak
    Interval window{};
    Index count = 0;     // of nodes
    double entries = 0;  // roughly those of its matrix
  };

  std::vector<Link> markov_chain(const StateSpace& space) const;
  void guess_means(std::vector<Link>& links) const;
  // Returns the range of x_i - slope x_(i-1), for values in these ranges.
  static Range innovations(Range values, double slope, Range earlier);
  // Sets the nodes of value t, and the matrix that leads to them.
  void build_kernel(Index t);
  void build_exits(const Link& link);

  const Box& box_;
  const BoxOptions& options_;
  std::vector<Run> runs_;
  std::vector<Index> run_of_;
  double depth_ = 0;
  double radius_ = 0;  // in standard deviations

  // The arrays are padded with zeros to whole vectors.
  struct Nodes {
    Index count = 0;
    Buffer<Doubles> values;
  };
  Nodes nodes_;
  Nodes earlier_nodes_;
  Buffer<Doubles> weights_;
  Buffer<Doubles> masses_;
  Buffer<Doubles> earlier_masses_;
  Buffer<Doubles> exits_;  // the probability of leaving, from each of the earlier nodes
  // The matrix is banded. For each vector of nodes, it has a column for each earlier node in a
  // band.
  Buffer<Doubles> kernel_;
  std::vector<IndexRange> bands_;
};

}  // namespace tsextend
