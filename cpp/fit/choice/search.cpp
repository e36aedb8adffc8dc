#include "fit/choice/search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "arma/model/partials.hpp"
#include "base/random/words.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// The numbers of starts of each kind, other than the best nested optima and the Hannan-Rissanen
// estimate.
struct StartCounts {
  Index complex_pairs;
  Index real_pairs;
  Index ranks;  // how many of each nested model's optima are used
  Index random;
};

// At low orders, more starts of any kind find almost nothing new, as `bench/run maxima` shows. At
// high orders each start costs far more, and the optima are too many for any search to be sure.
// Random starts find nothing new in a seasonal model whose factors have no roots that could cancel.
StartCounts usual_counts(Orders orders) {
  const bool can_cancel = orders.p * orders.q + orders.seasonal_p * orders.seasonal_q > 0;
  if (orders.seasonal().size() > 0 && !can_cancel) return {0, 0, kMostOptima, 0};
  return orders.size() <= 12 ? StartCounts{9, 4, kMostOptima, 2} : StartCounts{2, 1, 1, 0};
}

// A nested optimum is worth a start only if its log likelihood is within this of the best one's.
constexpr double kLargestDeficit = 3;

std::array<std::span<double>, 2> ma_parts(Orders orders, Point& point) {
  return {std::span(point).subspan(orders.p, orders.q), std::span(point).last(orders.seasonal_q)};
}

// Guesses whether two root pairs would lead to the same optimum, from the pseudo-hyperbolic
// distance between their midpoints. That distance is small for two spectral peaks that overlap.
bool are_alike(const RootPair& a, const RootPair& b) {
  const Root x = (a.ar + a.ma) / 2.0;
  const Root y = (b.ar + b.ma) / 2.0;
  return std::norm(x - y) < 0.6 * std::norm(1.0 - x * std::conj(y));
}

}  // namespace

std::vector<LocalOptimum> Search::minimise(Orders orders, const std::vector<Point>& starts,
                                           Pruning pruning) {
  SeasonalMap own = map(orders);
  if (orders.size() == 0) return {{{}, likelihood_.cost(own, {}), true}};
  const auto cost = [&](const double* points, std::span<double> costs, Accuracy accuracy) {
    likelihood_.evaluate(own, points, costs, accuracy);
  };
  return optimiser_.minimise(own, cost, starts, pruning);
}

// The seasonal factor starts where it was without the other one, if that has been fitted, or at 0.
Point Search::first_estimate(Orders orders) {
  Point point = regression_.estimate(orders.regular());
  const std::vector<LocalOptimum>& alone =
      results({0, 0, orders.seasonal_p, orders.seasonal_q}).optima;
  if (!alone.empty()) point.insert(point.end(), alone[0].point.begin(), alone[0].point.end());
  point.resize(orders.size());
  return point;
}

void Search::add_nested(Orders orders, Index rank, std::vector<Point>& starts) {
  for (const Orders change : {Orders{-1, 0}, {0, -1}, {0, 0, -1, 0}, {0, 0, 0, -1}}) {
    const Orders lower = orders + change;
    if (std::ranges::min(lower.parts()) < 0) continue;
    const std::vector<LocalOptimum>& optima = results(lower).optima;
    if (rank >= std::ssize(optima) || optima[rank].cost > optima[0].cost + kLargestDeficit)
      continue;
    starts.push_back(at_other_orders(optima[rank].point, lower, orders));
  }
}

void Search::add_paired(Orders orders, RootKind kind, Index count, double to_beat,
                        std::vector<Point>& starts) {
  const bool is_complex = kind == RootKind::kComplex;
  const Index added = is_complex ? 2 : 1;
  const Orders lower = orders + Orders{-added, -added};
  if (lower.p < 0 || lower.q < 0) return;
  Results& base = results(lower);
  // A narrow peak or notch gains little. If the lower model is far behind, these starts would all
  // lead to one broad optimum, so one of them is enough. If it is very far behind, the other starts
  // find that optimum too.
  const double deficit = base.optima[0].cost - to_beat;
  if (deficit > 100) return;
  if (deficit > 20) count = 1;
  const std::span<const double> point = base.optima[0].point;
  if (!base.has_pairs) {
    const Orders largest = options_.largest();
    likelihood_.residuals(map(lower), base.optima[0].point, residuals_);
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
    ma.assign(point.begin() + lower.p, point.begin() + lower.p + lower.q);
    add_root(ar, pair.ar, is_complex);
    add_root(ma, pair.ma, is_complex);
    const Point joined = point_of(ar, ma);
    points.insert(points.end(), joined.begin(), joined.end());
    points.insert(points.end(), point.begin() + lower.p + lower.q, point.end());
  }
  std::vector<double> costs(pairs.size());
  likelihood_.evaluate(map(orders), points.data(), costs);

  std::vector<Index> ranking(pairs.size());
  std::iota(ranking.begin(), ranking.end(), 0);
  std::ranges::stable_sort(ranking, {}, [&](Index i) { return costs[i]; });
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
  RandomWords random(options_.key, Purpose::kFitStarts, orders.p * (kMaxFitOrder + 1) + orders.q);
  for (Index n = 0; n < count; ++n) {
    Point point(orders.size());
    for (double& coordinate : point) coordinate = 0.9 * (2 * random.uniform() - 1);
    for (const std::span ma : ma_parts(orders, point)) {
      for (double& coordinate : ma) coordinate = partial_at(coordinate);
      from_partials(ma.data(), std::ssize(ma));
      for (double& coefficient : ma) coefficient = -coefficient;
    }
    starts.push_back(std::move(point));
  }
}

