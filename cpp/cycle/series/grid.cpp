#include "cycle/series/grid.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>

#include "base/series/observations.hpp"

namespace tsextend {
namespace {

// This many frequencies take about 3 GB.
constexpr double kMostTrials = 5e7;

// Past so many cycles, a phase in double precision has under four digits.
constexpr double kMostCycles = 1e11;

std::vector<double> steps_of(const std::vector<double>& times) {
  std::vector<double> steps(times.size() - 1);
  std::transform(times.begin() + 1, times.end(), times.begin(), steps.begin(), std::minus());
  return steps;
}

// Returns the median, and reorders the numbers.
double median_of(std::vector<double>& numbers) {
  const auto middle = numbers.begin() + std::ssize(numbers) / 2;
  std::ranges::nth_element(numbers, middle);
  return numbers.size() % 2 == 1
             ? *middle
             : std::midpoint(*middle, *std::max_element(numbers.begin(), middle));
}

// Returns the step of a regular grid on which the times lie, with or without gaps, or else 0. It is
// judged from a sample of the steps, and serves only the notes of a report.
double lattice_step(const std::vector<double>& distinct) {
  constexpr Index kSample = 64;
  const Index count = std::min(std::ssize(distinct) - 1, kSample);
  std::array<double, kSample> all{};
  const std::span steps = std::span(all).first(count);
  for (Index i = 0; i < count; ++i) {
    const Index place = i * (std::ssize(distinct) - 1) / count;
    steps[i] = distinct[place + 1] - distinct[place];
  }
  const double least = std::ranges::min(steps);
  double total = 0;
  double multiples = 0;
  for (const double step : steps) {
    const double multiple = std::round(step / least);
    if (std::abs(step / least - multiple) > 0.02) return 0;
    total += step;
    multiples += multiple;
  }
  return total / multiples;
}

}  // namespace

double usual_step(const std::vector<double>& distinct) {
  constexpr Index kLargestVisit = 6;
  constexpr std::size_t kFewestVisits = 4;
  std::vector<double> steps = steps_of(distinct);
  const double median = median_of(steps);
  // If visits have at most k times, at least one step in k lies between two of them.
  const auto between = steps.end() - 1 - std::ssize(steps) / (kLargestVisit + 2);
  std::nth_element(steps.begin() + std::ssize(steps) / 2, between, steps.end());
  const double longest_within = *between / kVisitSeparation;
  if (median > longest_within) return median;

  std::vector<double> centres;
  std::vector<double> lengths;  // for each time, the length of its visit
  Index in_small_visits = 0;
  for (Index first = 0, end = 1; first < std::ssize(distinct); first = end++) {
    while (end < std::ssize(distinct) && distinct[end] - distinct[end - 1] <= longest_within) ++end;
    centres.push_back(std::midpoint(distinct[first], distinct[end - 1]));
    lengths.resize(end, distinct[end - 1] - distinct[first]);
    in_small_visits += end - first <= kLargestVisit ? end - first : 0;
  }
  if (centres.size() < kFewestVisits || 2 * in_small_visits < std::ssize(distinct)) return median;
  steps = steps_of(centres);
  const double of_visits = median_of(steps);
  return kVisitSeparation * median_of(lengths) <= of_visits ? of_visits : median;
}

void require_phase(double highest_frequency, double period, double span, const std::string& whose) {
  if (highest_frequency * span < kMostCycles) return;
  throw std::invalid_argument("a period of " + briefly(period) +
                              " is too short to keep its phase while " + whose + " span " +
                              briefly(span) + "; give periods in the unit of the times");
}

TrialFrequencies trial_frequencies(const SeriesView& times, Index series,
                                   const CycleOptions& options, bool is_only) {
  Observations known;
  known.read(times, series);
  std::vector<double>& distinct = known.values;
  if (!std::ranges::is_sorted(distinct)) std::ranges::sort(distinct);
  distinct.erase(std::ranges::unique(distinct).begin(), distinct.end());
  const bool has_default = options.frequencies.empty() && !options.period_range;
  if (distinct.size() < (has_default ? 3 : 2)) {
    if (!is_only) return {};
    throw std::invalid_argument(
        distinct.size() < 2
            ? "times are all equal or missing, and a cycle needs several; pass the time of each "
              "value"
            : "times has only two distinct values, which leave no range of periods; "
              "pass periods, or the time of each value");
  }

  const std::string whose =
      is_only ? "the times" : "the times of series " + std::to_string(times.number(series));
  const double span = distinct.back() - distinct.front();
  const auto harmonics = static_cast<double>(options.harmonics);
  TrialFrequencies trials{.count = std::ssize(options.frequencies),
                          .listed = options.frequencies,
                          .is_default = has_default,
                          .lattice_step = lattice_step(distinct)};
  if (trials.is_grid()) {
    const auto [shortest, longest] = has_default
                                         ? std::pair(std::min(2 * usual_step(distinct), span), span)
                                         : options.period_range.value();
    trials.lowest = 1 / longest;
    trials.highest = 1 / shortest;
    // A number of steps that is whole but for rounding is not rounded up.
    const double steps = (trials.highest - trials.lowest) * span * options.oversample * harmonics;
    const double count = std::ceil(steps * (1 - 1e-9)) + 1;
    if (!(count <= kMostTrials)) {
      throw std::invalid_argument(
          "periods from " + briefly(shortest) + " to " + briefly(longest) + " need " +
          briefly(count) + " trial frequencies, since " + whose + " span " + briefly(span) +
          ", and the limit is " + briefly(kMostTrials) +
          "; pass a period_range whose shortest period is longer, in the unit of "
          "the times, or lower oversample or harmonics");
    }
    trials.count = static_cast<Index>(count);
  } else {
    trials.lowest = std::ranges::min(trials.listed);
    trials.highest = std::ranges::max(trials.listed);
  }
  require_phase(trials.highest * harmonics, 1 / trials.highest, span, whose);
  return trials;
}

}  // namespace tsextend
