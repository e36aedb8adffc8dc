// Complex exponentials exp(2 pi i f t), or phasors, with a different one in each lane.
#pragma once

#include <array>
#include <numbers>

#include "base/simd/vector_math.hpp"

namespace tsextend {

template <class V>
struct Phasor {
  V re;
  V im;
};

// Returns exp(2 pi i x frequency x time), with an absolute error of a few roundings. Whole cycles
// are subtracted first. The rest is the square of the phasor at half the angle, whose Taylor series
// need only 11 terms.
TSEXTEND_INLINE Phasor<Doubles> phasor(Doubles frequency, Doubles time) {
  constexpr auto kSeries = [](int first) {
    std::array<double, 11> terms{first == 0 ? 1 : std::numbers::pi};
    for (int i = 1, n = first + 2; i < 11; ++i, n += 2) {
      terms[i] = -terms[i - 1] * std::numbers::pi * std::numbers::pi / (n * (n - 1));
    }
    return terms;
  };
  static constexpr auto kCosine = kSeries(0);
  static constexpr auto kSine = kSeries(1);
  constexpr double kRounder = 0x1.8p52;
  const Doubles cycles = mul_add(frequency, time, kRounder - (frequency * time + kRounder));
  const Doubles cosine = polynomial(cycles * cycles, kCosine);
  const Doubles sine = cycles * polynomial(cycles * cycles, kSine);
  return {(cosine - sine) * (cosine + sine), 2 * sine * cosine};
}

}  // namespace tsextend
