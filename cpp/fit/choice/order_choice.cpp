#include "fit/choice/order_choice.hpp"

#include <algorithm>
#include <cmath>

#include "fit/choice/criteria.hpp"

namespace tsextend {

// AICc needs a positive denominator, and a seasonal factor needs values that are its order apart.
// A stepwise search also keeps each order under a third of the steps or the seasons.
bool OrderChoice::can_carry(Orders orders) const {
  const StandardSeries& series = regression_.series();
  const Index reach = options_.season * std::max(orders.seasonal_p, orders.seasonal_q);
  if (parameters(orders) + 2 > series.counted() ||
      reach >= series.length() - std::ssize(series.differencing))
    return false;
  const StandardSeries& levels = regression_.levels();
  return !options_.is_stepwise || orders == options_.smallest() ||
         (3 * std::max(orders.p, orders.q) <= levels.observed && 3 * reach <= levels.length());
}

// A search from several starts also needs the fits at all lower p and q.
void OrderChoice::fit_all(double share) {
  nested_.clear();
  const Orders largest = options_.largest();
  for (const Index seasonal_p : options_.orders[2]) {
    for (const Index seasonal_q : options_.orders[3]) {
      for (Index i = 0; i < (largest.p + 1) * (largest.q + 1); ++i) {
        const Orders orders{i / (largest.q + 1), i % (largest.q + 1), seasonal_p, seasonal_q};
        if (!can_carry(orders)) continue;
        nested_.push_back(orders);
        if (options_.offers(orders)) fitted_.push_back(orders);
      }
    }
  }
  search_.run(options_.starts == 1 ? fitted_ : nested_, share);
}

void OrderChoice::fit_stepwise(double share) {
  // A move takes the next order on offer, and stops at either end of them.
  const auto moved = [&](Orders from, Orders change) {
    std::array<Index, 4> parts = from.parts();
    for (int i = 0; i < 4; ++i) {
      const std::vector<Index>& offered = options_.orders[i];
      const Index place = std::ranges::lower_bound(offered, parts[i]) - offered.begin();
      parts[i] = offered[std::clamp<Index>(place + change.parts()[i], 0, std::ssize(offered) - 1)];
    }
    return Orders{parts[0], parts[1], parts[2], parts[3]};
  };
  const auto visit = [&](Orders from, Orders change) {
    const Orders orders = moved(from, change);
    if (!can_carry(orders) || std::ranges::find(fitted_, orders) != fitted_.end()) return;
    search_.run_from(orders, from, fitted_.empty() ? Point(from.size()) : search_.best(from).point);
    fitted_.push_back(orders);
    add_progress(share / 20);
    share -= share / 20;
  };
  for (const Orders start : {Orders{0, 0}, {1, 0, 1, 0}, {0, 1, 0, 1}, {2, 2, 1, 1}})
    visit(options_.smallest(), start);
  for (std::size_t before = 0; before < fitted_.size();) {
    before = fitted_.size();
    const Orders best = best_fitted();
    for (const auto [ar, ma] : {std::array<Index, 2>{-1, 0},
                                {0, -1},
                                {1, 0},
                                {0, 1},
                                {-1, -1},
                                {1, 1},
                                {-1, 1},
                                {1, -1}}) {
      visit(best, {ar, ma});
      visit(best, {0, 0, ar, ma});
    }
  }
  add_progress(share);
}

double OrderChoice::score(Orders orders, Criterion criterion) {
  const auto all = penalties(parameters(orders), regression_.series().counted());
  return 2 * search_.best(orders).cost + all[static_cast<int>(criterion)];
}

void OrderChoice::sort_fitted(Criterion criterion) {
  std::ranges::stable_sort(fitted_, {}, [&](Orders orders) { return score(orders, criterion); });
}

// Returns the orders that AIC and AICc trust whatever their roots are. These are BIC's choice,
// with one exception. An MA root on the circle never forgets an error, so forecasts from a false
// one grow worse without bound. Such a model must therefore lead all smaller models without one
// by what Kass and Raftery ("Bayes factors", 1995) call strong evidence. A user who asks for BIC
// gets plain BIC.
Orders OrderChoice::trusted_orders() {
  constexpr double kStrongEvidence = 6;
  sort_fitted(Criterion::kBic);
  const Orders best = fitted_.front();
  if (!search_.margins(best).has_ma_at_circle()) return best;
  for (const Orders other : fitted_) {
    if (score(other, Criterion::kBic) > score(best, Criterion::kBic) + kStrongEvidence) break;
    if (other.size() < best.size() && !search_.margins(other).has_ma_at_circle()) return other;
  }
  return best;
}

// A search from many starts finds maxima that are real but due to chance, and they gain more than
// AIC or AICc charges for their parameters. So orders with doubtful roots (see roots.hpp) are set
// aside, unless they are trusted. True roots near the circle gain enough to be trusted.
Orders OrderChoice::best_fitted() {
  const bool sets_aside = options_.criterion != Criterion::kBic && fitted_.size() > 1;
  const std::optional trusted = sets_aside ? std::optional(trusted_orders()) : std::nullopt;
  sort_fitted(options_.criterion);
  return *std::ranges::find_if(fitted_, [&](Orders orders) {
    return !trusted || orders == *trusted ||
           !search_.margins(orders).is_doubtful(regression_.series().counted());
  });
}

std::optional<ChosenModel> OrderChoice::choose(double share) {
  if (!can_carry(options_.smallest())) return std::nullopt;
  fitted_.clear();
  search_.begin();
  options_.is_stepwise ? fit_stepwise(share) : fit_all(share);
  const Orders orders = best_fitted();
  const StandardSeries& series = regression_.series();
  return ChosenModel{regression_.form(), orders, search_.best(orders),
                     score(orders, options_.criterion) +
                         2 * static_cast<double>(series.counted()) * std::log(series.scale),
                     orders != fitted_.front()};
}

}  // namespace tsextend
