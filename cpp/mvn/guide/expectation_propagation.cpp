#include "mvn/guide/expectation_propagation.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using VectorView = Eigen::Map<const VectorXd>;

constexpr int kMaxSweeps = 60;
constexpr double kSettled = 0.02;      // the largest move of a mean in a sweep, in deviations
constexpr double kLeastShare = 1e-12;  // of a variance that a site may leave

// One pass forwards, which holds the state's distribution under the guide. Each site is refitted as
// the pass reaches it, and the next one already sees the change.
class Sweep {
 public:
  Sweep(const Chain& chain, Guide& guide)
      : chain_(chain),
        guide_(guide),
        ahead_(chain, guide.sites),
        mean_(VectorXd::Zero(chain.order + 1)),
        spread_(mean_),
        moved_(mean_),
        covariance_(MatrixXd::Zero(chain.order + 1, chain.order + 1)),
        next_(covariance_) {}

  // Returns the largest move, which is NaN if the arithmetic has broken down.
  double run(bool refit) {
    Poller poller;
    if (refit) guide_.violations = 0;
    for (Index t = 0; t < chain_.size(); ++t) {
      if (refit && chain_.steps[t].kind == Chain::Kind::kLimited) refit_site(t);
      advance(t, refit);
      poller.tick(64 + chain_.order * chain_.order);
    }
    return std::isfinite(guide_.means.back()) ? largest_move_ : std::nan("");
  }

 private:
  void refit_site(Index t) {
    const Index w = chain_.width(t);
    const VectorView slope(ahead_.slopes(t), w);
    const double variance = ahead_.variances[t];
    auto covariance = covariance_.topLeftCorner(w, w);
    auto spread = spread_.head(w);
    spread.noalias() = covariance.lazyProduct(slope);

    // The value's conditional mean has this distribution, from which its own site is divided out.
    const double centre = slope.dot(mean_.head(w)) + ahead_.offsets[t];
    const double scatter = std::max(0.0, slope.dot(spread));
    const Site old = guide_.sites[t].seen_through(variance);
    const double kept = std::max(kLeastShare, 1 - old.precision * scatter);
    const double cavity_mean = (centre - old.pull * scatter) / kept;
    const double cavity_variance = scatter / kept + variance;

    const double deviation = std::sqrt(cavity_variance);
    const Interval limits = chain_.steps[t].limits.standardised(cavity_mean, deviation);
    const Moments held = truncated_moments(limits);
    const double share = std::clamp(held.variance, kLeastShare, 1.0);
    const double precision = (1 / share - 1) / cavity_variance;
    guide_.sites[t] = {precision, precision * cavity_mean + held.mean / (share * deviation)};
    guide_.violations -= std::expm1(log_mass(limits));

    const double held_mean = cavity_mean + deviation * held.mean;
    const double unit = deviation * std::sqrt(std::max(share, 1e-6)) + 1e-12 * std::abs(held_mean);
    largest_move_ = std::max(largest_move_, std::abs(held_mean - guide_.means[t]) / unit);

    const Site fresh = guide_.sites[t].seen_through(variance);
    const double added = fresh.precision - old.precision;
    const double damping = 1 / (kept + fresh.precision * scatter);
    mean_.head(w) += ((fresh.pull - old.pull - added * centre) * damping) * spread;
    for (Index j = 0; j < w; ++j) covariance.col(j) -= (added * damping * spread[j]) * spread;
  }

  void advance(Index t, bool with_covariance) {
    const Index w = chain_.width(t);
    const Index n = chain_.width(t + 1);
    const VectorView phi(chain_.phi.data(), n);
    const VectorView gain(chain_.gain(t), n);
    const VectorView slope(ahead_.slopes(t), w);
    const Site site = guide_.sites[t];
    const double variance = ahead_.variances[t];
    const double share =
        chain_.steps[t].kind == Chain::Kind::kGiven ? 0 : 1 / (1 + site.precision * variance);

    const double value =
        share * (slope.dot(mean_.head(w)) + ahead_.offsets[t] + site.pull * variance);
    const double prediction = mean_[0];
    guide_.means[t] = value;
    for (Index i = 0; i < n; ++i)
      mean_[i] = mean_[i + 1] + phi[i] * prediction + gain[i] * (value - prediction);
    if (!with_covariance) return;

    // The state's covariance with e_t, and then that of its transition.
    spread_.head(w).noalias() = covariance_.topLeftCorner(w, w).lazyProduct(slope);
    spread_.head(w) = share * spread_.head(w) - covariance_.col(0).head(w);
    const double error_variance = share * (slope.dot(spread_.head(w)) + variance) - spread_[0];
    auto moved = moved_.head(n);
    moved = spread_.segment(1, n) + spread_[0] * phi + (0.5 * error_variance) * gain;
    auto carried = spread_.head(n);
    carried = covariance_.col(0).segment(1, n) + (0.5 * covariance_(0, 0)) * phi;
    for (Index j = 0; j < n; ++j) {
      next_.col(j).head(n) = covariance_.col(j + 1).segment(1, n) + carried * phi[j] +
                             phi * carried[j] + moved * gain[j] + gain * moved[j];
    }
    covariance_.swap(next_);
  }

  const Chain& chain_;
  Guide& guide_;
  Lookahead ahead_;
  // Each has one element more than the state, which stays zero and is shifted in.
  VectorXd mean_;
  VectorXd spread_;
  VectorXd moved_;
  MatrixXd covariance_;
  MatrixXd next_;
  double largest_move_ = 0;
};

// No sites, and the point of the box that is nearest to the mean.
Guide plain_guide(const Chain& chain) {
  Guide guide{std::vector<Site>(chain.size()), std::vector<double>(chain.size()), kInfinity};
  for (Index t = 0; t < chain.size(); ++t) {
    guide.means[t] = std::clamp(0.0, chain.steps[t].limits.lower, chain.steps[t].limits.upper);
  }
  return guide;
}

}  // namespace

Guide fit_guide(const Chain& chain) {
  Guide guide = plain_guide(chain);
  for (int sweep = 0; sweep < kMaxSweeps; ++sweep) {
    if (!(Sweep(chain, guide).run(true) > kSettled) && sweep > 0) break;
  }
  return std::isnan(Sweep(chain, guide).run(false)) ? plain_guide(chain) : guide;
}

}  // namespace tsextend
