// Sequential stopping: a test ends at its h-th exceedance, and if that takes L draws, its p-value
// is h / L (Besag and Clifford, "Sequential Monte Carlo p-values", 1991).
//
// Threads and Dask tasks run ranges of draws out of order. A Count joins their tallies into exactly
// what one pass in order would give.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>

#include "engine/permute/block.hpp"
#include "engine/run/engine.hpp"

namespace tsextend {

inline constexpr Index kNeverStops = std::numeric_limits<Index>::max();

// With fewer exceedances than this, the relative error of a p-value is over 20%, and rare-event
// sampling is worth its cost.
inline constexpr Index kFewExceedances = 25;

// One series' count over one range of permutations.
struct Tally {
  bool is_open() const { return exceedances < wanted; }

  // Takes the next `size` draws, with a bit set for each exceedance. Returns how many it counted.
  Index add_block(std::uint64_t bits, Index size) {
    if (std::popcount(bits) < wanted - exceedances) {
      exceedances += std::popcount(bits);
    } else {
      while (++exceedances < wanted) bits &= bits - 1;
      size = std::countr_zero(bits) + 1;
    }
    draws += size;
    return size;
  }

  Index wanted;  // the tally stops at this many exceedances
  Index draws = 0;
  Index exceedances = 0;
};

// One series' count so far.
class Count {
 public:
  Count() = default;

  // An enumeration never stops early, since its order is not random.
  Count(const DrawOptions& options, Index total, bool is_enumerated)
      : begin_(options.begin),
        end_(std::min(options.end, total)),
        stop_after_(is_enumerated ? kNeverStops : options.stop_after.value_or(kNeverStops)),
        is_enumerated_(is_enumerated) {}

  Index draws() const { return draws_; }
  Index exceedances() const { return exceedances_; }

  // The draws from next() up to end() are still to run.
  Index next() const { return begin_ + draws_; }
  Index end() const { return end_; }

  bool may_stop() const { return stop_after_ != kNeverStops; }
  Index wanted() const { return may_stop() ? stop_after_ - exceedances_ : kNeverStops; }
  bool is_finished() const { return next() >= end_ || wanted() == 0; }

  // Whether all its random draws were run, and few were exceedances.
  bool is_rare() const {
    return !is_enumerated_ && draws_ > 0 && next() >= end_ && exceedances_ < kFewExceedances;
  }

  // Returns how far to run, by at least `least` draws, before checking again. No test stops before
  // its h-th draw, and most of those still open stop within four times their draws so far.
  Index round_end(Index least = 0) const {
    if (!may_stop()) return end_;
    const Index size = std::max(least, 3 * std::max(draws_, std::min(stop_after_, end_)));
    return std::min(end_, next() + round_up(size, kBlockSize));
  }

  // Adds the tally of the range that starts at next(). Returns false if the tally did not stop
  // exactly where the test does. That range must then be run again, for wanted() exceedances.
  bool add(const Tally& tally) {
    const bool ran_through = tally.exceedances < std::min(tally.wanted, wanted());
    if (!ran_through && tally.wanted != wanted()) return false;
    draws_ += tally.draws;
    exceedances_ += tally.exceedances;
    return true;
  }

 private:
  Index begin_ = 0;
  Index end_ = 0;
  Index stop_after_ = kNeverStops;
  bool is_enumerated_ = false;
  Index draws_ = 0;
  Index exceedances_ = 0;
};

}  // namespace tsextend
