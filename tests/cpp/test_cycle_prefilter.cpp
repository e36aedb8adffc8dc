// The single-precision prefilter of the largest least-squares power, against double precision.
#include <algorithm>
#include <complex>

#include "cycle/observed.hpp"
#include "cycle/prefilter/spreading.hpp"
#include "cycle/series/grid.hpp"
#include "support.hpp"

namespace tsextend::testing {
namespace {

enum class Spacing : std::uint8_t { kRandom, kEven, kNightly };

struct CycleCase {
  Index size;
  Spacing spacing = Spacing::kRandom;
  CycleOptions options = {};
  bool has_errors = false;
  Index groups = 1;
  bool is_spiky = false;
};

// Checks a block of shuffles and one of products, and returns the median margin over the power.
double checked_cycle_margin(const CycleCase& test) {
  Noise noise;
  const Index n = test.size;
  std::vector<double> all(4 * n);
  double red = 0;
  for (Index i = 0; i < n; ++i) {
    const auto place = static_cast<double>(i);
    red = noise.normal() + (test.options.is_red ? 0.9 * red : 0);
    all[i] = test.is_spiky ? std::pow(red, 7) : red;
    all[n + i] = test.spacing == Spacing::kEven     ? place
                 : test.spacing == Spacing::kRandom ? place + 0.99 * noise.uniform()
                                                    : 3 * place + 0.05 * noise.uniform();
    all[2 * n + i] = std::exp(noise.normal() / 2);
    all[3 * n + i] = static_cast<double>(i % test.groups);
  }
  const auto view = [&](Index row) {
    return SeriesView("x", &all[row * n], {}, {n, sizeof(double)});
  };
  const std::array views{view(0), view(1), view(2), view(3)};
  const CycleInput input{views.data(), &views[1], test.has_errors ? &views[2] : nullptr, &views[3]};
  DesignCache designs(input, test.options);
  const auto draws = std::make_unique<CycleDraws>();
  ExchangeableResiduals series;
  CycleFit fit;
  REQUIRE(
      CycleObserver(input, test.options, designs, *draws)
          .observe(0, trial_frequencies(views[1], 0, test.options, true), series, fit, nullptr));
  const auto block = std::make_unique<Permutations>(kKey);
  std::vector<double> margins;
  for (const Index number : {0, 20}) {
    Estimates estimates{};
    block->draw(n, number, 1);
    draws->estimate(series, *block, kBlockSize, estimates);
    for (Index lane = 0; lane < kBlockSize; lane += 3) {
      const double exact = draws->exact(series, *block, lane);
      CHECK(std::abs(estimates.statistic[lane] - exact) <= estimates.margin[lane]);
      margins.push_back(estimates.margin[lane] / exact);
    }
  }
  std::ranges::sort(margins);
  return margins[margins.size() / 2];
}

TEST_CASE("the cycle prefilter stays within a margin that is of use") {
  for (const Index size : {21, 90, 400}) {
    for (const Spacing spacing : {Spacing::kRandom, Spacing::kEven, Spacing::kNightly}) {
      for (int variant = 0; variant < 15; ++variant) {
        CycleCase test{size, spacing};
        test.options.is_red = variant % 3 == 1;
        test.has_errors = variant % 3 == 2;
        if (variant / 3 == 1) test.options.harmonics = 3;
        if (variant / 3 == 2) {
          test.options.trend = 2;
          test.groups = 2;
          test.is_spiky = true;
        }
        if (variant / 3 == 3) test.options.frequencies = {0.5, 1, 0.01, 0.123, 0.3};
        if (variant / 3 == 4) test.groups = 3;
        if (variant / 3 == 3) test.options.trend = size == 90 ? 3 : 0;
        if (spacing == Spacing::kNightly && size < 400) test.options.period_range = {0.9, 20};
        CAPTURE(size);
        CAPTURE(spacing);
        CAPTURE(variant);
        CHECK(checked_cycle_margin(test) < (variant % 3 == 0 ? 0.003 : 0.03));
      }
    }
  }
}

TEST_CASE("the cycle prefilter builds anew the columns that it cannot keep") {
  CycleCase test{3000};
  for (int i = 1; i <= 1500; ++i) test.options.frequencies.push_back(i / 3100.0);
  CHECK(checked_cycle_margin(test) < 0.003);
}

template <int Taps>
double leakage_over_its_bound(Index cells, Index chunk, double rounding) {
  const Spreading<Taps> spreading(1, chunk, cells);
  double most = 0;
  for (int step = 0; step < 100; ++step) {
    const double time = step / (100.0 * static_cast<double>(cells));
    const auto [cell, taps] = spreading.footprint(time);
    for (Index i = 0; i < chunk; ++i) {
      std::complex<double> sum = 0;
      for (Index tap = 0; tap < Taps; ++tap) {
        const auto shifts = static_cast<double>((cell + tap) * spreading.bin(i) % cells);
        sum += std::polar(taps[tap], -2 * std::numbers::pi * shifts / static_cast<double>(cells));
      }
      const Index frequency = i - chunk / 2;
      const auto wave = std::polar(1 / spreading.gain(i),
                                   2 * std::numbers::pi * static_cast<double>(frequency) * time);
      most = std::max(most, std::abs(sum - wave));
    }
  }
  return most / (spreading.leakage() + rounding);
}

TEST_CASE("spreading leaks no more than its bound") {
  for (const Index chunk : {10, 48, 52, 56, 60, 64}) {
    CAPTURE(chunk);
    const double share = leakage_over_its_bound<8>(96, chunk, 0);
    CHECK(share < 1);
    CHECK(share > 0.1);
  }
  CHECK(leakage_over_its_bound<16>(96, 48, 1e-14) < 1);
}

}  // namespace
}  // namespace tsextend::testing
