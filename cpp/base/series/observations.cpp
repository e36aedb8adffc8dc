#include "base/series/observations.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "base/runtime/machine.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

constexpr Index kChunk = 1024;
constexpr Index kReadAtOnce = 256;

// Sums in chunks, so that rounding grows far more slowly than the length.
template <class Term>
double sum_of(Index count, Term term) {
  double total = 0;
  Poller poller;
  for (Index start = 0; start < count; start += kChunk, poller.tick(kChunk)) {
    double sum = 0;
    for (Index i = start; i < std::min(count, start + kChunk); ++i) sum += term(i);
    total += sum;
  }
  return total;
}

// Multiplies by a power of two, exactly, to bring the largest value near 1.
Scale rescale(std::vector<double>& values) {
  double* x = values.data();
  double largest = 0;
  polling_for(std::ssize(values), [&](Index i) { largest = std::max(largest, std::abs(x[i])); });
  const int exponent = largest > 0 ? std::clamp(std::ilogb(largest), -1000, 1000) : 0;
  const double factor = std::ldexp(1.0, -exponent);
  polling_for(std::ssize(values), [&](Index i) { x[i] *= factor; });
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
  count = 0;
  values.clear();
  values.reserve(parts * m);
  positions.clear();
  positions.reserve(m);
  std::vector<double> imaginary;
  std::vector<std::uint32_t> gaps;
  std::array<std::array<double, kReadAtOnce>, 2> scratch;
  Poller poller;
  for (Index start = 0; start < m; start += kReadAtOnce, poller.tick(kReadAtOnce)) {
    const Index size = std::min(kReadAtOnce, m - start);
    std::array<const double*, 2> chunk{};
    for (int which = 0; which < parts; ++which) {
      chunk[which] = x.read(series, start, size, scratch[which].data(), which);
      x.require_no_infinity(series, start, size, chunk[which]);
    }
    for (Index i = 0; i < size; ++i) {
      const bool missing = std::isnan(chunk[0][i]) || std::isnan(chunk[parts - 1][i]);
      (missing ? gaps : positions).push_back(static_cast<std::uint32_t>(start + i));
      if (missing) continue;
      values.push_back(chunk[0][i]);
      if (parts == 2) imaginary.push_back(chunk[1][i]);
    }
  }
  count = std::ssize(positions);
  values.insert(values.end(), imaginary.begin(), imaginary.end());
  positions.insert(positions.end(), gaps.begin(), gaps.end());
}

double relative_rounding(std::span<const double> values) {
  double largest = 0;
  bool are_whole = true;
  bool fit_a_float = true;
  // whether some value uses a float's last bits, as one that was rounded to it does
  bool uses_last_bits = false;
  polling_for(std::ssize(values), [&](Index i) {
    const double size = std::abs(values[i]);
    largest = std::max(largest, size);
    if (!are_whole && !fit_a_float) return;
    const auto single = static_cast<float>(std::min<double>(size, 1e38));
    const bool is_whole = size < 0x1p49 && size == static_cast<double>(static_cast<Index>(size));
    are_whole = are_whole && is_whole;
    fit_a_float = fit_a_float && single == size;
    uses_last_bits =
        uses_last_bits || (!is_whole && std::bit_cast<std::uint32_t>(single) % 16 != 0);
  });
  // Whole numbers are exact. Otherwise the error is half a unit in the last place of the largest
  // value.
  if (are_whole) return 0;
  int exponent = 0;
  return (fit_a_float && uses_last_bits ? 0x1p-25 : 0x1p-54) / std::frexp(largest, &exponent);
}

Scale standardise(Observations& series, bool centred) {
  if (series.count == 0) return {0, 0, 0};
  const Scale before = rescale(series.values);
  for (int which = 0; centred && which < series.parts; ++which)
    centre(series.part(which), series.count);
  const Scale after = rescale(series.values);
  if (after.size == 0) return {0, 0, 0};
  double* x = series.values.data();
  const Index size = std::ssize(series.values);
  const auto freedom = static_cast<double>(series.count - (centred ? 1 : 0));
  const double deviation = std::sqrt(sum_of(size, [&](Index i) { return x[i] * x[i]; }) / freedom);
  polling_for(size, [&](Index i) { x[i] /= deviation; });
  return {deviation, before.exponent + after.exponent,
          std::ldexp(before.size / deviation, -after.exponent)};
}

void Observations::keep_first(Index most) {
  if (count <= most) return;
  const std::uint32_t last = positions[most - 1];
  std::erase_if(positions, [&](std::uint32_t position) { return position > last; });
  values.resize(count = most);
}

}  // namespace tsextend
