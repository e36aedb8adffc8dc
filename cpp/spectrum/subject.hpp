// A series made ready for testing: standardised, whitened if need be, and with its own statistic.
#pragma once

#include <optional>

#include "spectrum/burg.hpp"
#include "spectrum/known_noise.hpp"
#include "spectrum/periodogram.hpp"

namespace tsextend {

struct Subject {
  const float* narrow_part(int which) const { return narrow.data() + which * series.count; }

  Observations series;
  Buffer<float> narrow;  // the values in single precision, padded
  FittedNoise noise;
  double statistic = 0;
  double threshold = 0;  // a draw at or above this ties with the statistic or exceeds it
  Index total = 0;       // the permutations to run; 0 if the series cannot be tested
  bool exact = false;

  // The count so far.
  Index draws = 0;
  Index exceedances = 0;
};

// One thread's working state.
class Preparer {
 public:
  // `noise` is null unless a model is given.
  Preparer(const TestOptions& options, const Dft& dft, const StateSpace* noise);

  // Fills `subject`, and the outputs that need no permutations.
  void prepare(const SeriesView& x, Index row, Subject& subject, const TestOutputs& out);

 private:
  // Returns how far the rounding of the input can part two statistics, or nothing if the series is
  // untestable.
  std::optional<double> load(const SeriesView& x, Index row, Subject& subject,
                             const TestOutputs& out);

  const TestOptions& options_;
  Periodogram periodogram_;
  std::optional<Whitener> whitener_;
};

}  // namespace tsextend
