#include "cycle/model/known_cycles.hpp"

#include <algorithm>
#include <numbers>

#include "cycle/model/fourier_sums.hpp"

namespace tsextend {

void KnownCycle::write_harmonic(const Sampling& sampling, Index k, double* out) const {
  sinusoid_at(sampling.times, static_cast<double>(k) * frequency, out, out + sampling.size());
}

void KnownCycle::write_derivative(const Sampling& sampling, double* out) const {
  const Index n = sampling.size();
  std::vector<double> sinusoid(2 * n);
  write_harmonic(sampling, 1, sinusoid.data());
  const double per_time = 2 * std::numbers::pi / sampling.span;
  polling_for(n, [&](Index i) {
    out[i] =
        per_time * sampling.times[i] * wave.level_and_slope(sinusoid[i], sinusoid[n + i]).second;
  });
}

std::vector<double> fitted_frequencies(std::span<const KnownCycle> cycles) {
  std::vector<double> frequencies;
  for (const KnownCycle& cycle : cycles) {
    for (const Index k : cycle.harmonics)
      frequencies.push_back(static_cast<double>(k) * cycle.frequency);
  }
  return frequencies;
}

void add_known_cycles(const Sampling& sampling, std::span<const KnownCycle> cycles,
                      OrthonormalColumns& baseline) {
  const Index n = sampling.size();
  std::vector<double> columns(cycles.empty() ? 0 : 2 * n);
  const auto add = [&](const double* column, double least) {
    std::copy_n(column, n, baseline.next());
    baseline.add(least * static_cast<double>(n));
  };
  for (const KnownCycle& cycle : cycles) {
    const double least =
        sampling.least_share(cycle.frequency * static_cast<double>(cycle.harmonics.back()));
    for (const Index k : cycle.harmonics) {
      cycle.write_harmonic(sampling, k, columns.data());
      add(columns.data(), least);
      add(&columns[n], least);
    }
    cycle.write_derivative(sampling, columns.data());
    add(columns.data(), least * cycle.wave.squares());
  }
}

}  // namespace tsextend
