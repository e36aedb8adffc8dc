// Estimates the probability of leaving a box from paths that are forced to leave it.
//
// An exit is the event that one value crosses one of its limits (see exits.hpp). Choose an exit in
// proportion to its probability, and draw the series given that exit. With S the number of values
// that are then outside their limits,
//
//   P(leaving) = (the sum of the exits' probabilities) x E[1 / S]
//
// (Owen, Maximov and Chertkov, "Importance sampling the union of rare events with an application to
// power systems analysis", 2019).
//
// A free path x is one that is drawn with no regard to the limits. Forcing its value k to be v
// gives
//
//   x_t + (v - x_k) Cov(x_t, x_k) / Var(x_k).
//
// The covariances decay with distance, so one free path serves many exits, and each exit costs only
// the length of its neighbourhood. A block is a set of free paths that are drawn side by side and
// forced through the same exits.
#pragma once

#include <array>
#include <vector>

#include "arma/conditional/paths.hpp"
#include "mvn/box/exits.hpp"

namespace tsextend {

// Holds the process and the sizes of a block, which all threads share.
struct ForcingPlan {
  ForcingPlan(const StateSpace& space, const Exits& exits, double tolerance);

  // Returns the approximate cost of a block with this many exits, in the units of work.hpp.
  double work_per_block(Index forced) const;
  double bytes_per_worker() const;

  const Exits& exits;
  ConditionalProcess process;
  double negligible;           // correlations below this are treated as zero
  double negligible_per_step;  // the same, relative to one-step standard deviations
  Index reach;                 // the number of positions that forcing the median exit moves
  Index exits_per_block;       // the number of exits that each block is forced through
};

// Draws blocks of free paths and forces them through exits. Each thread has its own.
class ForcedExits {
 public:
  static constexpr Index kPathsPerBlock = ConditionalPaths::kSideBySide;

  explicit ForcedExits(const ForcingPlan& plan);

  // Draws a block of paths and returns their mean of 1 / S. The exits are evenly spaced quantiles
  // of Exits::at(), and `offset` gives the first as a fraction of their spacing.
  double run_block(RandomStream& stream, double offset);

  // Draws a block of paths. For each of the exits, which must be in time order, it adds to `sums`
  // the fraction of the paths on which that exit is the first.
  void add_first_exits(RandomStream& stream, std::span<const Exits::Exit> exits,
                       std::span<double> sums);

 private:
  static constexpr int kVectors = kPathsPerBlock / kDoubleLanes;
  using Row = std::array<Doubles, kVectors>;  // one number for each path

  // What a forced path scores: 1 / S, or whether no earlier value is outside.
  enum class Score : std::uint8_t { kShare, kIsFirst };

  // Draws a block of paths, and adds their mean score at each exit to `sums`.
  void force_all(RandomStream& stream, std::span<const Exits::Exit> exits, Score score,
                 std::span<double> sums);
  void draw_free_paths(RandomStream& stream);
  // Returns, for each free path, how many limited values before this one are outside.
  Row outside_before(Index value) const;
  // Does that for exits that are close enough to share one pass for their covariances.
  void force_group(RandomStream& stream, std::span<const Exits::Exit> group, Score score,
                   std::span<double> sums);

  // The limited values from `begin` up to `end` move with the forced one. Their covariances with it
  // are in this column of `covariances`.
  struct Neighbourhood {
    const ConditionalPaths::Covariances& covariances;
    Index column;
    Index begin;
    Index end;
  };
  // Forces every path of the block through the exit, and returns the weighted sum of the scores.
  double force(const Exits::Exit& exit, const Neighbourhood& near, Score score,
               double uniform) const;

  const ForcingPlan& plan_;
  const Box& box_;
  ConditionalPaths paths_;
  Buffer<Row> free_;  // the free paths, at the limited values
  // These list the values at which some free path is outside, and each path's count of outside
  // values before each of them and after the last.
  std::vector<Index> outside_at_;
  std::vector<Row> outside_counts_;
};

}  // namespace tsextend
