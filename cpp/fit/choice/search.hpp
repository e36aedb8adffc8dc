// The global search for the maximum likelihood, at each set of orders from the smallest up.
//
// An ARMA likelihood often has several local maxima, so BFGS runs from many starts. These are the
// optima of the models that are nested in this one, so that it never fits worse than they do; the
// same with an AR and an MA root added side by side; the Hannan-Rissanen estimate; and a few random
// points. The result at some orders does not depend on which larger orders are wanted.
#pragma once

#include <optional>
#include <vector>

#include "base/optimiser/bfgs.hpp"
#include "fit/choice/options.hpp"
#include "fit/choice/roots.hpp"
#include "fit/likelihood/seasonal_map.hpp"
#include "fit/starts/hannan_rissanen.hpp"
#include "fit/starts/root_pairs.hpp"
#include "fit/starts/sparse.hpp"

namespace tsextend {

// Each thread has its own search.
class Search {
 public:
  Search(Likelihood& likelihood, const FitOptions& options)
      : likelihood_(likelihood), options_(options) {}

  // Turns to the likelihood's current series, and forgets all fits.
  void begin();

  // Fits these orders, in turn. Unless there is only one start, each set of orders must come after
  // all that have a lower p or q. `share` is the fraction of the job's progress
  // that this stands for.
  void run(const std::vector<Orders>& wanted, double share);

  // Fits some orders roughly, from the Hannan-Rissanen estimate and from a fit at other orders.
  void run_from(Orders orders, Orders other, const Point& its_point);

  // Returns the maximum to which a rough fit leads.
  LocalOptimum finished(Orders orders, const Point& rough) {
    return minimise(orders, {rough}, Pruning::kDuplicates).front();
  }

  const LocalOptimum& best(Orders orders) { return results(orders).optima.front(); }
  const RootMargins& margins(Orders orders);
  SeasonalMap map(Orders orders) const { return {orders, options_.season, likelihood_.series()}; }

 private:
  enum class RootKind : std::uint8_t { kReal, kComplex };

  // What has been found at one set of orders.
  struct Results {
    std::vector<LocalOptimum> optima;
    RootPairs pairs;  // the promising root pairs for the best optimum
    bool has_pairs = false;
    std::optional<RootMargins> margins;
  };

  Results& results(Orders orders) {
    Index place = 0;
    for (int part = 0; part < 4; ++part)
      place = place * (options_.orders[part].back() + 1) + orders.parts()[part];
    return results_[place];
  }

  Point first_estimate(Orders orders);
  std::vector<LocalOptimum> minimise(Orders orders, const std::vector<Point>& starts,
                                     Pruning pruning);

  void search(Orders orders);
  void search_once(Orders orders);
  void try_inside_circle(Orders orders);
  void add_nested(Orders orders, Index rank, std::vector<Point>& starts);
  void add_paired(Orders orders, RootKind kind, Index count, double to_beat,
                  std::vector<Point>& starts);
  void add_random(Orders orders, Index count, std::vector<Point>& starts) const;

  Likelihood& likelihood_;
  const FitOptions& options_;
  Bfgs optimiser_;
  HannanRissanen regression_;
  SparseStarts sparse_;
  PairFinder finder_;
  std::vector<Results> results_;
  std::vector<double> residuals_;
};

}  // namespace tsextend
