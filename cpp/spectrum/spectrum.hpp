// Fourier intensity and the permutation-spectrum test (O'Neill, arXiv:2109.05798). Results go into
// the caller's arrays, with one series a row. NaN marks a gap.
#pragma once

#include <span>

#include "arma/model.hpp"
#include "base/key.hpp"
#include "base/series.hpp"

namespace tsextend {

struct IntensityOptions {
  bool centred;
  bool scaled;
  Index frequencies;  // how many to keep, from 0 on
};

// A series that has no values, or that cannot be scaled, gives a row of NaN.
void intensity(const SeriesView& x, const IntensityOptions& options, double* out);

// The Fourier indices over which the maximum is taken, ends included. Neither is 0, and for a real
// series neither is above half the length.
struct Band {
  Index first;
  Index last;
};

// Permutations are drawn and tested in blocks of this many.
inline constexpr Index kBlockSize = 64;

struct TestOptions {
  Key key;
  Index sims;
  Band band;
  Index stop_after = 0;  // 0 never stops
  Model noise;           // with no coefficients, the values are tested as they are
  Index fitted_order = 0;

  // The permutations to run, which lets one test be split between machines. `begin` is a multiple
  // of kBlockSize.
  Index begin = 0;
  Index end = 0;

  Index kept = 0;  // the most draws of the whole test that the null distribution holds

  bool screen = true;  // without the screen, every draw is worked out in double precision
};

struct TestOutputs {
  // One for each series.
  double* statistic;        // NaN if it cannot be tested
  double* autocorrelation;  // at lag 1, of the values as given
  bool* correlated_noise;   // whether the peak leaves much of it, in a test of plain real values
  Index* peak;
  Index* observed;
  Index* draws;  // how many were counted, from options.begin on
  Index* exceedances;
  bool* exact;
  double* fitted;  // options.fitted_order coefficients each

  // Empty unless there is a single series.
  std::span<double> intensity;
  std::span<double> null_distribution;  // the kept draws from options.begin on
};

// Returns how many draws it has put in the null distribution.
Index spectrum_test(const SeriesView& x, const TestOptions& options, const TestOutputs& out);

// For tests of the kernels.
// The first `count` permutations of `size` items, one a row.
void draw_permutations(const Key& key, Index size, Index count, Index* out);
// Rows of the screened statistic, its margin and the statistic in double precision, for each of the
// first options.sims permutations of one series.
void screen_draws(const SeriesView& x, const TestOptions& options, double* out);
// The lane FFT of one complex series, interleaved. Returns its error bound for an input of norm 1.
double lane_transform(const SeriesView& x, double* out);

}  // namespace tsextend
