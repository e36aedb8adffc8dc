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
  for (std::vector<double>& regressor : regressors) {
    apply(regressor);
    regressor.resize(values.count);
  }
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
    const auto repeats_last = [&](Index i) {
      const auto is_equal = [&](const auto& regressor) {
        return regressor[i] == regressor[last[-1]];
      };
      return x[i] - x[last[-1]] < tolerance && std::ranges::all_of(regressors, is_equal);
    };
    *last++ = own.front();
    for (const Index i : own.subspan(1)) {
      if (repeats_last(i)) {
        copies.emplace_back(values.positions[i], values.positions[last[-1]]);
      } else {
        *last++ = i;
      }
    }
  }
  const Index found = std::ssize(copies);
  const auto ties = std::ranges::count_if(steps, [&](double step) { return step < tolerance; });
  const double by_chance = 0.2 + 4 * static_cast<double>(ties) / count;
  if (found < repeats && static_cast<double>(found) < by_chance * static_cast<double>(repeats))
    return copies.clear();
  kept.erase(last, kept.end());
  std::ranges::sort(kept);
  select(kept);
  find_groups();
}

void CycleRow::add_to_key(std::vector<double>& key) const {
  key.push_back(static_cast<double>(values.count));
  for (const IndexRange group : groups) key.push_back(static_cast<double>(group.end));
  key.insert(key.end(), times.begin(), times.end());
  for (const std::vector<double>& each : regressors)
    key.insert(key.end(), each.begin(), each.end());
}

void CycleRow::read_groups(const CycleInput& input, Index series) {
  labels_.assign(values.count, 0);
  if (input.groups == nullptr) return;
  gather(*input.groups, series, labels_);
  if (input.subjects != nullptr) {
    // Python numbers both from 0, and allows only a few groups beside subjects.
    std::vector<double> subjects;
    gather(*input.subjects, series, subjects);
    for (Index i = 0; i < values.count; ++i) labels_[i] += 0x1p16 * subjects[i];
  }
  std::unordered_map<double, double> numbers;
  for (double& label : labels_) label = numbers.try_emplace(label, numbers.size()).first->second;
}

void CycleRow::read(const CycleInput& input, Index series) {
  copies.clear();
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
  regressors.resize(input.regressors.size());
  for (std::size_t j = 0; j < regressors.size(); ++j) {
    const SeriesView& view = input.regressors[j];
    gather(view, series, regressors[j]);
    const auto infinite =
        std::ranges::find_if(regressors[j], [](double x) { return std::isinf(x); });
    if (infinite == regressors[j].end()) continue;
    throw std::invalid_argument(
        std::string(view.name()) + " is infinite at " +
        view.describe(series, values.positions[infinite - regressors[j].begin()]) +
        ", where x has a value; correct it, or make that value NaN");
  }
  read_groups(input, series);
  sort();
  find_groups();
}

}  // namespace tsextend
