#include "mvn/quadrature/legendre_recursion.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/runtime/parallel.hpp"
#include "base/simd/dot.hpp"
#include "mvn/quadrature/gauss_legendre.hpp"

namespace tsextend {
namespace {

// These are the times to compute an entry of the matrix, and to multiply by it.
constexpr double kNanosecondsToBuild = 1;
constexpr double kNanosecondsToUse = 0.1;

// The distribution of an AR(1) value given the one that is `lag` steps away.
class LaggedRegression {
 public:
  explicit LaggedRegression(const Process& process)
      : phi_(process.ar().empty() ? 0 : process.ar()[0]), stationary_(process.variance()) {}

  double slope(Index lag) const { return lag == 1 ? phi_ : std::pow(phi_, lag); }
  double variance(Index lag) const {
    if (lag == 1) return 1;
    return -stationary_ * std::expm1(2 * static_cast<double>(lag) * std::log(std::abs(phi_)));
  }

 private:
  double phi_;
  double stationary_;
};

}  // namespace

LegendreRecursion::LegendreRecursion(const StateSpace& space, const Box& box,
                                     const BoxOptions& options)
    : box_(box), options_(options), run_of_(box.size()) {
  std::vector<Link> links = markov_chain(space);
  if (options.complement) {
    std::vector<double> deviations(links.size());
    std::ranges::transform(links, deviations.begin(), &Link::marginal_deviation);
    depth_ = depth_of_exits(box, deviations, options);
  } else {
    guess_means(links);
  }
  polling_for(box.size(), [&](Index t) {
    const Link& link = links[t];
    if (t == 0 || !(link == links[t - 1])) runs_.push_back({link, 0});
    run_of_[t] = std::ssize(runs_) - 1;
    // The integrand is the product of the densities of this value and of the next.
    const double next = t + 1 < box.size() ? links[t + 1].slope / links[t + 1].deviation : 0;
    const double sharpness = std::sqrt(1 / (link.deviation * link.deviation) + next * next);
    runs_.back().sharpness = std::max(runs_.back().sharpness, sharpness);
  });
}

// The given values are all zero. The last one before a value cuts its link to the past, and the
// first one after it adds to its precision.
std::vector<LegendreRecursion::Link> LegendreRecursion::markov_chain(
    const StateSpace& space) const {
  const LaggedRegression regression(space.process);
  std::vector<Link> links;
  links.reserve(box_.size());
  const auto first_given_from = [&](Index t) {
    return std::find(box_.given.begin() + t, box_.given.end(), 1) - box_.given.begin();
  };
  Index last_known = -1;
  Index next_given = first_given_from(0);
  polling_for(box_.size(), [&](Index i) {
    const Index t = box_.times[i];
    for (; next_given < t; next_given = first_given_from(next_given + 1)) last_known = next_given;
    const bool follows_limited = i > 0 && last_known == box_.times[i - 1];
    double slope = follows_limited ? regression.slope(t - last_known) : 0;
    double variance =
        last_known < 0 ? space.process.variance() : regression.variance(t - last_known);
    if (next_given < std::ssize(box_.given)) {
      const Index lag = next_given - t;
      const double ratio =
          1 / (1 + variance * std::pow(regression.slope(lag), 2) / regression.variance(lag));
      slope *= ratio;
      variance *= ratio;
    }
    double marginal = i > 0 ? links.back().marginal_deviation : 0;
    const double updated = std::sqrt(slope * slope * marginal * marginal + variance);
    // A change within rounding is ignored, so that equal links are recognised.
    if (std::abs(updated - marginal) > 1e-12 * updated) marginal = updated;
    links.push_back({slope, std::sqrt(variance), marginal, box_.limits[i], {0, 0}});
    last_known = t;
  });
  return links;
}

// A limit that excludes zero moves its own value's mean, and that pulls on the neighbours through
// their correlation. One pass in each direction finds the range of all such pulls.
void LegendreRecursion::guess_means(std::vector<Link>& links) const {
  const auto pull = [](Link& link, double factor, Range source) {
    for (const double end : {source.least, source.greatest}) {
      // A pull of under a tenth of a deviation is dropped, so that equal links stay equal.
      const double moved = std::abs(factor * end) < 0.1 * link.deviation ? 0 : factor * end;
      const double mean = std::clamp(moved, link.limits.lower, link.limits.upper);
      link.mean = {std::min(link.mean.least, mean), std::max(link.mean.greatest, mean)};
    }
  };
  const Index last = std::ssize(links) - 1;
  polling_for(last + 1, [&](Index t) {
    Link& link = links[t];
    const double nearest = std::clamp(0.0, link.limits.lower, link.limits.upper);
    link.mean = {nearest, nearest};
    if (t > 0) pull(link, link.slope, links[t - 1].mean);
  });
  polling_for(last, [&](Index back) {
    const Link& later = links[last - back];
    Link& link = links[last - back - 1];
    const double ratio = link.marginal_deviation / later.marginal_deviation;
    pull(link, later.slope * ratio * ratio, later.mean);
  });
}

LegendreRecursion::Range LegendreRecursion::innovations(Range values, double slope, Range earlier) {
  return {values.least - larger(slope * earlier.least, slope * earlier.greatest),
          values.greatest - smaller(slope * earlier.least, slope * earlier.greatest)};
}

// Truncating a normal vector to a box leaves every linear function of it no more widely spread
// than it was. So the nodes of a value, and the band of its innovation, need only reach a fixed
// number of their own standard deviations from their means.
bool LegendreRecursion::start(double accuracy, double most) {
  if (depth_ > kDeepestExit) return false;
  radius_ = std::sqrt(depth_ * depth_ + 2 * accuracy);
  Index largest = 1;
  Poller poller;
  for (Index r = 0; r < std::ssize(runs_); ++r, poller.tick(64)) {
    Run& run = runs_[r];
    const Link& link = run.link;
    const double reach = radius_ * link.marginal_deviation;
    const double lower = std::max(link.limits.lower, link.mean.least - reach);
    const double upper = std::min(link.limits.upper, link.mean.greatest + reach);
    const bool is_whole = lower == link.limits.lower && upper == link.limits.upper;
    run.window = {lower, upper, is_whole ? link.limits.width : std::max(0.0, upper - lower)};

    // The rule's error is about exp(-8 n^2 / a^2) for a peak on an interval of a standard
    // deviations, and exp(-4 n^2 / b) for an exponential that falls by a factor exp(b). Short rules
    // fall behind both, which the last term makes up for.
    const Run& before = runs_[std::max<Index>(r - 1, 0)];
    const Range jump = innovations(link.mean, link.slope, before.link.mean);
    const double a = run.window.width * run.sharpness;
    const double b = a * run.sharpness * std::max(-jump.least, jump.greatest);
    double wanted = std::sqrt((a * a + 2 * b) * accuracy / 8);
    // The error that the spacing causes far from the limits is nearly the same in every mass. It
    // cancels from a complement, whose long rules therefore need fewer nodes.
    if (options_.complement) wanted = std::min(wanted, 0.6 * wanted + 7);
    wanted += accuracy / 7;
    if (!(wanted < most)) return false;
    run.count = legendre_count(static_cast<Index>(wanted) + 1);

    // The run's first matrix comes from the nodes of the run before, and any later one from its
    // own.
    const double band = 2 * radius_ * link.deviation + jump.greatest - jump.least;
    const auto sources = [&](const Run& from) {
      const double spread = std::abs(link.slope) * from.window.width;
      return static_cast<double>(from.count) * (spread > band ? band / spread : 1);
    };
    run.entries = static_cast<double>(run.count) * std::max(sources(run), sources(before));
    if (!(kNanosecondsToBuild * run.entries < most)) return false;
    largest = std::max(largest, run.count);
  }
  const Index vectors = ceil_div(largest, kDoubleLanes);
  for (Buffer<Doubles>* buffer :
       {&nodes_.values, &earlier_nodes_.values, &weights_, &masses_, &earlier_masses_, &exits_}) {
    buffer->reserve(vectors);
  }
  bands_.resize(vectors);
  nodes_.count = 1;
  nodes_.values[0] = masses_[0] = Doubles{};
  masses_[0][0] = 1;
  return true;
}

double LegendreRecursion::nanoseconds(Index t) const {
  return 30 +
         runs_[run_of_[t]].entries * (step(t).repeats ? kNanosecondsToUse : kNanosecondsToBuild);
}

void LegendreRecursion::build_kernel(Index t) {
  const Run& run = runs_[run_of_[t]];
  const Link& link = run.link;
  std::swap(nodes_, earlier_nodes_);
  nodes_.count = run.count;
  const Index vectors = ceil_div(run.count, kDoubleLanes);
  nodes_.values[vectors - 1] = splat<Doubles>(run.window.upper);
  weights_[vectors - 1] = Doubles{};
  legendre_nodes(run.window.lower, run.window.width, run.count, scalars_of(nodes_.values),
                 scalars_of(weights_));

  const double* earlier = scalars_of(earlier_nodes_.values);
  const double* end = earlier + earlier_nodes_.count;
  const Range jump = innovations(link.mean, link.slope, runs_[run_of_[t - (t > 0)]].link.mean);
  const double reach = radius_ * link.deviation;
  const bool is_banded = std::abs(link.slope) * (end[-1] - earlier[0]) > 2 * reach;
  Index entries = 0;
  for (Index v = 0; v < vectors; ++v) {
    bands_[v] = {0, earlier_nodes_.count};
    if (is_banded) {
      const Doubles values = nodes_.values[v];
      const auto [from, to] =
          std::minmax({(values[0] - jump.greatest - reach) / link.slope,
                       (values[kDoubleLanes - 1] - jump.least + reach) / link.slope});
      bands_[v] = {std::lower_bound(earlier, end, from) - earlier,
                   std::upper_bound(earlier, end, to) - earlier};
    }
    entries += bands_[v].size();
  }

  Doubles* entry = kernel_.reserve(entries);
  const double inverse = 1 / link.deviation;
  const double slope = link.slope * inverse;
  for (Index v = 0; v < vectors; ++v) {
    const Doubles values = nodes_.values[v] * inverse;
    const Doubles weights = weights_[v] * (kDensityAtZero * inverse);
    for (Index j = bands_[v].begin; j < bands_[v].end; ++j) {
      const Doubles error = values - slope * earlier[j];
      *entry++ = weights * exp_lanes(-0.5 * error * error);
    }
  }
}

void LegendreRecursion::build_exits(const Link& link) {
  const Interval limits = link.limits.standardised(0, link.deviation);
  for (Index v = 0; v < ceil_div(earlier_nodes_.count, kDoubleLanes); ++v) {
    exits_[v] = mass_outside(limits, earlier_nodes_.values[v] * (link.slope / link.deviation));
  }
}

Recursion::Outcome LegendreRecursion::advance(Index t) {
  const bool repeats = step(t).repeats;
  if (!repeats) build_kernel(t);
  if (!repeats && options_.complement) build_exits(runs_[run_of_[t]].link);
  std::swap(masses_, earlier_masses_);
  const double* earlier = scalars_of(earlier_masses_);
  const std::span masses(masses_.data(), ceil_div(nodes_.count, kDoubleLanes));
  const Doubles* entries = kernel_.data();
  for (Index v = 0; v < std::ssize(masses); ++v) {
    masses[v] = dot(entries, earlier + bands_[v].begin, bands_[v].size());
    entries += bands_[v].size();
  }
  return {normalise(masses),
          options_.complement ? dot(scalars_of(exits_), earlier, earlier_nodes_.count) : 0,
          repeats ? relative_change(masses, earlier_masses_.data()) : kInfinity};
}

}  // namespace tsextend
