// The permutation scheme of the cycle test, which is that of Freedman and Lane (1983); see Winkler
// and others, "Permutation inference for the general linear model", 2014.
//
// The baseline is fitted alone, and its residuals are permuted within exchangeability blocks. Each
// permutation is then treated as a new series: the baseline is fitted again, and the power is
// computed from what it leaves. Given errors move together with their residuals. Under an estimated
// noise model, it is the whitened residuals that are permuted. They are coloured by the observed
// series' model, and the model is then fitted again too.
#pragma once

#include <memory>
#include <vector>

#include "cycle/series/shared_design.hpp"
#include "engine/permute/blocks.hpp"
#include "engine/permute/gather.hpp"

namespace tsextend {

// The fit of the noise model and the baseline, without a cycle.
struct BaselineFit {
  // These fit standardised values, each of which may be off by `rounding`. They return false if the
  // residuals are no larger than that rounding. The second takes the noise to be uncorrelated.
  bool fit(const Whitening& given, const double* values, double rounding);
  bool fit(const NoiseModel& model, const double* values, const double* inverse_errors,
           double rounding) {
    return fit(*model.fit({values, inverse_errors}, own_).whitening, values, rounding);
  }

  // This is for a caller that has written `z` itself.
  void set_whitening(const Whitening& given) { whitening_ = &given; }
  const Whitening& whitening() const { return *whitening_; }
  Residuals residuals() const { return {whitening_, z.data()}; }

  std::vector<double> z;  // the whitened residuals with a norm of 1, or else all zero
  double norm = 0;        // their norm before that scaling

 private:
  const Whitening* whitening_ = nullptr;
  Whitening own_;
};

// What the draws of one series permute.
struct ExchangeableResiduals {
  // Takes the fit of the baseline to the series' values, or to their ranks.
  void set(const std::shared_ptr<SharedDesign>& of_series, const BaselineFit& fit,
           const std::vector<double>& own_inverse_errors);

  const Design& design() const { return shared->design; }
  const NoiseModel& noise() const { return *shared->noise; }
  bool has_blocks() const { return !block_of.empty(); }

  // Whether each draw needs a weighted fit of its baseline, in double precision.
  bool is_refitted() const { return noise().has_own_weights() && design().refitted_layers() > 0; }

  // These are padded arrays of floats for the engine to permute. The first holds 0, 1, 2, ... The
  // others are the inputs of the prefilter (see prefilter.hpp), of which the last two exist only if
  // the values have their own weights.
  enum Array : std::uint8_t { kNumbers, kResiduals, kWeights, kIntercepts };
  float* single(Index array) const { return &floats[array * (design().size() + kTablePadding)]; }

  std::shared_ptr<SharedDesign> shared;
  std::vector<double> residuals;        // whitened, unless they have their own weights
  std::vector<double> inverse_errors;   // empty unless they have
  Whitening generator;                  // the estimated noise, which colours the draws
  std::vector<std::uint32_t> block_of;  // each value's block, or empty if there is only one
  Buffer<float> floats;
};

// Permutes the residuals of a series, and fits the baseline again. Each thread has its own.
class ResidualPermuter {
 public:
  // The caller writes a permutation of all values here, before it calls one of the next two.
  std::uint32_t* items(const ExchangeableResiduals& series) {
    return items_.reserve(series.design().size());
  }

  // Returns those items as a permutation within the blocks.
  const std::uint32_t* in_blocks(const ExchangeableResiduals& series);
  const BaselineFit& fit_permuted(const ExchangeableResiduals& series) {
    return fit(series, in_blocks(series));
  }

  // Fits the permutation with this number in an enumeration. Number 0 is the series itself.
  const BaselineFit& fit_numbered(const ExchangeableResiduals& series, Index number);

 private:
  const BaselineFit& fit(const ExchangeableResiduals& series, const std::uint32_t* items);

  Buffer<std::uint32_t> items_;
  Buffer<std::uint32_t> in_blocks_;
  BlockSorter sorter_;
  Buffer<double> values_;
  BaselineFit fit_;
};

}  // namespace tsextend
