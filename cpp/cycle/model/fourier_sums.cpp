#include "cycle/model/fourier_sums.hpp"

#include <algorithm>

#include "base/runtime/parallel.hpp"
#include "cycle/model/phasor.hpp"

namespace tsextend {
namespace {

// Loads the numbers from `first` on. Spare lanes repeat the last one.
TSEXTEND_INLINE Doubles lanes_from(std::span<const double> numbers, Index first) {
  if (first + kDoubleLanes <= std::ssize(numbers)) return load<Doubles>(&numbers[first]);
  return lanes_of([&](Index i) { return numbers[std::min(first + i, std::ssize(numbers) - 1)]; });
}

}  // namespace

void sinusoid_at(std::span<const double> times, double frequency, double* cosines, double* sines) {
  const Index size = std::ssize(times);
  polling_for(ceil_div(size, kDoubleLanes), [&](Index vector) {
    const Index first = vector * kDoubleLanes;
    const auto [re, im] = phasor(splat<Doubles>(frequency), lanes_from(times, first));
    for (Index i = 0; i < std::min<Index>(kDoubleLanes, size - first); ++i) {
      cosines[first + i] = re[i];
      sines[first + i] = im[i];
    }
  });
}

void fourier_sums(std::span<const double> times, const double* weights,
                  std::span<const double> frequencies, std::complex<double>* out) {
  const double equal_weight = 1 / static_cast<double>(times.size());
  for (Index first = 0; first < std::ssize(frequencies); first += kDoubleLanes) {
    const Doubles lanes = lanes_from(frequencies, first);
    Phasor<Doubles> sum{};
    polling_for(std::ssize(times), [&](Index t) {
      const auto [re, im] = phasor(lanes, splat<Doubles>(times[t]));
      const double weight = weights == nullptr ? equal_weight : weights[t];
      sum = {sum.re + weight * re, sum.im + weight * im};
    });
    for (Index i = 0; i < std::min<Index>(kDoubleLanes, std::ssize(frequencies) - first); ++i)
      out[first + i] = {sum.re[i], sum.im[i]};
  }
}

double aliasing(std::span<const double> times, double one, double other) {
  std::array<std::complex<double>, 2> sums{};
  fourier_sums(times, nullptr, std::array{one - other, one + other}, sums.data());
  return std::sqrt(std::max(std::norm(sums[0]), std::norm(sums[1])));
}

}  // namespace tsextend
