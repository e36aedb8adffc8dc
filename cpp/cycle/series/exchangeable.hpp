// What the null hypothesis lets a series exchange, and the residuals that an arrangement of it has.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "cycle/series/shared_design.hpp"
#include "engine/permute/gather.hpp"

namespace tsextend {

// The fit of a baseline alone.
struct NullFit {
  // Of standardised values, with their precisions or null. Returns false if nothing but rounding is
  // left, of which the values have `rounding`.
  bool fit(const SharedDesign& shared, const double* values, const double* precisions,
           double rounding);

  Residuals residuals() const { return {metric, z.data()}; }

  const Metric* metric = nullptr;
  Index rung = 0;         // of red noise
  std::vector<double> z;  // with a norm of 1, or else all zero
  double norm = 0;        // before that scaling

 private:
  Metric weighted_;
};

struct ExchangeableCycle {
  // From the fit of its values, or of their ranks.
  void set(std::shared_ptr<SharedDesign> design, const NullFit& null, const double* own_precisions);

  const Sampling& sampling() const { return shared->design.sampling; }

  // Whether each draw must choose its own noise model or weighted trend, in double precision.
  bool is_refitted() const { return shared->red || (!precisions.empty() && sampling().trend > 0); }

  // Rows of padded floats. Unless it is refitted, what the screen takes of a draw is the last
  // three, permuted; see screen.hpp. Without weights there are only the first two.
  enum Narrow : std::uint8_t { kNumbers, kResiduals, kWeights, kConstant };
  float* narrow(Index row) const { return &floats[row * (sampling().size() + kTablePadding)]; }

  std::shared_ptr<SharedDesign> shared;
  std::vector<double> residuals;   // whitened under red noise
  std::vector<double> precisions;  // which move with them; empty if they are equal
  Index rung = 0;
  std::vector<std::uint32_t> group_of;  // empty for a single group
  Buffer<float> floats;
};

// One thread's working state.
class Arranger {
 public:
  // The items of a permutation of all values go back to their own groups, in the order that they
  // came. That is uniform on the arrangements within groups.
  std::uint32_t* items(const ExchangeableCycle& series);
  const NullFit& fit_permuted(const ExchangeableCycle& series);

  // Number 0 is the series itself.
  const NullFit& fit_numbered(const ExchangeableCycle& series, Index number);

 private:
  const NullFit& fit(const ExchangeableCycle& series, const std::uint32_t* items);

  Buffer<std::uint32_t> items_;
  Buffer<std::uint32_t> grouped_;
  std::vector<Index> next_;
  Buffer<double> values_;
  NullFit null_;
};

}  // namespace tsextend
