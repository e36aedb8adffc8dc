// Loops over the series of a batch, and samples those whose probability has no exact answer.
#include <atomic>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <string>

#include "arma/kalman/row_spaces.hpp"
#include "base/runtime/parallel.hpp"
#include "mvn/box/exact.hpp"
#include "mvn/mvn.hpp"
#include "mvn/sampler/choice.hpp"
#include "mvn/sampler/complement.hpp"

namespace tsextend {
namespace {

// Returns the log probability of one box or of its complement. `share` is the fraction of the job's
// progress that this box stands for.
Estimate estimate_box(const StateSpace& space, const Box& box, const BoxOptions& options,
                      double share) {
  const std::optional<double> exact =
      options.complement ? exact_log_complement(space, box) : exact_log_probability(space, box);
  if (exact) add_progress(share);
  const auto sample = options.complement ? sample_complement : sample_box;
  Estimate estimate = exact ? Estimate{*exact, 0} : sample(space, box, options, share);
  if (!options.complement) estimate.value += box.log_width_ratio;
  return estimate;
}

}  // namespace

Index log_probability(const Models& models, const BoxInput& input, const BoxOptions& options,
                      double* values, double* errors) {
  std::optional<StateSpace> shared;
  if (models.shared() != nullptr) shared.emplace(*models.shared());
  const Index count = input.upper->count();
  const double share = 1 / static_cast<double>(count);
  const auto length = static_cast<double>(input.upper->length());
  // With only a few series, a cost of zero keeps this loop on one thread, so that all threads can
  // share the replicates of each series. Otherwise the threads share the series.
  const double nanoseconds =
      count < Index{4} * available_workers() ? 0 : 3e4 * length * static_cast<double>(count);
  std::atomic<Index> without_free_values = 0;
  parallel({count, nanoseconds, 500 * length}, [&](Tasks& tasks) {
    RowSpaces spaces(models, shared ? &*shared : nullptr);
    while (const auto series = tasks.next()) {
      const StateSpace* space = spaces.at(*series);
      if (space == nullptr) {
        values[*series] = errors[*series] = kMissing;
        add_progress(share);
        continue;
      }
      const Box box(*space, input, *series);
      if (!box.has_free_value) ++without_free_values;
      const Estimate estimate = estimate_box(*space, box, options, share);
      if (std::isnan(estimate.value) || std::isnan(estimate.error)) {
        throw std::invalid_argument("the limits of series " +
                                    std::to_string(input.upper->number(*series)) +
                                    " are so many standard deviations from the mean that the "
                                    "arithmetic breaks down; check mean and errorvar");
      }
      values[*series] = estimate.value;
      errors[*series] = estimate.error;
    }
  });
  return without_free_values;
}

}  // namespace tsextend
