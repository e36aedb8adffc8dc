#include "cycle/series/rows.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>
#include <unordered_map>

#include "base/runtime/parallel.hpp"

namespace tsextend {

void CycleRow::gather(const SeriesView& view, Index series, std::vector<double>& out) {
  whole_.resize(view.length());
  const double* all = view.read(series, 0, view.length(), whole_.data());
  out.resize(values.count);
  for (Index i = 0; i < values.count; ++i) {
    out[i] = all[values.positions[i]];
    if (std::isnan(out[i])) {
      throw std::invalid_argument(std::string(view.name()) + " is missing at " +
                                  view.describe(series, values.positions[i]) +
                                  ", where x has a value; fill it in, or make that value NaN too");
    }
  }
}

void CycleRow::sort() {
  const auto key = [&](Index i) { return std::pair(labels_[i], times[i]); };
  bool is_sorted = true;
  for (Index i = 1; i < values.count; ++i) is_sorted = is_sorted && key(i - 1) <= key(i);
  if (is_sorted) return;
  std::vector<Index> order(values.count);
  std::iota(order.begin(), order.end(), 0);
  Poller poller;
  std::ranges::stable_sort(order, [&](Index a, Index b) {
    poller.tick(1);
    return key(a) < key(b);
  });
  select(order);
}

void CycleRow::select(const std::vector<Index>& order) {
  values.count = std::ssize(order);
  const auto apply = [&](auto& items) {
    if (items.empty()) return;
    const auto before = items;
    for (Index i = 0; i < values.count; ++i) items[i] = before[order[i]];
  };
  apply(values.values);
  apply(values.positions);
  apply(times);
  apply(inverse_errors);
  apply(labels_);
  values.values.resize(values.count);
  times.resize(values.count);
  if (!inverse_errors.empty()) inverse_errors.resize(values.count);
}

void CycleRow::find_groups() {
  groups.clear();
  for (Index i = 0; i < values.count; ++i) {
    if (i == 0 || labels_[i] != labels_[i - 1]) groups.push_back({i, i});
    ++groups.back().end;
  }
}

// Values agree if they differ by under a thousandth of the mean step from one time to the next,
// which is about the least measurement noise that the model resolves. Counts and rounded readings
// also agree by chance, but then they often do so at neighbouring times too.
void CycleRow::drop_copies() {
  const double* x = values.values.data();
  std::vector<IndexRange> visits;  // the values of one group at one time
  std::vector<double> steps;
  for (const auto [begin, end] : groups) {
    for (Index i = begin; i < end; ++i) {
      const bool is_new = i == begin || times[i] != times[i - 1];
      if (is_new) visits.push_back({i, i});
      if (is_new && i > begin) steps.push_back(std::abs(x[i] - x[i - 1]));
      ++visits.back().end;
    }
  }
  const Index repeats = values.count - std::ssize(visits);
  if (repeats == 0 || steps.empty()) return;
  const auto count = static_cast<double>(steps.size());
  const double tolerance = 1e-3 * std::reduce(steps.begin(), steps.end()) / count;

  std::vector<Index> kept(values.count);
  std::iota(kept.begin(), kept.end(), 0);
  auto last = kept.begin();
  for (const auto [begin, end] : visits) {
    const auto own = std::span(kept).subspan(begin, end - begin);
    std::ranges::stable_sort(own, {}, [&](Index i) { return x[i]; });
    const auto agree = [&](Index a, Index b) { return x[b] - x[a] < tolerance; };
    for (const Index i : std::span(own.begin(), std::unique(own.begin(), own.end(), agree)))
      *last++ = i;
  }
  const Index copies = kept.end() - last;
  const auto ties = std::ranges::count_if(steps, [&](double step) { return step < tolerance; });
  const double by_chance = 0.2 + 4 * static_cast<double>(ties) / count;
  if (copies < repeats && static_cast<double>(copies) < by_chance * static_cast<double>(repeats))
    return;
  kept.erase(last, kept.end());
  std::ranges::sort(kept);
  select(kept);
  find_groups();
}

void CycleRow::read(const CycleInput& input, Index series) {
  values.read(*input.x, series);
  gather(*input.times, series, times);
  if (input.errors != nullptr && values.count > 0) {
    gather(*input.errors, series, inverse_errors);
    for (Index i = 0; i < values.count; ++i) {
      if (inverse_errors[i] > 0 && std::isfinite(inverse_errors[i])) continue;
      throw std::invalid_argument("errors is " + briefly(inverse_errors[i]) + " at " +
                                  input.errors->describe(series, values.positions[i]) +
                                  ", but every error must be positive and finite; give that value "
                                  "its standard error, or make the value NaN");
    }
    // The floor keeps a weight from underflowing. One that small adds nothing to any sum.
    const double least = std::ranges::min(inverse_errors);
    for (double& each : inverse_errors) each = std::max(least / each, 1e-50);
  }
  labels_.assign(values.count, 0);
  if (input.groups != nullptr) {
    gather(*input.groups, series, labels_);
    std::unordered_map<double, double> numbers;
    for (double& label : labels_) label = numbers.try_emplace(label, numbers.size()).first->second;
  }
  sort();
  find_groups();
}

}  // namespace tsextend
