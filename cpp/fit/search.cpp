#include "fit/search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "arma/model/reflection.hpp"
#include "base/random/stream.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// How many starts of each kind there are, beside the best nested summits and the regression.
struct StartCounts {
  Index complex_pairs;
  Index real_pairs;
  Index ranks;  // of the nested summits
  Index random;
};

// More of any kind finds next to nothing at low orders. At high ones, where each costs far more,
// the summits are too many for any search to be sure.
StartCounts usual_counts(Orders orders) {
  return orders.size() <= 12 ? StartCounts{9, 4, kMostSummits, 2} : StartCounts{2, 1, 1, 0};
}

// In log likelihood, of a nested summit that is still worth a start.
constexpr double kLargestLag = 3;

// The same model at higher orders.
Point padded(const Point& point, Orders from, Orders to) {
  Point wider(to.size());
  std::copy_n(point.begin(), from.p, wider.begin());
  std::copy_n(point.begin() + from.p, from.q, wider.begin() + to.p);
  return wider;
}

// Whether two pairs would lead to one summit, as far as can be told.
bool are_alike(const RootPair& a, const RootPair& b) {
  const Root x = (a.ar + a.ma) / 2.0;
  const Root y = (b.ar + b.ma) / 2.0;
  return std::norm(x - y) < 0.6 * std::norm(1.0 - x * std::conj(y));
}

}  // namespace

void Search::add_nested(Orders orders, Index rank, std::vector<Point>& starts) {
  for (const Orders lower : {Orders{orders.p - 1, orders.q}, Orders{orders.p, orders.q - 1}}) {
    if (lower.p < 0 || lower.q < 0) continue;
    const std::vector<Summit>& summits = cell(lower).summits;
    if (rank >= std::ssize(summits) || summits[rank].cost > summits[0].cost + kLargestLag) continue;
    starts.push_back(padded(summits[rank].point, lower, orders));
  }
}

void Search::add_paired(Orders orders, bool is_complex, Index count, double to_beat,
                        std::vector<Point>& starts) {
  const Index added = is_complex ? 2 : 1;
  const Orders lower{orders.p - added, orders.q - added};
  if (lower.p < 0 || lower.q < 0) return;
  Cell& base = cell(lower);
  // A narrow peak or notch gains little. From far behind, climbs lead to a broad summit instead,
  // which one of them finds, and the other starts do too if it is so much higher.
  const double lag = base.summits[0].cost - to_beat;
  if (lag > 100) return;
  if (lag > 20) count = 1;
  const std::span<const double> point = base.summits[0].point;
  if (!base.has_pairs) {
    const Orders largest = options_.largest();
    likelihood_.residuals(lower, base.summits[0].point, residuals_);
    finder_.find(residuals_, lower.p + 2 <= largest.p && lower.q + 2 <= largest.q, base.pairs);
    base.has_pairs = true;
  }
  const std::vector<RootPair>& pairs = is_complex ? base.pairs.complex : base.pairs.real;
  const Polynomial base_ar = ar_polynomial(point.first(lower.p));
  std::vector<double> points;
  Polynomial ar;
  Polynomial ma;
  for (const RootPair& pair : pairs) {
    ar = base_ar;
    ma.assign(point.begin() + lower.p, point.end());
    add_root(ar, pair.ar, is_complex);
    add_root(ma, pair.ma, is_complex);
    const Point joined = point_of(ar, ma);
    points.insert(points.end(), joined.begin(), joined.end());
  }
  std::vector<Profile> profiles(pairs.size());
  likelihood_.evaluate(orders, points.data(), profiles);

  std::vector<Index> ranking(pairs.size());
  std::iota(ranking.begin(), ranking.end(), 0);
  std::ranges::stable_sort(ranking, {}, [&](Index i) { return profiles[i].cost; });
  std::vector<Index> chosen;
  for (const Index i : ranking) {
    if (std::ssize(chosen) == count) break;
    if (std::ranges::any_of(chosen, [&](Index j) { return are_alike(pairs[i], pairs[j]); }))
      continue;
    chosen.push_back(i);
    starts.emplace_back(&points[i * orders.size()], &points[i * orders.size()] + orders.size());
  }
}