void Search::search(Orders orders) {
  const Index wanted = options_.starts.value_or(0);
  const StandardSeries& series = likelihood_.series();
  std::vector<Point> starts;
  add_nested(orders, 0, starts);
  starts.push_back(first_estimate(orders));
  if (orders.p == orders.size() && !series.has_gaps()) {
    // The likelihood of a pure AR model without gaps has a single maximum. With regressors it may
    // have more, so the better start is taken.
    const auto cost = [&](const Point& start) { return likelihood_.cost(map(orders), start); };
    if (!series.regressors.empty() && cost(starts.back()) < cost(starts.front()))
      starts.front() = starts.back();
    starts.resize(1);
  } else {
    const StartCounts usual = usual_counts(orders);
    double to_beat = kInfinity;
    if (!options_.starts && orders.p > 0 && orders.q > 0) {
      to_beat = std::min({best(orders + Orders{-1, 0}).cost, best(orders + Orders{0, -1}).cost,
                          likelihood_.cost(map(orders), starts.back())});
    }
    add_paired(orders, RootKind::kComplex, std::max(usual.complex_pairs, wanted / 4), to_beat,
               starts);
    add_paired(orders, RootKind::kReal, std::max(usual.real_pairs, wanted / 8), to_beat, starts);
    for (Index rank = 1; rank < usual.ranks; ++rank) add_nested(orders, rank, starts);
    add_random(orders, options_.starts ? wanted - std::ssize(starts) : usual.random, starts);
    if (options_.starts) starts.resize(wanted);
    sparse_.add(orders, starts);
  }
  results(orders).optima =
      minimise(orders, starts, options_.starts ? Pruning::kDuplicates : Pruning::kUnlikelyWinners);
  try_inside_circle(orders);
}

// By symmetry, the slope across the unit circle is 0, so a run can end on the circle between two
// optima. This runs again from just inside it.
void Search::try_inside_circle(Orders orders) {
  std::vector<LocalOptimum>& optima = results(orders).optima;
  Point start = optima[0].point;
  Index length = likelihood_.series().length();
  for (const std::span ma : ma_parts(orders, start)) {
    const double nearest = 1 / std::max(static_cast<double>(length), 10.0);
    if (!is_inside(ma, 1 - nearest / 2)) scale_roots(ma, 1 - 2 * nearest);
    length /= options_.season;
  }
  if (start == optima[0].point) return;
  LocalOptimum inner = minimise(orders, {start}, Pruning::kDuplicates).front();
  if (inner.cost < optima[0].cost - 1e-5) optima.insert(optima.begin(), std::move(inner));
}

// Runs from a single start. A second run is made only if the first ends below a nested model that
// has been fitted.
void Search::search_once(Orders orders) {
  std::vector<LocalOptimum>& optima = results(orders).optima;
  std::vector<Point> starts{first_estimate(orders)};
  sparse_.add(orders, starts);
  optima = minimise(orders, starts, Pruning::kDuplicates);
  for (Index p = orders.p; p >= 0; --p) {
    for (Index q = orders.q; q >= 0; --q) {
      const Orders lower{p, q, orders.seasonal_p, orders.seasonal_q};
      const std::vector<LocalOptimum>& nested = results(lower).optima;
      if (nested.empty() || !(nested[0].cost < optima[0].cost)) continue;
      optima =
          minimise(orders, {at_other_orders(nested[0].point, lower, orders)}, Pruning::kDuplicates);
    }
  }
}

void Search::begin() {
  Index count = 1;
  for (const Index order : options_.largest().parts()) count *= order + 1;
  results_.resize(count);
  for (Results& each : results_) {
    each.optima.clear();
    each.has_pairs = false;
    each.margins.reset();
  }
  regression_.begin(likelihood_.series());
  sparse_.begin(likelihood_);
}

const RootMargins& Search::margins(Orders orders) {
  Results& own = results(orders);
  if (!own.margins) own.margins = root_margins(factors_at(orders, own.optima[0].point));
  return *own.margins;
}

void Search::run_from(Orders orders, Orders other, const Point& its_point) {
  std::vector<Point> starts{at_other_orders(its_point, other, orders), first_estimate(orders)};
  sparse_.add(orders, starts);
  add_random(orders, options_.starts.value_or(0) - std::ssize(starts), starts);
  results(orders).optima = minimise(orders, starts, Pruning::kRough);
}

void Search::run(const std::vector<Orders>& wanted, double share) {
  const auto work = [](Orders orders) {
    return std::pow(static_cast<double>(orders.size() + 1), 3);
  };
  double total = 0;
  for (const Orders orders : wanted) total += work(orders);
  for (const Orders orders : wanted) {
    if (orders.size() == 0) {
      results(orders).optima = minimise(orders, {}, Pruning::kDuplicates);
    } else if (options_.starts == 1) {
      search_once(orders);
    } else {
      search(orders);
    }
    add_progress(share * work(orders) / total);
  }
}

}  // namespace tsextend
