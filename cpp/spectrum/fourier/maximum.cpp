#include "spectrum/fourier/maximum.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "base/runtime/parallel.hpp"
#include "spectrum/fourier/noise_check.hpp"
#include "spectrum/fourier/periodogram.hpp"
#include "spectrum/fourier/terms.hpp"

namespace tsextend {

class FourierMaximum::ThreadState final : public Evaluator {
 public:
  explicit ThreadState(FourierMaximum& shared)
      : shared_(shared),
        band_(shared.options_.band),
        reader_(shared.known_noise(), shared.options_.fitted_order),
        noise_check_(shared.x_, reader_, band_),
        periodogram_(shared.dft_.value()) {}

  std::optional<Observed> prepare(Index row, Index slot) override {
    ExchangeableSeries& prepared = shared_.slots_[slot];
    const Observations& series = prepared.series;
    const SpectrumOutputs& out = shared_.out_;
    const Index order = shared_.options_.fitted_order.value_or(0);
    const FailureReason failure = reader_.read(shared_.x_, row, prepared);
    out.failure[row] = static_cast<std::uint8_t>(failure);
    out.observed[row] = series.count;
    out.stride[row] = 0;
    for (Index i = 1; i < series.count && out.stride[row] != 1; ++i)
      out.stride[row] = std::gcd(out.stride[row], Index{series.positions[i] - series.positions[0]});
    if (failure != FailureReason::kNone) {
      out.peak[row] = 0;
      out.misfit_score[row] = out.misfit_correlation[row] = out.outlier[row] = kMissing;
      std::fill_n(out.fitted + row * order, order, kMissing);
      std::ranges::fill(out.intensity, kMissing);
      return std::nullopt;
    }

    // The vector of intensities has a norm of at most sqrt(length). The error of an FFT is a few
    // times log2(length) roundings of that norm, so 512 roundings cover it at any length.
    const double norm = std::sqrt(static_cast<double>(series.length()));
    const double tolerance =
        512 * std::numeric_limits<double>::epsilon() * norm + prepared.tie_width;
    periodogram_.compute(series, series.values.data());
    const double largest = periodogram_.largest(band_);
    describe(row, prepared, largest - tolerance);

    Symmetry symmetry = series.count == series.length() ? Symmetry::kRotations : Symmetry::kNone;
    if (order > 0) symmetry = Symmetry::kNotEnumerable;
    const bool fits_table = symmetry == Symmetry::kRotations && series.parts == 1 &&
                            series.count <= kLongestInTable && shared_.prefilter_.power;
    return Observed{.size = series.count,
                    .value = largest,
                    .tolerance = tolerance,
                    .symmetry = symmetry,
                    .table_key = fits_table ? &shared_ : nullptr};
  }

  bool prefilter(Index slot, Permutations& permutations, Index count, Estimates& out) override {
    const ExchangeableSeries& prepared = shared_.slots_[slot];
    if (!shared_.prefilter_.power || !prepared.noise.is_smooth) return false;
    own_prefilter().estimate(prepared, permutations, count, out);
    return true;
  }

  TablePrefilter* table_prefilter(Index /*slot*/) override { return &own_prefilter(); }

  double exact(Index slot, Permutations& permutations, Index lane) override {
    const ExchangeableSeries& prepared = shared_.slots_[slot];
    const Observations& series = prepared.series;
    double* values = permuted_.reserve(std::ssize(series.values));
    for (int which = 0; which < series.parts; ++which) {
      permutations.apply_one(series.part(which), lane, values + which * series.count);
    }
    if (!prepared.noise.partials.empty()) refitter_.refit(prepared.noise, series, values);
    periodogram_.compute(series, values);
    return periodogram_.largest(band_);
  }

 private:
  Prefilter& own_prefilter() {
    return prefilter_ ? *prefilter_ : prefilter_.emplace(*shared_.prefilter_.power, shared_.slots_);
  }

  // Writes the outputs of the series whose transform the periodogram holds. Its peak is the first
  // intensity that reaches the threshold.
  void describe(Index row, const ExchangeableSeries& prepared, double threshold) {
    const SpectrumOutputs& out = shared_.out_;
    const Index peak = periodogram_.first_reaching(threshold, band_.first);
    out.peak[row] = peak;
    const NoiseMisfit misfit = noise_check_.check(row, prepared.series, periodogram_, peak);
    out.misfit_score[row] = misfit.score;
    out.misfit_correlation[row] = misfit.correlation;
    out.outlier[row] = noise_check_.outlier_position(row, prepared.series);
    polling_for(std::ssize(out.intensity),
                [&](Index j) { out.intensity[j] = j == 0 ? 0 : periodogram_.intensity(j); });
    const std::vector<double> fitted = prepared.noise.coefficients();
    std::ranges::copy(fitted, out.fitted + row * std::ssize(fitted));
  }

  FourierMaximum& shared_;
  Band band_;
  ExchangeableReader reader_;
  NoiseCheck noise_check_;
  Periodogram periodogram_;
  std::optional<Prefilter> prefilter_;
  Refitter<double> refitter_;
  Buffer<double> permuted_;
};

FourierMaximum::FourierMaximum(const SeriesView& x, const SpectrumOptions& options,
                               const SpectrumOutputs& out)
    : x_(x), options_(options), out_(out) {
  if (options.known_noise && options.known_noise->shared() != nullptr) {
    shared_noise_.emplace(*options.known_noise->shared());
  }
  if (x.count() == 0) return;
  dft_.emplace(x.length(), x.is_complex());
  if (x.length() <= Prefilter::kMaxLength) {
    prefilter_ = plan_band_power({x.length(), options.band, x.is_complex()});
  }
}

std::optional<RowSpaces> FourierMaximum::known_noise() const {
  if (!options_.known_noise) return std::nullopt;
  return RowSpaces(*options_.known_noise, shared_noise_ ? &*shared_noise_ : nullptr);
}

Costs FourierMaximum::costs() const {
  const Index m = x_.length();
  const auto length = static_cast<double>(m);
  const Index parts = x_.is_complex() ? 2 : 1;
  const auto order = static_cast<double>(options_.fitted_order.value_or(0));
  const double per_value =
      prefilter_.power ? (prefilter_.cost + 2 + 16 * order) / 32 : 20 * (1 + order);
  const Index pairs =
      prefilter_.power ? (4 + (order > 0 ? 2 : 0)) * m + prefilter_.power->work_size() : 0;
  return {.nanoseconds_to_prepare = 30 * length,
          .nanoseconds_per_draw = per_value * length,
          .bytes_per_worker = static_cast<double>(pairs) * sizeof(FloatsPair) + 100 * length,
          .bytes_per_slot = (4 + 12 * parts) * m + 400,
          .permuted_arrays = prefilter_.power ? parts : 0};
}

void FourierMaximum::make_slots(Index count) { slots_.resize(count); }

std::unique_ptr<Evaluator> FourierMaximum::evaluator() {
  return std::make_unique<ThreadState>(*this);
}

std::unique_ptr<Terms> FourierMaximum::terms(Index slot) {
  return make_fourier_terms(slots_[slot], options_.band, dft_.value());
}

}  // namespace tsextend
