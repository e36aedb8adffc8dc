#include "mvn/guide/lookahead.hpp"

#include <Eigen/Core>
#include <algorithm>

#include "base/runtime/parallel.hpp"

namespace tsextend {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using VectorView = Eigen::Map<const VectorXd>;

// The later sites amount to exp(h' a - a' J a / 2) in the state a. A step back integrates out e_t,
// applies the transpose of the transition, and adds the step's own site.
Lookahead::Lookahead(const Chain& chain, std::span<const Site> sites)
    : order(chain.order),
      all_slopes(chain.size() * order),
      offsets(chain.size()),
      variances(chain.size()) {
  MatrixXd information = MatrixXd::Zero(order + 1, order + 1);  // J
  MatrixXd earlier = information;
  VectorXd shift = VectorXd::Zero(order + 1);  // h
  VectorXd reach(order + 1);                   // J g
  VectorXd product(order);
  Poller poller;
  for (Index t = chain.size() - 1; t >= 0; --t) {
    const Chain::Step& step = chain.steps[t];
    const Index n = chain.width(t + 1);
    const Index w = chain.width(t);
    const VectorView phi(chain.phi.data(), n);
    const VectorView gain(chain.gain(t), n);
    const auto transpose_transition = [&](VectorXd& y) {
      const double first = phi.dot(y.head(n));
      std::copy_backward(y.data(), y.data() + n, y.data() + n + 1);
      y[0] = first;
    };

    auto later = information.topLeftCorner(n, n);
    reach.head(n).noalias() = later.lazyProduct(gain);
    const double variance =
        step.variance / (1 + step.variance * std::max(0.0, gain.dot(reach.head(n))));
    variances[t] = variance;
    offsets[t] = variance * gain.dot(shift.head(n));
    shift.head(n) -= offsets[t] * reach.head(n);
    for (Index j = 0; j < n; ++j) later.col(j) -= (variance * reach[j]) * reach.head(n);

    product.head(n).noalias() = later.lazyProduct(phi);
    earlier(0, 0) = phi.dot(product.head(n));
    earlier.col(0).segment(1, n) = product.head(n);
    earlier.row(0).segment(1, n) = product.head(n).transpose();
    earlier.block(1, 1, n, n) = later;
    information.swap(earlier);
    transpose_transition(shift);
    transpose_transition(reach);

    Eigen::Map<VectorXd> slope(&all_slopes[t * order], w);
    slope = -variance * reach.head(w);
    slope[0] += 1;
    const Site own =
        step.kind == Chain::Kind::kGiven ? Site{1 / variance, 0} : sites[t].seen_through(variance);
    for (Index j = 0; j < w; ++j) information.col(j).head(w) += (own.precision * slope[j]) * slope;
    shift.head(w) += (own.pull - own.precision * offsets[t]) * slope;
    poller.tick(16 + w * w);
  }
}

}  // namespace tsextend
