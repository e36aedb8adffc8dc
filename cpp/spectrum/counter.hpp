// Counts the permutations whose statistic reaches the observed one. The screen decides nearly all
// of them, and those within its error of the observed statistic are redone in double precision.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "base/parallel.hpp"
#include "spectrum/kept_draws.hpp"
#include "spectrum/screen.hpp"

namespace tsextend {

// What all threads share.
struct TestPlan {
  TestPlan(const SeriesView& x, const TestOptions& options, std::span<double> null_distribution);

  // Roughly, for one permutation.
  double nanoseconds() const;
  double bytes_per_worker() const;

  KeptDraws kept_draws(const Subject& subject) const {
    return {subject.total, subject.exact, options.kept};
  }

  const TestOptions& options;
  std::span<double> null_distribution;
  double share_per_series;  // of the job's progress
  Dft dft;
  std::optional<ScreenPlan> screen;
};

// One series' count over a range of permutations.
struct Tally {
  const Subject* subject;
  Index wanted;  // it stops at this many exceedances
  Index draws = 0;
  Index exceedances = 0;
};

// One thread's working state.
class Counter {
 public:
  explicit Counter(const TestPlan& plan);

  // The series must agree in their number of values. `begin` is a multiple of kBlockSize.
  void count(std::span<Tally> tallies, Index begin, Index end);

  // As screen_draws in spectrum.hpp.
  void inspect(const Subject& subject, double* out);

 private:
  // One bit for each of the first `size` permutations of the block that is an exceedance.
  std::uint64_t exceedances(const Subject& subject, Index first, Index size);
  double redo(const Subject& subject, Index lane);
  void keep(const Subject& subject, Index first, Index size) const;

  Permutations permutations_;
  Estimates estimates_{};
  std::array<double, kBlockSize> statistics_{};  // the best that is known of each
  const TestPlan& plan_;
  std::optional<Screen> screen_;
  Periodogram periodogram_;
  Refitter<double> refitter_;
  Buffer<double> permuted_;
  Pacer pacer_;
};

}  // namespace tsextend
