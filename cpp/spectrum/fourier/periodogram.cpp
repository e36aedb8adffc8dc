#include "spectrum/fourier/periodogram.hpp"

#include <algorithm>
#include <cmath>

#include "base/runtime/parallel.hpp"

namespace tsextend {

void Periodogram::compute(const Observations& series, const double* values) {
  const Index k = series.count;
  const Index parts = series.parts;
  const std::uint32_t* positions = series.positions.data();
  double* data = transform_.reserve(parts * dft_.length());
  for (Index part = 0; part < parts; ++part) {
    polling_for(dft_.length(), [&](Index i) {
      data[positions[i] * parts + part] = i < k ? values[part * k + i] : 0;
    });
  }
  dft_.forward(data);
  count_ = static_cast<double>(k);
}

inline double Periodogram::power(Index frequency) const {
  const double* data = transform_.data();
  Index first = 2 * frequency;
  if (!dft_.is_complex()) {
    const Index m = dft_.length();
    first = 2 * std::min(frequency, m - frequency) - 1;
    if (first < 0) return data[0] * data[0];
    if (first == m - 1) return data[first] * data[first];
  }
  return data[first] * data[first] + data[first + 1] * data[first + 1];
}

double Periodogram::intensity(Index frequency) const {
  return std::sqrt(power(frequency) / count_);
}

Index Periodogram::first_reaching(double intensity, Index from) const {
  const double least = intensity * std::abs(intensity) * count_;
  Poller poller;
  for (; power(from) < least; poller.tick(1)) ++from;
  return from;
}

double Periodogram::largest(Band band) const {
  double most = 0;
  polling_for(band.size(), [&](Index i) { most = larger(power(band.first + i), most); });
  return std::sqrt(most / count_);
}

}  // namespace tsextend
