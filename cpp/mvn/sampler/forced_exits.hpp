// Paths that are made to leave a box.
//
// Choose an exit in proportion to its probability, and draw the series given that it takes that
// exit. With S the number of values outside their limits, the probability of leaving is the sum of
// the exits' probabilities times the mean of 1 / S (Owen, Maximov and Chertkov, "Importance
// sampling the union of rare events with an application to power systems analysis", 2019).
//
// Such a series is a free path plus a multiple of the covariances with the value that leaves. Those
// fade with distance, so one free path serves many exits, each at the cost of its neighbourhood.
#pragma once

#include <array>
#include <vector>

#include "arma/conditional/paths.hpp"
#include "mvn/box/exits.hpp"

namespace tsextend {

// What all threads share.
struct ForcingPlan {
  // Correlations below `negligible` are taken for zero.
  ForcingPlan(const StateSpace& space, const Exits& exits, double negligible);

  // In the units of work.hpp.
  double work_per_block() const;
  double bytes_per_worker() const;

  const Exits& exits;
  ConditionalProcess process;
  double negligible;
  double faded;           // the same, against one-step deviations
  Index reach;            // the positions that the likeliest exit moves
  Index exits_per_block;  // that one block of paths is made to take
};

// One thread's working state.
class ForcedExits {
 public:
  static constexpr Index kPathsPerBlock = ConditionalPaths::kSideBySide;

  explicit ForcedExits(const ForcingPlan& plan);

  // Draws a block of paths and returns their mean of 1 / S. The exits are evenly spaced along
  // Exits::at, from `offset`, a share of their spacing.
  double run_block(RandomStream& stream, double offset);

 private:
  static constexpr int kVectors = kPathsPerBlock / kDoubleLanes;
  using Row = std::array<Doubles, kVectors>;  // one number for each path

  void draw_free_paths(RandomStream& stream);
  Row outside_before(Index value) const;
  double force_group(std::span<const Exits::Exit> group, RandomStream& stream);

  // The limited values from `begin` up to `end` move with the exit's, by covariances in `column`.
  struct Neighbourhood {
    const ConditionalPaths::Covariances& covariances;
    Index column;
    Index begin;
    Index end;
  };
  double force(const Exits::Exit& exit, const Neighbourhood& near, double uniform) const;

  const ForcingPlan& plan_;
  const Box& box_;
  ConditionalPaths paths_;
  Buffer<Row> free_;  // at the limited values
  // The values at which some free path is outside, and the counts before each and after the last.
  std::vector<Index> outside_at_;
  std::vector<Row> outside_counts_;
};

}  // namespace tsextend
