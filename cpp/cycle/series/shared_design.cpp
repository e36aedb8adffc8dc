#include "cycle/series/shared_design.hpp"

#include <chrono>
#include <string_view>
#include <thread>
#include <utility>

#include "cycle/model/polynomials.hpp"
#include "cycle/periodogram/frequency_weights.hpp"

namespace tsextend {
namespace {

template <class T>
std::size_t hash_of(const std::vector<T>& items) {
  return std::hash<std::string_view>()(
      {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(T)});
}

}  // namespace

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

std::shared_ptr<SharedDesign> DesignCache::find(const CycleRow& row,
                                                const TrialFrequencies& trials) {
  if (trials.count == 0 || row.times.empty()) return nullptr;
  // Under red noise the errors belong to the times, and so to the design.
  const std::vector<double> none;
  const std::vector<double>& inverse_errors = noise_ == NoiseKind::kRed ? row.inverse_errors : none;
  const std::size_t key = 5 * hash_of(inverse_errors) ^ hash_of(row.times) ^
                          3 * hash_of(row.groups) ^ std::hash<double>()(trials.step());
  {
    const std::scoped_lock lock(mutex_);
    const auto entry = entries_.find(key);
    auto found = entry == entries_.end() ? nullptr : entry->second.design.lock();
    if (found && entry->second.times == row.times &&
        entry->second.inverse_errors == inverse_errors &&
        found->design.sampling.groups == row.groups && found->design.trials == trials) {
      return found;
    }
  }
  Sampling sampling(row.times, row.groups);
  OrthonormalColumns baseline = polynomial_baseline(sampling, options_.trend);
  Design design(std::move(sampling), std::move(baseline), row.groups, trials, options_.harmonics);
  if (design.degrees_of_freedom(design.columns()) < 1 || design.sampling.span == 0) return nullptr;
  auto made =
      std::make_shared<SharedDesign>(std::move(design), noise_, tested_noise(), inverse_errors);
  const std::scoped_lock lock(mutex_);
  if (entries_.size() >= purge_at_) {
    std::erase_if(entries_, [](const auto& item) { return item.second.design.expired(); });
    purge_at_ = 2 * entries_.size() + 16;
  }
  entries_[key] = {row.times, inverse_errors, made};
  return made;
}

}  // namespace tsextend
