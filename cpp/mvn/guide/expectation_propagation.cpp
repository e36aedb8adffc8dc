#include "mvn/guide/expectation_propagation.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

using Eigen::MatrixXd, Eigen::VectorXd;
using VectorView = Eigen::Map<const VectorXd>;

// The sweeps stop once no mean moves by more than kConvergence standard deviations. A rough fit is
// enough, since the guide affects only the variance of the estimate.
constexpr int kMaxSweeps = 60;
constexpr double kConvergence = 0.02;
// A site may shrink a variance to no less than this fraction, which keeps its precision finite.
constexpr double kLeastVarianceRatio = 1e-12;

// Makes one forward pass over the steps, carrying the mean and covariance of the state under the
// guide. Each site is refitted when the pass reaches it, so the next one already sees the change.
class Sweep {
 public:
  enum Mode : std::uint8_t { kRefitSites, kMeansOnly };

  Sweep(const InnovationsForm& form, Guide& guide)
      : form_(form),
        guide_(guide),
        lookahead_(form, guide.sites),
        mean_(VectorXd::Zero(form.order + 1)),
        cross_(mean_),
        with_gain_(mean_),
        covariance_(MatrixXd::Zero(form.order + 1, form.order + 1)),
        next_(covariance_) {}

  // Updates the guide's means. Returns the largest move of a mean in standard deviations, or NaN if
  // the arithmetic has broken down.
  double run(Mode mode) {
    Poller poller;
    if (mode == kRefitSites) guide_.violations = 0;
    for (Index t = 0; t < form_.size(); ++t) {
      if (mode == kRefitSites && form_.steps[t].kind == StepKind::kLimited) refit_site(t);
      advance(t, mode);
      poller.tick(64 + form_.order * form_.order);
    }
    return std::isfinite(guide_.means.back()) ? largest_move_ : std::nan("");
  }

 private:
  void refit_site(Index t) {
    const Index w = form_.width(t);
    const VectorView slope(lookahead_.slopes(t), w);
    const double variance = lookahead_.variances[t];
    auto covariance = covariance_.topLeftCorner(w, w);
    auto cross = cross_.head(w);
    cross.noalias() = covariance.lazyProduct(slope);

    // Under the guide, the value's conditional mean is N(centre, centre_variance). Dividing out the
    // value's own site, and adding its conditional variance, gives the cavity.
    const double centre = slope.dot(mean_.head(w)) + lookahead_.offsets[t];
    const double centre_variance = std::max(0.0, slope.dot(cross));
    const Site old = guide_.sites[t].convolved(variance);
    const double kept = std::max(kLeastVarianceRatio, 1 - old.precision * centre_variance);
    const double cavity_mean = (centre - old.linear * centre_variance) / kept;
    const double cavity_variance = centre_variance / kept + variance;

    // Match the moments of the truncated cavity.
    const double deviation = std::sqrt(cavity_variance);
    const Interval limits = form_.steps[t].limits.standardised(cavity_mean, deviation);
    const Moments truncated = truncated_moments(limits);
    const double ratio = std::clamp(truncated.variance, kLeastVarianceRatio, 1.0);
    const double precision = (1 / ratio - 1) / cavity_variance;
    guide_.sites[t] = {precision, precision * cavity_mean + truncated.mean / (ratio * deviation)};
    guide_.violations -= std::expm1(log_mass(limits));

    const double new_mean = cavity_mean + deviation * truncated.mean;
    const double unit = deviation * std::sqrt(std::max(ratio, 1e-6)) + 1e-12 * std::abs(new_mean);
    largest_move_ = std::max(largest_move_, std::abs(new_mean - guide_.means[t]) / unit);

    // Apply the change in the site to the state, as an update of rank one.
    const Site updated = guide_.sites[t].convolved(variance);
    const double added = updated.precision - old.precision;
    const double damping = 1 / (kept + updated.precision * centre_variance);
    mean_.head(w) += ((updated.linear - old.linear - added * centre) * damping) * cross;
    for (Index j = 0; j < w; ++j) covariance.col(j) -= (added * damping * cross[j]) * cross;
  }

  // Records the mean of value t, and moves the state's distribution on to step t + 1.
  void advance(Index t, Mode mode) {
    const Index w = form_.width(t);
    const Index n = form_.width(t + 1);
    const VectorView phi(form_.phi.data(), n);
    const VectorView gain(form_.gain(t), n);
    const VectorView slope(lookahead_.slopes(t), w);
    const Site site = guide_.sites[t];
    const double variance = lookahead_.variances[t];
    const double ratio =
        form_.steps[t].kind == StepKind::kGiven ? 0 : 1 / (1 + site.precision * variance);

    const double value =
        ratio * (slope.dot(mean_.head(w)) + lookahead_.offsets[t] + site.linear * variance);
    const double prediction = mean_[0];
    guide_.means[t] = value;
    for (Index i = 0; i < n; ++i)
      mean_[i] = mean_[i + 1] + phi[i] * prediction + gain[i] * (value - prediction);
    if (mode == kMeansOnly) return;

    // Find the covariance of the state with e_t. The new covariance is then the shifted old one
    // plus two symmetric updates, along phi and along the gain.
    cross_.head(w).noalias() = covariance_.topLeftCorner(w, w).lazyProduct(slope);
    cross_.head(w) = ratio * cross_.head(w) - covariance_.col(0).head(w);
    const double error_variance = ratio * (slope.dot(cross_.head(w)) + variance) - cross_[0];
    auto with_gain = with_gain_.head(n);
    with_gain = cross_.segment(1, n) + cross_[0] * phi + (0.5 * error_variance) * gain;
    auto with_phi = cross_.head(n);
    with_phi = covariance_.col(0).segment(1, n) + (0.5 * covariance_(0, 0)) * phi;
    for (Index j = 0; j < n; ++j) {
      next_.col(j).head(n) = covariance_.col(j + 1).segment(1, n) + with_phi * phi[j] +
                             phi * with_phi[j] + with_gain * gain[j] + gain * with_gain[j];
    }
    covariance_.swap(next_);
  }

  const InnovationsForm& form_;
  Guide& guide_;
  Lookahead lookahead_;
  // Each of these has one element more than the state. It stays zero, and the transition shifts it
  // in.
  VectorXd mean_;
  VectorXd cross_;
  VectorXd with_gain_;
  MatrixXd covariance_;
  MatrixXd next_;
  double largest_move_ = 0;
};

// Returns a guide with flat sites, whose means are the point of the box that is nearest to zero.
Guide initial_guide(const InnovationsForm& form) {
  Guide guide{std::vector<Site>(form.size()), std::vector<double>(form.size()), kInfinity};
  for (Index t = 0; t < form.size(); ++t) {
    guide.means[t] = std::clamp(0.0, form.steps[t].limits.lower, form.steps[t].limits.upper);
  }
  return guide;
}

}  // namespace

Guide fit_guide(const InnovationsForm& form) {
  Guide guide = initial_guide(form);
  for (int sweep = 0; sweep < kMaxSweeps; ++sweep) {
    if (!(Sweep(form, guide).run(Sweep::kRefitSites) > kConvergence) && sweep > 0) break;
  }
  return std::isnan(Sweep(form, guide).run(Sweep::kMeansOnly)) ? initial_guide(form) : guide;
}

}  // namespace tsextend
