// The global search for the maximum likelihood, at each pair of orders from the smallest up.
//
// An ARMA likelihood often has several local maxima, so BFGS runs from many starts. These are the
// optima of the models that are nested in this one, so that it never fits worse than they do; the
// same with an AR and an MA root added side by side; the Hannan-Rissanen estimate; and a few random
// points. The result at some orders does not depend on which larger orders are wanted.
#pragma once

#include <vector>

#include "base/optimiser/bfgs.hpp"
#include "fit/options.hpp"
#include "fit/starts/hannan_rissanen.hpp"
#include "fit/starts/root_pairs.hpp"
#include "fit/starts/sparse.hpp"

namespace tsextend {

// Each thread has its own search.
class Search {
 public:
  Search(Likelihood& likelihood, const FitOptions& options)
      : likelihood_(likelihood), options_(options) {}

  // Fits the likelihood's series at these orders, in turn. Unless there is only one start, each
  // pair must come after all that are nested in it. `share` is the fraction of the job's progress
  // that this stands for.
  void run(const std::vector<Orders>& wanted, double share);

  const LocalOptimum& best(Orders orders) { return results(orders).optima.front(); }

 private:
  enum class RootKind : std::uint8_t { kReal, kComplex };

  // What has been found at one pair of orders.
  struct Results {
    std::vector<LocalOptimum> optima;
    RootPairs pairs;  // the promising root pairs for the best optimum
    bool has_pairs = false;
  };

  Results& results(Orders orders) {
    return results_[orders.p * (options_.largest().q + 1) + orders.q];
  }

  ArmaMap map(Orders orders) const { return {orders, likelihood_.series()}; }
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
