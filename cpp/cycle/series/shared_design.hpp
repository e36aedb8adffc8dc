// A design together with what is precomputed for it. Series with the same times and groups share
// one.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "cycle/prefilter/tables.hpp"
#include "cycle/series/rows.hpp"

namespace tsextend {

// All threads may share one object.
class SharedDesign {
 public:
  SharedDesign(Design given, NoiseKind of_values, NoiseKind of_tested);

  // Returns the tables for one candidate of the noise model. They are made on first use.
  const PrefilterTables& tables(Index candidate);

  const Design design;

  // The noise model of the values, and that of what the test permutes. They differ only if ranks
  // are tested, because ranks have equal errors.
  const std::shared_ptr<const NoiseModel> noise_of_values;
  const std::shared_ptr<const NoiseModel> noise;

 private:
  struct Lazy {
    std::mutex mutex;
    std::unique_ptr<PrefilterTables> tables;
    std::atomic<bool> is_made = false;
  };
  std::vector<Lazy> lazy_;
};

// Makes the design of each series, or finds an equal one that another series still holds.
class DesignCache {
 public:
  DesignCache(const CycleInput& input, const CycleOptions& options);

  NoiseKind tested_noise() const { return options_.ranks ? NoiseKind::kEqualErrors : noise_; }

  // Returns null if the row has too few values or times for the terms of the model.
  std::shared_ptr<SharedDesign> find(const CycleRow& row, const TrialFrequencies& trials);

 private:
  struct Entry {
    std::vector<double> times;
    std::weak_ptr<SharedDesign> design;
  };

  const CycleOptions& options_;
  NoiseKind noise_;
  std::mutex mutex_;
  std::unordered_map<std::size_t, Entry> entries_;
  std::size_t purge_at_ = 16;  // the size at which expired entries are next removed
};

}  // namespace tsextend
