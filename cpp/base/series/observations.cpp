#include "base/series/observations.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numeric>

#include "base/runtime/machine.hpp"
#include "base/runtime/parallel.hpp"
#include "base/simd/dot.hpp"

namespace tsextend {
namespace {

constexpr Index kChunk = 1024;
constexpr Index kReadAtOnce = 256;

// Filling fresh memory for a long series takes long enough that it must answer an interrupt.
template <class T>
void resize_polling(std::vector<T>& items, Index size) {
  constexpr Index kAtOnce = Index{1} << 20;
  items.reserve(size);
  for (; std::ssize(items) + kAtOnce < size; check_interrupt())
    items.resize(items.size() + kAtOnce);
  items.resize(size);
}

// Sums in chunks, so that rounding grows far more slowly than the length. Partial sums shorten the
// wait for each addition.
template <class Term>
double sum_of(Index count, Term term) {
  double total = 0;
  Poller poller;
  for (Index start = 0; start < count; start += kChunk, poller.tick(kChunk)) {
    const Index end = std::min(count, start + kChunk);
    std::array<double, 4> sums{};
    Index i = start;
    for (; i + 4 <= end; i += 4) unrolled<4>([&](auto k) { sums[k] += term(i + k); });
    for (; i < end; ++i) sums[0] += term(i);
    total += (sums[0] + sums[2]) + (sums[1] + sums[3]);
  }
  return total;
}

// If the squares of the values could overflow or underflow, this multiplies them by a power of two,
// exactly, to bring the largest near 1.
Scale rescale(std::vector<double>& values) {
  const double largest = largest_size(values);
  if (largest == 0 || (largest > 1e-100 && largest < 1e100)) return {largest, 0, 0};
  const int exponent = std::clamp(std::ilogb(largest), -1000, 1000);
  const double factor = std::ldexp(1.0, -exponent);
  polling_for(std::ssize(values), [&](Index i) { values[i] *= factor; });
  return {largest * factor, exponent, 0};
}

// Subtracts the mean. The first value is subtracted first, because those differences are exact in a
// series that lies far from zero, and are all zero in a constant one.
void centre(double* x, Index count) {
  const double origin = x[0];
  const double mean =
      sum_of(count, [&](Index i) { return x[i] - origin; }) / static_cast<double>(count);
  polling_for(count, [&](Index i) { x[i] = (x[i] - origin) - mean; });
  const double left = sum_of(count, [&](Index i) { return x[i]; }) / static_cast<double>(count);
  polling_for(count, [&](Index i) { x[i] -= left; });
}

}  // namespace

void Observations::read(const SeriesView& x, Index series) {
  const Index m = x.length();
  parts = x.is_complex() ? 2 : 1;
  resize_polling(values, parts * m);
  resize_polling(positions, m);
  // The positions of the gaps are written from the end, and so must be reversed afterwards.
  Index observed = 0;
  Index first_gap = m;
  std::array<std::array<double, kReadAtOnce>, 2> scratch;
  Poller poller;
  for (Index start = 0; start < m; start += kReadAtOnce, poller.tick(kReadAtOnce)) {
    const Index size = std::min(kReadAtOnce, m - start);
    std::array<const double*, 2> chunk{};
    bool are_finite = true;
    for (int which = 0; which < parts; ++which) {
      chunk[which] = x.read(series, start, size, scratch[which].data(), which);
      if (std::isfinite(sum_of_squares(chunk[which], size))) continue;
      are_finite = false;
      x.require_no_infinity(series, start, size, chunk[which]);
    }
    if (are_finite) {
      for (int which = 0; which < parts; ++which)
        std::copy_n(chunk[which], size, &values[which * m + observed]);
      std::iota(&positions[observed], &positions[observed] + size,
                static_cast<std::uint32_t>(start));
      observed += size;
      continue;
    }
    for (Index i = 0; i < size; ++i) {
      const bool missing = std::isnan(chunk[0][i]) || std::isnan(chunk[parts - 1][i]);
      for (int which = 0; which < parts; ++which) values[which * m + observed] = chunk[which][i];
      positions[missing ? --first_gap : observed++] = static_cast<std::uint32_t>(start + i);
    }
  }
  count = observed;
  std::reverse(positions.begin() + count, positions.end());
  values.erase(values.begin() + (parts - 1) * m + count, values.end());
  values.erase(values.begin() + count, values.end() - Index{parts - 1} * count);
}

double relative_rounding(std::span<const double> values) {
  bool are_whole = true;
  bool fit_a_float = true;
  // whether some value uses a float's last bits, as one that was rounded to it does
  bool uses_last_bits = false;
  Poller poller;
  for (Index i = 0; i < std::ssize(values) && (are_whole || fit_a_float); ++i, poller.tick(1)) {
    const double size = std::abs(values[i]);
    const auto single = static_cast<float>(std::min<double>(size, 1e38));
    const bool is_whole = size < 0x1p49 && size == static_cast<double>(static_cast<Index>(size));
    are_whole = are_whole && is_whole;
    fit_a_float = fit_a_float && single == size;
    uses_last_bits =
        uses_last_bits || (!is_whole && std::bit_cast<std::uint32_t>(single) % 16 != 0);
  }
  // Whole numbers are exact. Otherwise the error is half a unit in the last place of the largest
  // value.
  if (are_whole) return 0;
  int exponent = 0;
  return (fit_a_float && uses_last_bits ? 0x1p-25 : 0x1p-54) /
         std::frexp(largest_size(values), &exponent);
}

Scale standardise(Observations& series, bool centred) {
  if (series.count == 0) return {0, 0, 0};
  const Scale before = rescale(series.values);
  for (int which = 0; centred && which < series.parts; ++which)
    centre(series.part(which), series.count);
  double* x = series.values.data();
  const Index size = std::ssize(series.values);
  const auto freedom = static_cast<double>(series.count - (centred ? 1 : 0));
  const double squares = sum_of(size, [&](Index i) { return x[i] * x[i]; });
  if (squares == 0) return {0, 0, 0};
  const double deviation = std::sqrt(squares / freedom);
  polling_for(size, [&](Index i) { x[i] /= deviation; });
  return {deviation, before.exponent, before.size / deviation};
}

void Observations::keep_first(Index most) {
  if (count <= most) return;
  const std::uint32_t last = positions[most - 1];
  std::erase_if(positions, [&](std::uint32_t position) { return position > last; });
  values.resize(count = most);
}

}  // namespace tsextend
