// Tests the single-precision transforms and their error bounds against pocketfft in double
// precision.
#include <algorithm>
#include <complex>
#include <span>

#include "base/runtime/buffer.hpp"
#include "fft/dft.hpp"
#include "fft/power/band_power.hpp"
#include "fft/power/interpolated.hpp"
#include "fft/power/kaiser_bessel.hpp"
#include "fft/power/narrow_band.hpp"
#include "support.hpp"

namespace tsextend::testing {
namespace {

using Values = std::vector<std::complex<double>>;

// Returns a series with a mean of zero and a mean square of 1. Kind 0 is noise. Kinds 1 and 2 are
// sinusoids at the ends of the band, and 3 and 4 at random frequencies in it. Kind 5 is a spike at
// time 0, and 6 a spike at a random time.
Values values_of(Index kind, const PowerProblem& problem, Noise& noise) {
  const Index m = problem.length;
  const auto pick = [&](Index count) {
    return static_cast<Index>(noise.uniform() * static_cast<double>(count));
  };
  const Index frequency = kind == 1   ? problem.band.first
                          : kind == 2 ? problem.band.last
                                      : problem.band.first + pick(problem.band.size());
  Values x(m);
  for (Index t = 0; t < m && kind < 5; ++t) {
    const double cycles = static_cast<double>(frequency * t % m) / static_cast<double>(m);
    x[t] = kind == 0 ? std::complex(noise.normal(), noise.normal())
                     : std::polar(1.0, 2 * std::numbers::pi * cycles + 0.3);
  }
  if (kind >= 5) x[kind == 5 ? 0 : pick(m)] = {1, 1};
  const std::complex<double> mean = std::reduce(x.begin(), x.end()) / static_cast<double>(m);
  double squares = 0;
  for (auto& value : x) {
    value = problem.is_complex ? value - mean : (value - mean).real();
    squares += std::norm(value);
  }
  for (auto& value : x)
    value = std::complex<float>(value * std::sqrt(static_cast<double>(x.size()) / squares));
  return x;
}

constexpr Index kVectors = 6;

// Holds series of every kind in lanes, in the order that a transform reads, with their exact
// spectra.
struct Batch {
  Batch(const PowerProblem& problem, const Times& times, Noise& noise)
      : tile(2 * kVectors * problem.length), spectra(7) {
    const Index m = problem.length;
    Dft dft(m, /*is_complex=*/true);
    for (Index kind = 0; kind < std::ssize(spectra); ++kind) {
      Values& x = spectra[kind] = values_of(kind, problem, noise);
      for (Index lane = kind; lane < kVectors * kFloatLanes; lane += std::ssize(spectra)) {
        Floats* rows = &tile[lane / kFloatLanes * 2 * m];
        for (Index t = 0; t < m; ++t) {
          rows[t][lane % kFloatLanes] = static_cast<float>(x[t].real());
          rows[m + t][lane % kFloatLanes] = static_cast<float>(x[t].imag());
        }
      }
      dft.forward(reinterpret_cast<double*>(x.data()));
    }
    for (const std::uint32_t t : times) offsets.push_back(t * PermutedRows::kStep);
    view = {{{&tile[0], offsets.data()}, 2 * m, kVectors},
            {{&tile[m], offsets.data()}, 2 * m, kVectors}};
  }

  const Values& spectrum(Index lane) const { return spectra[lane % spectra.size()]; }

