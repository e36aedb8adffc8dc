#include "cycle/prefilter/products.hpp"

#include <algorithm>

namespace tsextend {
namespace {

// Sums go in runs of this many values, which stay in the first-level cache and keep the rounding
// small.
constexpr Index kProductRun = 192;

template <int Rows>
void multiply_set(const float* entries, const PermutedView& pair, IndexRange run, bool adds,
                  Floats* out) {
  const PermutedRows first = pair[0];
  const PermutedRows second = pair[1];
  std::array<Floats, std::size_t{2} * Rows> sums{};
  entries += run.begin * PackedMatrix::kStride;
  for (Index t = run.begin; t < run.end; ++t, entries += PackedMatrix::kStride) {
    const std::array values{first[t], second[t]};
    unrolled<2 * Rows>([&](auto i) TSEXTEND_LAMBDA { sums[i] += values[i % 2] * entries[i / 2]; });
  }
  unrolled<2 * Rows>([&](auto i) TSEXTEND_LAMBDA { out[i] = adds ? out[i] + sums[i] : sums[i]; });
}

}  // namespace

void PackedMatrix::resize(Index rows, Index size) {
  rows_ = rows;
  size_ = size;
  entries_.reserve(round_up(rows, kStride) * size);
}

void PackedMatrix::multiply(const PermutedView& pair, IndexRange values, Floats* out) const {
  for (Index begin = values.begin; begin < values.end; begin += kProductRun) {
    const IndexRange run{begin, std::min(values.end, begin + kProductRun)};
    for (Index first = 0; first < rows_; first += kStride) {
      unrolled<kStride>([&](auto i) TSEXTEND_LAMBDA {
        if (std::min(kStride, rows_ - first) != i + 1) return;
        multiply_set<i + 1>(&entries_[first * size_], pair, run, begin > values.begin,
                            out + 2 * first);
      });
    }
  }
}

double PackedMatrix::roundings(Index size) {
  return static_cast<double>(std::min(size, kProductRun) + ceil_div(size, kProductRun) + 3);
}

}  // namespace tsextend