// Partial autocorrelations are drawn for both parts (Monahan, "A note on enforcing stationarity in
// autoregressive-moving average models", 1984). All series get the same ones.
void Search::add_random(Orders orders, Index count, std::vector<Point>& starts) const {
  if (count <= 0) return;
  RandomStream stream(options_.key, Purpose::kFitStarts, orders.p * (kMaxFitOrder + 1) + orders.q);
  auto uniforms = next_uniforms(stream);
  std::size_t used = 0;
  for (Index n = 0; n < count; ++n) {
    Point point(orders.size());
    for (double& coordinate : point) {
      if (used == uniforms.size()) {
        uniforms = next_uniforms(stream);
        used = 0;
      }
      coordinate = 0.9 * (2 * uniforms[used++] - 1);
    }
    const std::span ma = std::span(point).subspan(orders.p);
    for (double& coordinate : ma) coordinate = partial_at(coordinate);
    from_partials(ma.data(), orders.q);
    for (double& coefficient : ma) coefficient = -coefficient;
    starts.push_back(std::move(point));
  }
}

void Search::search(Orders orders) {
  const Index wanted = options_.starts.value_or(0);
  const bool has_gaps = likelihood_.series().has_gaps();
  std::vector<Point> starts;
  add_nested(orders, 0, starts);
  starts.push_back(regression_.estimate(orders));
  if (orders.q == 0 && !has_gaps) {
    // Its likelihood has a single summit.
    starts.resize(1);
  } else {
    const StartCounts usual = usual_counts(orders);
    double to_beat = kInfinity;
    if (!options_.starts && orders.p > 0 && orders.q > 0) {
      to_beat = std::min({best({orders.p - 1, orders.q}).cost, best({orders.p, orders.q - 1}).cost,
                          likelihood_.at(orders, starts.back()).cost});
    }
    add_paired(orders, true, std::max(usual.complex_pairs, wanted / 4), to_beat, starts);
    add_paired(orders, false, std::max(usual.real_pairs, wanted / 8), to_beat, starts);
    for (Index rank = 1; rank < usual.ranks; ++rank) add_nested(orders, rank, starts);
    add_random(orders, options_.starts ? wanted - std::ssize(starts) : usual.random, starts);
    if (options_.starts) starts.resize(wanted);
    sparse_.add(orders, starts);
  }
  cell(orders).summits = climber_.climb(orders, starts, options_.starts.has_value());
  try_inside_circle(orders);
}

// By symmetry the slope across the circle is 0, so a climb can end there between two summits.
void Search::try_inside_circle(Orders orders) {
  std::vector<Summit>& summits = cell(orders).summits;
  const double nearest = std::min(1 / static_cast<double>(likelihood_.series().length()), 0.1);
  Point start = summits[0].point;
  const std::span ma = std::span(start).subspan(orders.p);
  if (is_inside(ma, 1 - nearest / 2)) return;
  scale_roots(ma, 1 - 2 * nearest);
  Summit inner = climber_.climb(orders, {start}, true).front();
  if (inner.cost < summits[0].cost - 1e-5) summits.insert(summits.begin(), std::move(inner));
}

// A second climb is made only where the first ends below a nested model that has been fitted.
void Search::search_once(Orders orders) {
  std::vector<Summit>& summits = cell(orders).summits;
  std::vector<Point> starts{regression_.estimate(orders)};
  sparse_.add(orders, starts);
  summits = climber_.climb(orders, starts, true);
  for (Index p = orders.p; p >= 0; --p) {
    for (Index q = orders.q; q >= 0; --q) {
      const std::vector<Summit>& nested = cell({p, q}).summits;
      if (nested.empty() || !(nested[0].cost < summits[0].cost)) continue;
      summits = climber_.climb(orders, {padded(nested[0].point, {p, q}, orders)}, true);
    }
  }
}

void Search::run(const std::vector<Orders>& wanted, double share) {
  const Orders largest = options_.largest();
  cells_.resize((largest.p + 1) * (largest.q + 1));
  for (Cell& each : cells_) {
    each.summits.clear();
    each.has_pairs = false;
  }
  regression_.begin(likelihood_.series());
  sparse_.begin(likelihood_);
  const auto work = [](Orders orders) {
    return std::pow(static_cast<double>(orders.size() + 1), 3);
  };
  double total = 0;
  for (const Orders orders : wanted) total += work(orders);
  for (const Orders orders : wanted) {
    if (orders.size() == 0) {
      cell(orders).summits = {{{}, likelihood_.at(orders, {}).cost, true}};
    } else if (options_.starts == 1) {
      search_once(orders);
    } else {
      search(orders);
    }
    add_progress(share * work(orders) / total);
  }
}

}  // namespace tsextend
