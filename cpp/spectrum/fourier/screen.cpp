// A complex transform carries two real permutations, one in each part, and their spectra separate
// by symmetry. This needs no real transform of its own for odd lengths.
#include "spectrum/fourier/screen.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

constexpr float kRounding32 = 0x1p-24F;

// What refitting adds to the margin. No intensity moves by more than the norm of the error in a
// series, whose own norm is under sqrt(count). The bound is of first order, which a tenth more
// covers while it is under 1%. The two series of a transform share their errors, so both must be
// sound.
FloatsPair refit_margin(const Observations& series, FloatsPair roundings) {
  const FloatsPair share = roundings * (1.1F * kRounding32);
  const FloatsPair margin = share * std::sqrt(static_cast<float>(series.count));
  const auto is_sound = (share.re < 0.01F) & (share.im < 0.01F);
  const auto none = splat<Floats>(std::numeric_limits<float>::infinity());
  return {is_sound ? margin.re : none, is_sound ? margin.im : none};
}

}  // namespace

ScreenPlan::ScreenPlan(Index length, Band band, bool is_complex)
    : fft(length),
      // The input has a norm under sqrt(2 count), and intensities are divided by sqrt(count).
      // Narrowing the values and taking the modulus add a few roundings.
      margin(static_cast<float>((fft.roundings() + 8) * kRounding32 *
                                std::sqrt(2 * static_cast<double>(length)))) {
  // In the order of memory, which matters once the transform leaves the cache.
  constexpr auto kUnused = std::numeric_limits<std::uint32_t>::max();
  std::vector<std::uint32_t> mirrors(length, kUnused);
  paced_for(band.last - band.first + 1, [&](Index i) {
    const Index own = fft.slot(band.first + i);
    const Index mirror = is_complex ? own : fft.slot(length - band.first - i);
    mirrors[std::min(own, mirror)] = std::max(own, mirror);
  });
  for (std::uint32_t slot = 0; slot < length; ++slot) {
    if (mirrors[slot] != kUnused) slots.push_back({slot, mirrors[slot]});
  }
}

Screen::Screen(const ScreenPlan& plan) : plan_(plan), scratch_(plan.fft.scratch_size()) {}

Floats Screen::largest_complex(const FloatsPair* z) const {
  Floats most{};
  for (const auto [slot, mirror] : plan_.slots) {
    most = larger(most, z[slot].re * z[slot].re + z[slot].im * z[slot].im);
  }
  return most;
}

FloatsPair Screen::largest_real(const FloatsPair* z) const {
  FloatsPair most{};
  for (const auto [slot, mirror] : plan_.slots) {
    const FloatsPair sum = z[slot] + z[mirror];
    const FloatsPair difference = exchanged_if<true>(z[slot] - z[mirror]);
    most = larger(most, sum * sum + difference * difference);
  }
  return most;
}

void Screen::estimate(const ExchangeableSeries& prepared, Permutations& permutations, Index count,
                      Estimates& out) {
  const Observations& series = prepared.series;
  const Index m = series.length();
  const bool is_real = series.parts == 1;
  const bool is_fitted = !prepared.noise.partials.empty();
  const std::uint32_t* positions = series.positions.data();
  const float scale = (is_real ? 0.25F : 1.0F) / static_cast<float>(series.count);
  FloatsPair* first = data_.reserve(series.parts * m);
  for (int part = 0; part < series.parts; ++part)
    permutations.set_values(part, prepared.narrow_part(part));

  const auto clear_gaps = [&](FloatsPair* z) TSEXTEND_LAMBDA {
    for (Index i = series.count; i < m; ++i) z[positions[i]] = FloatsPair{};
  };
  const auto record = [&](Index lane, Floats power, Floats extra) TSEXTEND_LAMBDA {
    store(&out.statistic[lane], sqrt(power * scale));
    store(&out.margin[lane], extra + plan_.margin);
  };
  for (Index lane = 0; lane < count; lane += Index{2} * kFloatLanes) {
    if (is_real) {
      permutations.apply(0, lane, {{&first->re, &first->im}, positions});
      clear_gaps(first);
      const FloatsPair extra =
          is_fitted ? refit_margin(series, refitter_.refit(prepared.noise, series, first))
                    : FloatsPair{};
      plan_.fft.forward(first, scratch_.data());
      const FloatsPair power = largest_real(first);
      record(lane, power.re, extra.re);
      record(lane + kFloatLanes, power.im, extra.im);
      continue;
    }
    permutations.apply(0, lane, {{&first[0].re, &first[m].re}, positions});
    permutations.apply(1, lane, {{&first[0].im, &first[m].im}, positions});
    for (Index group = 0; group < 2; ++group) {
      FloatsPair* z = first + group * m;
      clear_gaps(z);
      plan_.fft.forward(z, scratch_.data());
      record(lane + group * kFloatLanes, largest_complex(z), Floats{});
    }
  }
}

}  // namespace tsextend
