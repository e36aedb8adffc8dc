#include "base/series/fill_values.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <mutex>
#include <optional>

#include "base/constants.hpp"
#include "base/runtime/parallel.hpp"
#include "base/simd/lanes.hpp"

namespace tsextend {
namespace {

constexpr Index kScanLength = 256;

// Fill values are compared in single precision, which is how most files store them.
constexpr std::array kNegativeFills{-999.F,    -999.9F,  -999.99F, -9999.F, -9999.9F,
                                    -9999.99F, -32767.F, -32768.F, -99999.F};
constexpr std::array kRoundFills{1e20F, 1e30F, std::numeric_limits<float>::max()};
constexpr double kNetcdfFill = 9.969209968386869e36;

bool is_among(double value, const auto& fills) {
  return std::abs(value) <= std::numeric_limits<float>::max() &&
         std::ranges::find(fills, static_cast<float>(value)) != fills.end();
}

bool is_fill_value(double value) {
  const double size = std::abs(value);
  if (size < kLowestPositiveFill) {
    return value <= kHighestNegativeFill && is_among(value, kNegativeFills);
  }
  // The default of netCDF is often written with three digits.
  return is_among(size, kRoundFills) || std::abs(size / kNetcdfFill - 1) < 1e-4;
}

// Calls visit(start, size, values) for each chunk of a series, until one call returns true.
template <class Visit>
bool any_chunk(const SeriesView& x, Index series, Poller& poller, Visit visit) {
  std::array<double, kScanLength> scratch;
  for (Index start = 0; start < x.length(); start += kScanLength) {
    const Index size = std::min(kScanLength, x.length() - start);
    if (visit(start, size, x.read(series, start, size, scratch.data()))) return true;
    poller.tick(size);
  }
  return false;
}

// This is a quick first test. A fill value that is far from the other values is the minimum or
// maximum of its chunk, unless a more extreme fill value or an infinity hides it.
bool has_suspect_extreme(Index /*start*/, Index size, const double* values) {
  constexpr int kChains = 4;  // independent running extremes, so that their latencies overlap
  std::array<Doubles, kChains> low{};
  std::array<Doubles, kChains> high{};
  for (Index i = 0; i < size && size < kDoubleLanes; ++i) {
    low[0][i] = high[0][i] = std::isnan(values[i]) ? 0 : values[i];
  }
  for (Index i = 0; i < size && size >= kDoubleLanes; i += Index{kChains} * kDoubleLanes) {
    unrolled<kChains>([&](auto chain) TSEXTEND_LAMBDA {
      const Index first = std::min(i + Index{chain} * kDoubleLanes, size - kDoubleLanes);
      low[chain] = smaller(load<Doubles>(values + first), low[chain]);
      high[chain] = larger(load<Doubles>(values + first), high[chain]);
    });
  }
  double least = 0;
  double greatest = 0;
  const Doubles lows = smaller(smaller(low[0], low[1]), smaller(low[2], low[3]));
  const Doubles highs = larger(larger(high[0], high[1]), larger(high[2], high[3]));
  for (int i = 0; i < kDoubleLanes; ++i) {
    least = smaller(lows[i], least);
    greatest = larger(highs[i], greatest);
  }
  return std::isinf(least) || std::isinf(greatest) || is_fill_value(least) ||
         is_fill_value(greatest);
}

// Returns whether some short series all lie strictly between the fill values. For each by itself,
// finding the extremes among the lanes would take longer than the scan.
bool are_all_moderate(const SeriesView& x, IndexRange rows) {
  const Index size = x.length();
  if (size < kDoubleLanes || size > kScanLength) return false;
  std::array<double, kScanLength> scratch;
  decltype(Doubles{} < 0) outside{};
  for (Index series = rows.begin; series < rows.end; ++series) {
    const double* values = x.read(series, 0, size, scratch.data());
    for (Index i = 0; i < size; i += kDoubleLanes) {
      const auto some = load<Doubles>(values + std::min(i, size - kDoubleLanes));
      outside |= (some <= kHighestNegativeFill) | (some >= kLowestPositiveFill);
    }
  }
  return !any(outside);
}

std::optional<FillValue> first_fill_value(const SeriesView& x, Index series, bool limits,
                                          Poller& poller) {
  if (!any_chunk(x, series, poller, has_suspect_extreme)) return std::nullopt;
  double low = kInfinity;
  double high = -kInfinity;
  any_chunk(x, series, poller, [&](Index, Index size, const double* values) {
    for (Index i = 0; i < size; ++i) {
      if (!std::isfinite(values[i]) || is_fill_value(values[i])) continue;
      low = std::min(low, values[i]);
      high = std::max(high, values[i]);
    }
    return false;
  });
  // A value counts as far if it lies beyond the other values by more than twice their range.
  const double margin = low > high ? 0 : 2 * (high - low);
  std::optional<FillValue> found;
  any_chunk(x, series, poller, [&](Index start, Index size, const double* values) {
    for (Index i = 0; i < size && !found; ++i) {
      const double value = values[i];
      if (!is_fill_value(value) || (limits && is_among(value, kRoundFills))) continue;
      if (value < low - margin || value > high + margin) found = {series, start + i, value};
    }
    return found.has_value();
  });
  return found;
}

}  // namespace

std::vector<FillValue> find_fill_values(const SeriesView& x, bool limits) {
  const Index rows = std::max<Index>(1, 65536 / std::max<Index>(1, x.length()));
  const double values = static_cast<double>(x.count()) * static_cast<double>(x.length());
  std::vector<FillValue> all;
  std::mutex lock;
  parallel({ceil_div(x.count(), rows), 0.3 * values}, [&](Tasks& tasks) {
    Poller poller;
    while (const auto task = tasks.next()) {
      const IndexRange range{*task * rows, std::min(x.count(), (*task + 1) * rows)};
      if (are_all_moderate(x, range)) continue;
      for (Index series = range.begin; series < range.end; ++series) {
        if (const auto found = first_fill_value(x, series, limits, poller)) {
          const std::scoped_lock guard(lock);
          all.push_back(*found);
        }
      }
    }
  });
  std::ranges::sort(all, {}, &FillValue::series);
  return all;
}

}  // namespace tsextend
