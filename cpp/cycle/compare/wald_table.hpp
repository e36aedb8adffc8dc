// The single-precision prefilter of a ValueComparison without regressors, for a table of series
// that share it (see engine/run/table.hpp).
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "cycle/compare/by_values.hpp"

namespace tsextend {

// A series as the draws need it.
struct ComparedSeries {
  std::shared_ptr<const Comparison> comparison;
  std::vector<double> exchangeable;

  // These serve a table. The square root of W is off by at most `relative` times itself plus
  // `absolute`.
  std::vector<float> single;
  double relative_error = 0;
  double absolute_error = 0;
};

// Bounds the error of the prefilter for the series of one comparison.
class WaldErrorBound {
 public:
  explicit WaldErrorBound(const ValueComparison& comparison);

  // A draw is left to double precision unless each condition's residuals keep 1 / cancellation() of
  // its sum of squares.
  double cancellation() const { return cancellation_; }

  // Writes the fields of a series that serve a table. Returns false if it cannot join one.
  bool prepare(ComparedSeries& series) const;

 private:
  const ValueComparison* comparison_;
  double cancellation_;
  double of_variances_;
  double of_elimination_;
  double of_differences_;
};

class WaldTable final : public TablePrefilter {
 public:
  // Turns to the comparison of one of the slots, which must be a ValueComparison.
  void start(std::span<const ComparedSeries> slots, Index slot);

  TableRow row(Index slot, const Observed& observed) const override;
  std::span<const std::uint32_t> positions() const override { return in_order_; }
  void load(const Floats* tile, Index vectors) override;
  void arrange(std::uint32_t* offsets) override;
  void largest(const PermutedView& series, Floats* out) override;

 private:
  std::span<const ComparedSeries> slots_;
  std::shared_ptr<const Comparison> comparison_;
  WaldTables<float> tables_;
  float least_share_ = 0;
  std::vector<std::uint32_t> in_order_;
  std::vector<std::uint32_t> offsets_;  // of one draw, as the engine gave them
  BlockSorter sorter_;
  const Floats* tile_ = nullptr;
  Buffer<Floats> squares_;  // by vector and condition
  Buffer<Floats> scratch_;
};

}  // namespace tsextend
