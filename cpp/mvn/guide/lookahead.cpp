#include "mvn/guide/lookahead.hpp"

#include <Eigen/Core>
#include <algorithm>

#include "base/runtime/parallel.hpp"

namespace tsextend {

using Eigen::MatrixXd, Eigen::VectorXd;
using VectorView = Eigen::Map<const VectorXd>;

// Together, the later sites are a factor exp(h' a - a' J a / 2) in the state a. Each step back
// integrates out e_t, applies the transpose of the transition, and adds the step's own site.
Lookahead::Lookahead(const InnovationsForm& form, std::span<const Site> sites)
    : order(form.order),
      slope_rows(form.size() * order),
      offsets(form.size()),
      variances(form.size()) {
  MatrixXd information = MatrixXd::Zero(order + 1, order + 1);  // J
  MatrixXd earlier = information;
  VectorXd shift = VectorXd::Zero(order + 1);  // h
  VectorXd j_gain(order + 1);                  // J g
  VectorXd product(order);
  Poller poller;
  for (Index t = form.size() - 1; t >= 0; --t) {
    const InnovationsForm::Step& step = form.steps[t];
    const Index n = form.width(t + 1);
    const Index w = form.width(t);
    const VectorView phi(form.phi.data(), n);
    const VectorView gain(form.gain(t), n);
    const auto transpose_transition = [&](VectorXd& y) {
      const double first = phi.dot(y.head(n));
      std::copy_backward(y.data(), y.data() + n, y.data() + n + 1);
      y[0] = first;
    };

    auto later = information.topLeftCorner(n, n);
    j_gain.head(n).noalias() = later.lazyProduct(gain);
    const double variance =
        step.variance / (1 + step.variance * std::max(0.0, gain.dot(j_gain.head(n))));
    variances[t] = variance;
    offsets[t] = variance * gain.dot(shift.head(n));
    shift.head(n) -= offsets[t] * j_gain.head(n);
    for (Index j = 0; j < n; ++j) later.col(j) -= (variance * j_gain[j]) * j_gain.head(n);

    product.head(n).noalias() = later.lazyProduct(phi);
    earlier(0, 0) = phi.dot(product.head(n));
    earlier.col(0).segment(1, n) = product.head(n);
    earlier.row(0).segment(1, n) = product.head(n).transpose();
    earlier.block(1, 1, n, n) = later;
    information.swap(earlier);
    transpose_transition(shift);
    transpose_transition(j_gain);

    Eigen::Map<VectorXd> slope(&slope_rows[t * order], w);
    slope = -variance * j_gain.head(w);
    slope[0] += 1;
    const Site own =
        step.kind == StepKind::kGiven ? Site{1 / variance, 0} : sites[t].convolved(variance);
    for (Index j = 0; j < w; ++j) information.col(j).head(w) += (own.precision * slope[j]) * slope;
    shift.head(w) += (own.linear - own.precision * offsets[t]) * slope;
    poller.tick(16 + w * w);
  }
}

}  // namespace tsextend
