// The prefilter for a table of series that share a design (see engine/run/table.hpp). It serves
// draws that need only direct products: those with equal errors, one block, and no trend to refit.
#pragma once

#include <cmath>
#include <numeric>
#include <span>
#include <vector>

#include "cycle/prefilter/prefilter.hpp"
#include "cycle/series/residuals.hpp"
#include "engine/run/statistic.hpp"

namespace tsextend {

class TableDraws final : public TablePrefilter {
 public:
  static const void* key_of(const ExchangeableResiduals& series) {
    const Design& design = series.design();
    const bool is_plain = !series.noise().has_own_weights() && !series.noise().is_estimated() &&
                          design.blocks.size() == 1 && design.refitted_layers() == 0;
    return is_plain && design.size() <= kLongestInTable ? series.shared.get() : nullptr;
  }

  // Turns to the design of one of the slots. Returns false if its grid needs a transform.
  bool start(std::span<const ExchangeableResiduals> slots, Index slot) {
    slots_ = slots;
    tables_ = &slots[slot].shared->tables();
    margin_ = CyclePrefilter::product_margin(tables_->design);
    in_order_.resize(tables_->design.size());
    std::iota(in_order_.begin(), in_order_.end(), 0);
    return !tables_->nufft;
  }

  TableRow row(Index slot, const Observed& observed) const override {
    return {slots_[slot].single(ExchangeableResiduals::kResiduals),
            std::sqrt(larger(observed.value - observed.tolerance, 0.0)) - margin_,
            std::sqrt(observed.value) + margin_};
  }
  std::span<const std::uint32_t> positions() const override { return in_order_; }
  void largest(const PermutedView& series, Floats* out) override {
    prefilter_.largest_of_products(*tables_, series, out);
  }

 private:
  std::span<const ExchangeableResiduals> slots_;
  const PrefilterTables* tables_ = nullptr;
  double margin_ = 0;
  std::vector<std::uint32_t> in_order_;
  CyclePrefilter prefilter_;
};

}  // namespace tsextend
