// The best summit at each pair of orders, from the smallest up.
//
// A model starts from the summits of those that are nested in it: as they are, so that it is never
// below them, and with a pair of roots added. What is found at some orders therefore does not
// depend on which larger ones are wanted.
#pragma once

#include <vector>

#include "fit/climb.hpp"
#include "fit/options.hpp"
#include "fit/starts/hannan_rissanen.hpp"
#include "fit/starts/root_pairs.hpp"
#include "fit/starts/sparse.hpp"

namespace tsextend {

// One thread's working state.
class Search {
 public:
  Search(Likelihood& likelihood, const FitOptions& options)
      : likelihood_(likelihood), options_(options), climber_(likelihood) {}

  // Searches the likelihood's series at these orders, in turn. With several starts, each must come
  // after all that are nested in it. `share` is the job's progress that this makes.
  void run(const std::vector<Orders>& wanted, double share);

  const Summit& best(Orders orders) { return cell(orders).summits.front(); }

 private:
  struct Cell {
    std::vector<Summit> summits;
    RootPairs pairs;  // for the best summit
    bool has_pairs = false;
  };

  Cell& cell(Orders orders) { return cells_[orders.p * (options_.largest().q + 1) + orders.q]; }

  void search(Orders orders);
  void search_once(Orders orders);
  void try_inside_circle(Orders orders);
  void add_nested(Orders orders, Index rank, std::vector<Point>& starts);
  void add_paired(Orders orders, bool is_complex, Index count, double to_beat,
                  std::vector<Point>& starts);
  void add_random(Orders orders, Index count, std::vector<Point>& starts) const;

  Likelihood& likelihood_;
  const FitOptions& options_;
  Climber climber_;
  HannanRissanen regression_;
  SparseStarts sparse_;
  PairFinder finder_;
  std::vector<Cell> cells_;
  std::vector<double> residuals_;
};

}  // namespace tsextend
