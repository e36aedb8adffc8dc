// Computes the statistic of the draws of a series: approximately for a whole block of them, or
// in double precision for one.
#pragma once

#include <memory>
#include <optional>

#include "cycle/draws/lane_draws.hpp"
#include "cycle/draws/likelihood_ratio.hpp"
#include "cycle/periodogram/periodogram.hpp"
#include "cycle/prefilter/prefilter.hpp"
#include "cycle/series/residuals.hpp"
#include "engine/run/statistic.hpp"

namespace tsextend {

// Each thread has its own object.
class CycleDraws {
 public:
  // Returns the periodogram, which is valid until the next call of any function.
  std::span<const double> power(const std::shared_ptr<SharedDesign>& shared,
                                const Residuals& residuals);

  // Returns scratch space, which any of the functions here may overwrite.
  SinusoidBasis& basis() { return basis_; }

  LikelihoodRatio& likelihood_ratio() { return ratio_; }

  double exact(const ExchangeableResiduals& series, Permutations& permutations, Index lane);
  void estimate(const ExchangeableResiduals& series, Permutations& permutations, Index count,
                Estimates& out);

 private:
  // Calls take(lane) for each draw, with its permutation in permuter_.items().
  template <class Take>
  void for_each_draw(const ExchangeableResiduals& series, Permutations& permutations, Index count,
                     Take take);

  // Under an estimated noise model, all draws are computed in double precision.
  void compute_ratios(const ExchangeableResiduals& series, Permutations& permutations, Index count,
                      Estimates& out);

  // Fits the baseline to each draw in double precision, and stores the prefilter's inputs as
  // floats. They are a few arrays for each draw, called its parts.
  void stage(const ExchangeableResiduals& series, Permutations& permutations, Index count);
  void stage_one(const ExchangeableResiduals& series, const BaselineFit& null, Index lane);
  void prefilter_staged(const ExchangeableResiduals& series, Index count, std::span<Bounds> out);

  std::shared_ptr<SharedDesign> shared_;  // the design that periodogram_ belongs to
  SinusoidBasis basis_;
  std::optional<CyclePeriodogram> periodogram_;
  ResidualPermuter permuter_;
  CyclePrefilter prefilter_;
  LaneDraws lane_draws_;
  LikelihoodRatio ratio_;

  std::vector<std::uint32_t> in_order_;  // 0, 1, 2, ...
  std::vector<std::uint32_t> offsets_;   // the offsets that read the rows of a tile in order
  Buffer<double> work_;
  Index parts_ = 0;
  Buffer<float> staged_;   // by lane, part and value
  Buffer<Floats> across_;  // the same as tiles, by part, vector and value
};

}  // namespace tsextend
