// A design together with what is precomputed for it. Series with the same times, groups and
// regressors share one.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>

#include "base/runtime/shared_cache.hpp"
#include "cycle/model/known_cycles.hpp"
#include "cycle/noise/noise_model.hpp"
#include "cycle/prefilter/tables.hpp"
#include "cycle/series/rows.hpp"

namespace tsextend {

// All threads may share one object.
class SharedDesign {
 public:
  // The inverse errors are those of red noise, and are otherwise empty.
  SharedDesign(Design given, NoiseKind of_values, NoiseKind of_tested,
               std::span<const double> inverse_errors = {});

  // These return the prefilter's tables, and the frequency weights of one candidate of the noise
  // model. Each is made on first use.
  const PrefilterTables& tables();
  const std::vector<float>& weights(Index candidate);

  const Design design;

  // The noise model of the values, and that of what the test permutes. They differ only if ranks
  // are tested, because ranks have equal errors.
  const std::shared_ptr<const NoiseModel> noise_of_values;
  const std::shared_ptr<const NoiseModel> noise;

 private:
  template <class T>
  struct Lazy {
    template <class Make>
    const T& get(Make make);

    std::mutex mutex;
    std::optional<T> value;
    std::atomic<bool> is_made = false;
  };
  Lazy<PrefilterTables> tables_;
  std::vector<Lazy<std::vector<float>>> weights_;
};

// Makes the design of each series, or finds an equal one that another series still holds.
class DesignCache {
 public:
  DesignCache(const CycleInput& input, const CycleOptions& options);

  NoiseKind tested_noise() const { return options_.ranks ? NoiseKind::kEqualErrors : noise_; }

  // Returns null if the row has too few values or times for the terms of the model. The known
  // cycles become a part of the baseline.
  std::shared_ptr<SharedDesign> find(const CycleRow& row, const TrialFrequencies& trials,
                                     std::span<const KnownCycle> known);

 private:
  std::span<const double> errors_of_design(const CycleRow& row) const;
  std::shared_ptr<SharedDesign> make(const CycleRow& row, const TrialFrequencies& trials,
                                     std::span<const KnownCycle> known) const;

  const CycleOptions& options_;
  NoiseKind noise_;
  SharedCache<SharedDesign> designs_;
};

}  // namespace tsextend