  Buffer<Floats> tile;
  std::vector<Values> spectra;
  Times offsets;
  PermutedSeries view{};
};

PowerProblem whole(Index m, bool is_complex) {
  return {m, {1, is_complex ? m - 1 : m / 2}, is_complex};
}

// Checks an error against its bound, and against a fixed limit in case the bound is loose. Rounding
// the input leaves it a small mean, for which one rounding is added.
void check_error(double error, Index length, double roundings) {
  CHECK(error / static_cast<double>(length) < std::min((roundings + 1) * 0x1p-24, 2e-6));
}

void check_power(const PowerProblem& problem, const BandPower& power, Noise& noise) {
  const Batch batch(problem, power.times(), noise);
  const Buffer<FloatsPair> work(power.work_size() + 1);
  std::array<Floats, kVectors> found;
  power.largest(batch.view, work.data(), found.data());
  for (Index lane = 0; lane < kVectors * kFloatLanes; ++lane) {
    double largest = 0;
    for (Index k = problem.band.first; k <= problem.band.last; ++k) {
      largest = std::max(largest, std::norm(batch.spectrum(lane)[k]));
    }
    const float computed = std::sqrt(found[lane / kFloatLanes][lane % kFloatLanes]);
    check_error(std::abs(computed - std::sqrt(largest)), problem.length, power.roundings());
  }
}

std::vector<Index> lengths() {
  std::vector<Index> all(299);
  std::iota(all.begin(), all.end(), 2);
  all.insert(all.end(), {309, 578, 867, 1000, 1009, 1156, 1517, 2038, 4093, 4096, 10'000, 10'403});
  return all;
}

TEST_CASE("each frequency of a transform is within its bound, at every length") {
  Noise noise;
  Planner planner;
  for (const Index m : lengths()) {
    for (const bool is_complex : {false, true}) {
      if (prime_factors(m).back() > 300) break;
      CAPTURE(m);
      const auto transform = make_transform(m, is_complex, planner);
      const Batch batch(whole(m, is_complex), transform->times(), noise);
      const Buffer<FloatsPair> work(transform->work_size());
      const PermutedSeries part = batch.view.part(0, transform->vectors());
      transform->forward(part, work.data());
      double squared_error = 0;
      for (Index k = 0; k < m; ++k) {
        const Transform::Slot slot = transform->slot(k);
        for (Index lane = 0; lane < part.real.vectors * kFloatLanes; ++lane) {
          const FloatsPair& z = work[lane / kFloatLanes * transform->slot_count() + slot.index];
          const std::complex<double> computed(z.re[lane % kFloatLanes], z.im[lane % kFloatLanes]);
          const auto difference =
              (slot.is_conjugate ? conj(computed) : computed) - batch.spectrum(lane)[k];
          const double squared = std::norm(difference);
          squared_error = std::max(squared_error, std::isnan(squared) ? kInfinity : squared);
        }
      }
      check_error(std::sqrt(squared_error), m, transform->roundings());
    }
  }
}

TEST_CASE("the planned method finds the largest power within its bound, at every length") {
  Noise noise;
  std::vector<Index> all = lengths();
  all.insert(all.end(), {65'537, 100'000});
  for (const Index m : all) {
    for (const bool is_complex : {false, true}) {
      CAPTURE(m);
      PowerProblem problem = whole(m, is_complex);
      check_power(problem, *plan_band_power(problem).power, noise);
      problem.band = {problem.band.last / 3 + 1, problem.band.last * 2 / 3 + 1};
      check_power(problem, *plan_band_power(problem).power, noise);
    }
  }
}

TEST_CASE("every method serves every band") {
  Noise noise;
  Planner planner;
  for (const auto& [m, padded] : {std::pair(37, 56), {70, 120}, {201, 360}, {1009, 1536}}) {
    for (const Index size : {1, 2, 5, 6, 7, 13, 18}) {
      for (const Index first : {Index{1}, m / 2 - size + 1}) {
        CAPTURE(m);
        CAPTURE(size);
        const PowerProblem problem{m, {first, first + size - 1}, /*is_complex=*/false};
        check_power(problem, *make_narrow_band(problem), noise);
        check_power(problem, *make_interpolated(problem, padded, planner), noise);
        check_power(problem, *make_full_transform(problem, planner), noise);
      }
    }
  }
}

// Returns the weighted sum of a complex exponential at the points first, first + 1, ...
std::complex<double> weighted_wave(std::span<const double> weights, double first,
                                   double frequency) {
  std::complex<double> sum;
  for (int i = 0; i < std::ssize(weights); ++i) {
    sum += weights[i] * std::polar(1.0, 2 * std::numbers::pi * frequency * (first + i));
  }
  return sum;
}

TEST_CASE("the kernel's aliasing is within its bound, and not far below it") {
  constexpr int kWaves = 101;
  double worst_ratio = 0;
  for (int step = 0; step <= 15; ++step) {
    const double oversampling = 1.5 + 0.02 * step;
    const KaiserBessel kernel(10 - oversampling, oversampling);
    for (int shift = 0; shift < 40; ++shift) {
      const double first = -5 - shift / 40.0;
      const auto weights = kernel.values<12>(first);
      double squares = 0;
      for (int wave = 0; wave < kWaves; ++wave) {
        const double frequency = ((wave + 0.5) / kWaves - 0.5) / oversampling;
        const std::complex<double> sum = weighted_wave(weights, first, frequency);
        squares += std::norm(sum / kernel.transform(frequency) - 1.0);
      }
      worst_ratio = std::max(worst_ratio, std::sqrt(squares / kWaves) / kernel.aliasing());
    }
  }
  CHECK(worst_ratio < 0.9);
  CHECK(worst_ratio > 0.3);
}

// Wider kernels leak less than the rounding of double precision, which would hide the result.
TEST_CASE("the kernel's leakage is within its bound, and not far below it") {
  for (const double width : {8, 10, 12, 14}) {
    for (const double oversampling : {1.5, 1.6, 1.8, 2.0}) {
      CAPTURE(width);
      CAPTURE(oversampling);
      const KaiserBessel kernel(width, oversampling);
      double worst = 0;
      for (int shift = 0; shift < 40; ++shift) {
        const double first = -8 - shift / 40.0;
        const auto weights = kernel.values<18>(first);
        for (int wave = 0; wave <= 100; ++wave) {
          const double frequency = wave / 200.0 / oversampling;
          const std::complex<double> sum = weighted_wave(weights, first, frequency);
          worst = std::max(worst, std::abs(sum - kernel.transform(frequency)));
        }
      }
      CHECK(worst < kernel.leakage());
      CHECK(worst > 0.3 * kernel.leakage());
    }
  }
}

}  // namespace
}  // namespace tsextend::testing
