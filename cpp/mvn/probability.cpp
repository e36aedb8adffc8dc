// Loops over the series of a batch, and chooses a method for each.
#include <algorithm>
#include <atomic>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "arma/kalman/row_spaces.hpp"
#include "base/runtime/parallel.hpp"
#include "mvn/box/exact.hpp"
#include "mvn/mvn.hpp"
#include "mvn/quadrature/quadrature.hpp"
#include "mvn/sampler/choice.hpp"
#include "mvn/sampler/complement.hpp"
#include "mvn/sampler/curves.hpp"

namespace tsextend {
namespace {

// The sampler cannot improve on a quadrature with a smaller error than this in any useful time.
constexpr double kBeyondSampling = 1e-6;

Curve sampled_answer(const StateSpace& space, const Box& box, const BoxOptions& options,
                     double share) {
  if (options.cumulative) return sample_curve(space, box, options, share);
  return {(options.complement ? sample_complement : sample_box)(space, box, options, share)};
}

// Returns the log probability of one box without its widening, or that of its complement. `share`
// is the fraction of the job's progress that this box stands for.
Curve estimate_box(const StateSpace& space, const Box& box, const BoxOptions& options,
                   double share) {
  std::optional<Curve> curve = exact_curve(space, box, options);
  if (!curve) curve = integrate_box(space, box, options, share);
  if (curve && largest_error(*curve) <= std::max(options.tolerance, kBeyondSampling)) {
    add_progress(share);
    return std::move(*curve);
  }
  Curve sampled = sampled_answer(space, box, options, share);
  return curve && largest_error(*curve) < largest_error(sampled) ? *curve : sampled;
}

// Writes an entry for every position of the series. One that has no limit repeats the entry before.
void write_over_time(const Box& box, const Curve& curve, const BoxOptions& options, Index length,
                     double* values, double* errors) {
  const Estimate certain{0, 0};
  const Estimate impossible{-kInfinity, 0};
  Estimate entry = options.complement ? impossible : certain;
  Index next = 0;
  double log_widening = 0;
  polling_for(length, [&](Index t) {
    if (next < box.size() && box.start + box.times[next] == t) {
      if (!options.complement && box.widened.contains(next)) log_widening += box.widened.at(next);
      entry = {curve[next].value - log_widening, curve[next].error};
      ++next;
    }
    if (t == box.empty_from) entry = options.complement ? certain : impossible;
    values[t] = entry.value;
    errors[t] = entry.error;
  });
}

// Returns the rough time for the whole batch, or zero to keep its loop on one thread. That lets all
// threads share the replicates of each series, which is better if a few series are sampled.
double batch_nanoseconds(const Models& models, Index count, Index length) {
  const auto values = static_cast<double>(count) * static_cast<double>(length);
  if (models.order() == 1) return 100 * values;
  const Model* model = models.shared();
  const bool has_low_orders = models.order() <= 3 && (model == nullptr || model->ar.size() <= 2);
  return has_low_orders || count >= Index{4} * available_workers() ? 1e4 * values : 0;
}

}  // namespace

Index log_probability(const Models& models, const BoxInput& input, const BoxOptions& options,
                      double* values, double* errors) {
  std::optional<StateSpace> shared;
  if (models.shared() != nullptr) shared.emplace(*models.shared());
  const Index count = input.upper->count();
  const Index length = input.upper->length();
  const Index entries = options.cumulative ? length : 1;
  const double share = 1 / static_cast<double>(count);
  std::atomic<Index> without_free_values = 0;
  const Workload load{count, batch_nanoseconds(models, count, length),
                      500 * static_cast<double>(length)};
  parallel(load, [&](Tasks& tasks) {
    RowSpaces spaces(models, shared ? &*shared : nullptr);
    while (const auto series = tasks.next()) {
      double* value = values + *series * entries;
      double* error = errors + *series * entries;
      const StateSpace* space = spaces.at(*series);
      if (space == nullptr) {
        std::fill_n(value, entries, kMissing);
        std::fill_n(error, entries, kMissing);
        add_progress(share);
        continue;
      }
      const Box box(*space, input, *series);
      if (!box.has_free_value) ++without_free_values;
      const Curve curve = estimate_box(*space, box, options, share);
      if (std::ranges::any_of(
              curve, [](Estimate one) { return std::isnan(one.value) || std::isnan(one.error); })) {
        throw std::invalid_argument("the limits of series " +
                                    std::to_string(input.upper->number(*series)) +
                                    " are so many standard deviations from the mean that the "
                                    "arithmetic breaks down; check mean and errorvar");
      }
      if (options.cumulative) {
        write_over_time(box, curve, options, length, value, error);
      } else {
        *value = curve[0].value - (options.complement ? 0 : box.log_widening());
        *error = curve[0].error;
      }
    }
  });
  return without_free_values;
}

}  // namespace tsextend
