#include "cycle/series/shared_design.hpp"

#include <chrono>
#include <string_view>
#include <thread>
#include <utility>

#include "cycle/model/polynomials.hpp"

namespace tsextend {
namespace {

template <class T>
std::size_t hash_of(const std::vector<T>& items) {
  return std::hash<std::string_view>()(
      {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(T)});
}

}  // namespace

SharedDesign::SharedDesign(Design given, NoiseKind of_values, NoiseKind of_tested)
    : design(std::move(given)),
      noise_of_values(make_noise_model(of_values, design)),
      noise(of_tested == of_values ? noise_of_values : make_noise_model(of_tested, design)),
      lazy_(noise->candidates()) {}

const PrefilterTables& SharedDesign::tables(Index candidate) {
  Lazy& lazy = lazy_[candidate];
  while (!lazy.is_made) {
    // A thread that only waited for the lock would not hear Ctrl-C.
    const std::unique_lock lock(lazy.mutex, std::try_to_lock);
    if (!lock.owns_lock()) {
      std::this_thread::sleep_for(std::chrono::microseconds(100));
      check_interrupt();
    } else if (!lazy.is_made) {
      lazy.tables = std::make_unique<PrefilterTables>(design, *noise, candidate);
      lazy.is_made = true;
    }
  }
  return *lazy.tables;
}

DesignCache::DesignCache(const CycleInput& input, const CycleOptions& options)
    : options_(options),
      noise_(input.errors != nullptr ? NoiseKind::kGivenErrors : NoiseKind::kEqualErrors) {
  if (options.is_red) noise_ = NoiseKind::kRed;
}

std::shared_ptr<SharedDesign> DesignCache::find(const CycleRow& row,
                                                const TrialFrequencies& trials) {
  if (trials.count == 0 || row.times.empty()) return nullptr;
  const std::size_t key =
      hash_of(row.times) ^ 3 * hash_of(row.groups) ^ std::hash<double>()(trials.step());
  {
    const std::scoped_lock lock(mutex_);
    const auto entry = entries_.find(key);
    auto found = entry == entries_.end() ? nullptr : entry->second.design.lock();
    if (found && entry->second.times == row.times && found->design.sampling.groups == row.groups &&
        found->design.trials == trials) {
      return found;
    }
  }
  Sampling sampling(row.times, row.groups);
  OrthonormalColumns baseline = polynomial_baseline(sampling, options_.trend);
  Design design(std::move(sampling), std::move(baseline), row.groups, trials, options_.harmonics);
  if (design.degrees_of_freedom(design.columns()) < 1 || design.sampling.span == 0) return nullptr;
  auto made = std::make_shared<SharedDesign>(std::move(design), noise_, tested_noise());
  const std::scoped_lock lock(mutex_);
  if (entries_.size() >= purge_at_) {
    std::erase_if(entries_, [](const auto& item) { return item.second.design.expired(); });
    purge_at_ = 2 * entries_.size() + 16;
  }
  entries_[key] = {row.times, made};
  return made;
}

}  // namespace tsextend
