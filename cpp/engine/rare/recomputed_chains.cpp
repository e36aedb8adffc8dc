#include "engine/rare/recomputed_chains.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "base/simd/lanes.hpp"

namespace tsextend {

void RecomputedChains::load(const PerChain<Index>& origins,
                            const PerChain<const std::uint32_t*>& positions) {
  origins_ = origins;
  for (Index chain = 0; chain < kChains; ++chain, poller_.tick(size_)) {
    std::copy_n(positions[chain], size_, &positions_[chain * size_]);
    for (Index item = 0; item < size_; ++item)
      items_[chain * size_ + positions[chain][item]] = item;
  }
  compute(values_);
  for (double& value : values_) value = larger(value, std::numeric_limits<double>::lowest());
}

void RecomputedChains::save(Index chain, std::uint32_t* positions) const {
  std::copy_n(&positions_[chain * size_], size_, positions);
}

void RecomputedChains::exchange(Index chain, Swap swap) {
  std::uint32_t* positions = &positions_[chain * size_];
  std::uint32_t* items = &items_[chain * size_];
  std::swap(positions[swap.first], positions[swap.second]);
  items[positions[swap.first]] = swap.first;
  items[positions[swap.second]] = swap.second;
}

// A sequence of swaps is as likely as its reverse, which undoes it, so the proposal is symmetric.
Index RecomputedChains::move(std::span<const Swap> swaps, Index per_move,
                             const PerChain<double>& levels) {
  Index accepted = 0;
  for (; !swaps.empty(); swaps = swaps.subspan(kChains * per_move)) {
    for (Index chain = 0; chain < kChains; ++chain) {
      for (Index k = 0; k < per_move; ++k) exchange(chain, swaps[chain * per_move + k]);
    }
    PerChain<double> tried{};
    compute(tried);
    for (Index chain = 0; chain < kChains; ++chain) {
      if (tried[chain] >= levels[chain]) {
        values_[chain] = tried[chain];
        ++accepted;
      } else {
        for (Index k = per_move - 1; k >= 0; --k) exchange(chain, swaps[chain * per_move + k]);
      }
    }
    poller_.tick(static_cast<Index>(kChains * cost_));
  }
  return accepted;
}

}  // namespace tsextend
