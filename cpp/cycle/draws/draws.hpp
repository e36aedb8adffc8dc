// Computes the largest power of the draws of a series: approximately for a whole block of them, or
// in double precision for one.
#pragma once

#include <memory>
#include <optional>

#include "cycle/draws/lane_draws.hpp"
#include "cycle/periodogram/periodogram.hpp"
#include "cycle/prefilter/prefilter.hpp"
#include "cycle/series/residuals.hpp"
#include "engine/run/statistic.hpp"

namespace tsextend {

// Each thread has its own object.
class CycleDraws {
 public:
  // The prefilter permutes the numbers of the values as floats, which are exact up to here.
  static constexpr Index kLongestPrefiltered = Index{1} << 24;

  // Returns the periodogram, which is valid until the next call of any function.
  std::span<const double> power(const std::shared_ptr<SharedDesign>& shared,
                                const Residuals& residuals);

  // Returns scratch space, which any of the functions here may overwrite.
  SinusoidBasis& basis() { return basis_; }

  double exact(const ExchangeableResiduals& series, Permutations& permutations, Index lane);
  void estimate(const ExchangeableResiduals& series, Permutations& permutations, Index count,
                Estimates& out);

 private:
  // Fits the noise and the baseline to each draw in double precision, and stores the prefilter's
  // inputs as floats. They are a few arrays for each draw, called its parts.
  void stage(const ExchangeableResiduals& series, Permutations& permutations, Index count);
  void stage_one(const ExchangeableResiduals& series, const BaselineFit& null, Index lane);

  // Runs the prefilter on those of the staged draws that chose this candidate of the noise model.
  void prefilter_staged(const ExchangeableResiduals& series, Index candidate, Index count,
                        Estimates& out);

  std::shared_ptr<SharedDesign> shared_;  // the design that periodogram_ belongs to
  SinusoidBasis basis_;
  std::optional<CyclePeriodogram> periodogram_;
  ResidualPermuter permuter_;
  CyclePrefilter prefilter_;
  LaneDraws lane_draws_;

  std::vector<std::uint32_t> in_order_;  // 0, 1, 2, ...
  std::vector<std::uint32_t> offsets_;   // the offsets that read the rows of a tile in order
  Buffer<double> work_;
  Index parts_ = 0;
  Buffer<float> staged_;  // by lane, part and value
  std::array<Index, kBlockSize> candidates_{};
  Buffer<Floats> across_;  // the same as tiles, by part, vector and value
};

}  // namespace tsextend
