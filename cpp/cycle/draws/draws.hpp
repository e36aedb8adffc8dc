// The largest power of a block of draws, roughly for all of them or exactly for one.
#pragma once

#include <memory>
#include <optional>

#include "cycle/draws/in_lanes.hpp"
#include "cycle/power/periodogram.hpp"
#include "cycle/screen/screen.hpp"
#include "cycle/series/exchangeable.hpp"
#include "engine/run/statistic.hpp"

namespace tsextend {

// One thread's working state.
class CycleDraws {
 public:
  // Up to here, a float holds the number of a value.
  static constexpr Index kLongestScreened = Index{1} << 24;

  // Valid until the next call of any function.
  std::span<const double> power(const std::shared_ptr<SharedDesign>& shared,
                                const Residuals& residuals);

  // Scratch space, which any of the functions here may overwrite.
  LocalBasis& basis() { return basis_; }

  double exact(const ExchangeableCycle& series, Permutations& block, Index lane);
  void estimate(const ExchangeableCycle& series, Permutations& block, Index count, Estimates& out);

 private:
  // Fits each draw's baseline in double precision, and keeps a row of floats for each part of it.
  void stage(const ExchangeableCycle& series, Permutations& block, Index count);
  void stage_one(const ExchangeableCycle& series, const NullFit& null, Index lane);

  // Screens the staged draws with this rung.
  void screen_staged(const ExchangeableCycle& series, Index rung, Index count, Estimates& out);

  std::shared_ptr<SharedDesign> shared_;  // whose periodogram this is
  LocalBasis basis_;
  std::optional<CyclePeriodogram> periodogram_;
  Arranger arranger_;
  CycleScreen screen_;
  LaneDraws in_lanes_;

  std::vector<std::uint32_t> in_order_;  // 0, 1, 2, ...
  std::vector<std::uint32_t> offsets_;   // of those rows
  Buffer<double> work_;
  Index parts_ = 0;
  Buffer<float> staged_;  // by lane, part and value
  std::array<Index, kBlockSize> rungs_{};
  Buffer<Floats> across_;  // by part, vector and value
};

}  // namespace tsextend
