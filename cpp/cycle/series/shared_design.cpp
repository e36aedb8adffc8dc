#include "cycle/series/shared_design.hpp"

#include <chrono>
#include <thread>
#include <utility>

#include "cycle/model/polynomials.hpp"
#include "cycle/model/regressors.hpp"
#include "cycle/periodogram/frequency_weights.hpp"

namespace tsextend {

SharedDesign::SharedDesign(Design given, NoiseKind of_values, NoiseKind of_tested,
                           std::span<const double> inverse_errors)
    : design(std::move(given)),
      noise_of_values(make_noise_model(of_values, design, inverse_errors)),
      noise(of_tested == of_values ? noise_of_values : make_noise_model(of_tested, design, {})),
      weights_(noise->candidates().size()) {}

template <class T>
template <class Make>
const T& SharedDesign::Lazy<T>::get(Make make) {
  while (!is_made) {
    // A thread that only waited for the lock would not hear Ctrl-C.
    const std::unique_lock lock(mutex, std::try_to_lock);
    if (!lock.owns_lock()) {
      std::this_thread::sleep_for(std::chrono::microseconds(100));
      check_interrupt();
    } else if (!is_made) {
      value.emplace(make());
      is_made = true;
    }
  }
  return value.value();
}

const PrefilterTables& SharedDesign::tables() {
  return tables_.get([&] { return PrefilterTables(design, noise->has_own_weights()); });
}

const std::vector<float>& SharedDesign::weights(Index candidate) {
  return weights_[candidate].get(
      [&] { return frequency_weights(design, noise->candidates()[candidate].whitening); });
}

DesignCache::DesignCache(const CycleInput& input, const CycleOptions& options)
    : options_(options),
      noise_(input.errors != nullptr ? NoiseKind::kGivenErrors : NoiseKind::kEqualErrors) {
  if (options.is_red) noise_ = NoiseKind::kRed;
}

// Under red noise the errors belong to the times, and so to the design.
std::span<const double> DesignCache::errors_of_design(const CycleRow& row) const {
  return noise_ == NoiseKind::kRed ? row.inverse_errors : std::span<const double>();
}

std::shared_ptr<SharedDesign> DesignCache::make(const CycleRow& row, const TrialFrequencies& trials,
                                                std::span<const KnownCycle> known) const {
  Sampling sampling(row.times, row.groups);
  if (sampling.span == 0) return nullptr;
  OrthonormalColumns baseline = polynomial_baseline(sampling, options_.trend);
  BaselineParts parts{.first_regressor = baseline.layers(),
                      .known_frequencies = fitted_frequencies(known)};
  add_regressors(row.regressors, baseline);
  parts.first_cycle = baseline.layers();
  add_known_cycles(sampling, known, baseline);
  Design design(std::move(sampling), std::move(baseline), row.groups, trials, options_.harmonics,
                std::move(parts));
  if (design.degrees_of_freedom(design.columns()) < 1) return nullptr;
  return std::make_shared<SharedDesign>(std::move(design), noise_, tested_noise(),
                                        errors_of_design(row));
}

std::shared_ptr<SharedDesign> DesignCache::find(const CycleRow& row, const TrialFrequencies& trials,
                                                std::span<const KnownCycle> known) {
  if (trials.count == 0 || row.times.empty()) return nullptr;
  if (!known.empty()) return make(row, trials, known);
  const std::span<const double> errors = errors_of_design(row);
  std::vector<double> key;
  key.reserve(4 + row.groups.size() + errors.size() +
              row.times.size() * (1 + row.regressors.size()));
  key = {trials.lowest, trials.highest, static_cast<double>(trials.count)};
  row.add_to_key(key);
  key.insert(key.end(), errors.begin(), errors.end());
  return designs_.find(key, [&] { return make(row, trials, {}); });
}

}  // namespace tsextend
