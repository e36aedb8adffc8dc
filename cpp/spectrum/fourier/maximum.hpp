// The statistic of the permutation-spectrum test, which is the largest Fourier intensity in a band
// of frequencies.
#pragma once

#include <optional>
#include <vector>

#include "engine/run/statistic.hpp"
#include "fft/dft.hpp"
#include "spectrum/fourier/options.hpp"
#include "spectrum/fourier/prefilter.hpp"

namespace tsextend {

class FourierMaximum final : public Statistic {
 public:
  // All three arguments must outlive the object. Throws if a known noise model is not stationary.
  FourierMaximum(const SeriesView& x, const SpectrumOptions& options, const SpectrumOutputs& out);

  Index series_count() const override { return x_.count(); }
  Costs costs() const override;
  void make_slots(Index count) override;
  std::unique_ptr<Evaluator> evaluator() override;
  std::unique_ptr<Terms> terms(Index slot) override;

 private:
  class ThreadState;

  std::optional<RowSpaces> known_noise() const;

  const SeriesView& x_;
  const SpectrumOptions& options_;
  const SpectrumOutputs& out_;
  std::optional<StateSpace> shared_noise_;
  std::optional<Dft> dft_;  // neither is planned for an empty batch
  PlannedPower prefilter_{};
  std::vector<ExchangeableSeries> slots_;
};

}  // namespace tsextend
