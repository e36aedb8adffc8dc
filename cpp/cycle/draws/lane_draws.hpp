// Prefilters draws that need no fit in double precision: those with equal errors, and those with
// their own weights whose baseline has only intercepts. They are permuted and detrended in single
// precision, with a draw in each lane.
#pragma once

#include <span>
#include <vector>

#include "cycle/prefilter/prefilter.hpp"
#include "cycle/series/residuals.hpp"
#include "engine/permute/permutations.hpp"

namespace tsextend {

class LaneDraws {
 public:
  // `in_order` holds the offsets of rows 0, 1, 2, ... of a tile. `out` has an even number of
  // vectors.
  void prefilter(const ExchangeableResiduals& series, Permutations& permutations,
                 const std::uint32_t* in_order, CyclePrefilter& prefilter, std::span<Bounds> out);

 private:
  // Returns a view of one of the arrays in rows_.
  PermutedView own(Index part, Index vectors) const {
    return {{&rows_[part * vectors * size_], in_order_}, size_, vectors};
  }
  void return_to_blocks(const ExchangeableResiduals& series, const PermutedView& numbers);

  // Writes the residuals of the draws on the baseline to part 0, where the draws may already be.
  // lost[v] receives the sum of squares that the baseline explains.
  void detrend(const Design& design, const PermutedView& draws, Floats* lost);

  Index size_ = 0;
  const std::uint32_t* in_order_ = nullptr;
  Buffer<Floats> rows_;  // by part, vector and value
  std::vector<std::uint32_t> next_;
  WeightedDraws weighted_{};
};

}  // namespace tsextend
