// The recursion for an ARMA series of orders up to (2, 2), whose state is the last two values of
// the hidden autoregression w (see autoregression.hpp).
//
// Each w_t lies on a uniform grid about its own centre. With i, j and k the nodes of w_(t-2),
// w_(t-1) and w_t, a step is
//
//   mass'(j, k) = the sum over i of mass(i, j) density(k | i, j) weight(i, j, k).
//
// For fixed i and j, a limit on x_t cuts the axis of w_t somewhere between two nodes. The weights
// of sinc_weights.hpp integrate up to that point, or interpolate there if x_t is given. Only the
// pairs of nodes within an ellipse of the stationary distribution are kept.
#pragma once

#include <vector>

#include "base/runtime/buffer.hpp"
#include "mvn/quadrature/autoregression.hpp"
#include "mvn/quadrature/recursion.hpp"
#include "mvn/quadrature/sinc_weights.hpp"

namespace tsextend {

class GridRecursion final : public Recursion {
 public:
  GridRecursion(const StateSpace& space, const Box& box, const BoxOptions& options);

  bool start(double accuracy, double most) override;
  Index size() const override { return std::ssize(links_) - kLead; }
  Step step(Index t) const override {
    const Link& link = links_[kLead + t];
    return {!link.limits.is_everything(), t > 0 && link == links_[kLead + t - 1]};
  }
  double nanoseconds(Index /*t*/) const override { return nanoseconds_; }
  Outcome advance(Index t) override;

 private:
  static constexpr Index kLead = HiddenAutoregression::kLead;

  // One step, with each w measured from its centre. The limits are on x_t / scale.
  struct Link {
    bool operator==(const Link&) const = default;
    HiddenAutoregression::Transition transition;
    Interval limits;
    double value;  // where x_t is given, this is x_t / scale
  };

  // The weight of a node is a sum of one or two such terms. `position` is in spacings of the grid.
  struct Term {
    const SincTable* table;
    double position;
    double factor;
  };
  struct Weights {
    std::array<Term, 2> terms;
    int count;
  };

  // Returns the centre of each w_t, and sets `sharpness_`, `steepness_` and `offset_` to go with
  // them.
  std::vector<double> guided_centres(const StateSpace& space, const Box& box);
  // Sets the masses of the two values of w that precede the box.
  void set_first_masses();
  Weights weights_of(const Link& link) const;

  // Returns the spacing of the grid in standard deviations of the step's innovation.
  double to_score(const Link& link) const;
  void tabulate_density(const Link& link);
  // Copies the masses (i, j) of one j to `column_`, and returns their nodes i.
  IndexRange gather_column(Index j);
  double leaving_from_column(const Link& link, Index j, IndexRange sources) const;
  template <int Terms>
  void advance_row(const Link& link, const Weights& weights, Index j, IndexRange sources);

  // Nodes are numbered from -half_width_ to half_width_.
  const IndexRange& row(Index j) const { return rows_[j + half_width_].nodes; }
  Doubles* row_masses(const Buffer<Doubles>& masses, Index j) const {
    return &masses[rows_[j + half_width_].start];
  }

  const BoxOptions& options_;
  HiddenAutoregression hidden_;
  std::vector<Link> links_;
  double sharpness_ = 0;  // 1 over the standard deviation of the integrand's narrowest peak
  double steepness_ = 0;  // the largest slope of the log density at a limit
  // These widen the ellipse, in standard deviations: the first for a complement, and the second for
  // the prefixes of a box.
  double depth_ = 0;
  double offset_ = 0;

  double spacing_ = 0;
  double nanoseconds_ = 0;
  Index half_width_ = 0;
  // The ellipse is symmetric, so row j holds the nodes k that follow j and the nodes i before it.
  struct Row {
    IndexRange nodes;
    Index start;  // the first of its vectors among the masses
  };
  std::vector<Row> rows_;
  Index longest_row_ = 0;  // at least the nodes of any row
  Index row_vectors_ = 0;
  Index vectors_ = 0;
  Buffer<Doubles> masses_;
  Buffer<Doubles> earlier_masses_;

  Buffer<Doubles> column_;
  Buffer<SincTable::Places> places_;
  Buffer<Doubles> curvature_;  // the factor of the density that depends on i alone
  Buffer<Doubles> growth_;     // exp(d_k b), relative to that of the first k
};

}  // namespace tsextend
