#include "cycle/prefilter/products.hpp"

#include <algorithm>

namespace tsextend {
namespace {

// Sums go in runs of this many values, which stay in the first-level cache and keep the rounding
// small.
constexpr Index kProductRun = 192;

// Returns the products of a set of rows with the first vectors of a view, by row and then by
// vector.
template <int Rows, int Vectors>
TSEXTEND_INLINE auto products_of_set(const float* entries, const PermutedView& view,
                                     IndexRange run) {
  std::array<PermutedRows, Vectors> vectors;
  unrolled<Vectors>([&](auto v) TSEXTEND_LAMBDA { vectors[v] = view[v]; });
  std::array<Floats, std::size_t{Vectors} * Rows> sums;
  unrolled<Vectors * Rows>([&](auto i) TSEXTEND_LAMBDA { sums[i] = Floats{}; });
  entries += run.begin * PackedMatrix::kStride;
  if (run.begin >= run.end) __builtin_unreachable();
#pragma GCC unroll 2
  for (Index t = run.begin; t < run.end; ++t, entries += PackedMatrix::kStride) {
    std::array<Floats, Vectors> values;
    unrolled<Vectors>([&](auto v) TSEXTEND_LAMBDA { values[v] = in_register(vectors[v][t]); });
    unrolled<Vectors * Rows>(
        [&](auto i) TSEXTEND_LAMBDA { sums[i] += values[i % Vectors] * entries[i / Vectors]; });
  }
  return sums;
}

template <int Rows>
void multiply_set(const float* entries, const PermutedView& pair, IndexRange run, bool adds,
                  Floats* out) {
  const auto sums = products_of_set<Rows, 2>(entries, pair, run);
  unrolled<2 * Rows>([&](auto i) TSEXTEND_LAMBDA { out[i] = adds ? out[i] + sums[i] : sums[i]; });
}

// Two rows take four vectors at once, since fewer sums would wait for each other.
template <int Rows, int Vectors = Rows == 2 ? 4 : 2>
void largest_of_set(const float* entries, Index size, PermutedView view, Floats* out) {
  for (; view.vectors >= Vectors; view = view.part(Vectors, view.vectors), out += Vectors) {
    const auto sums = products_of_set<Rows, Vectors>(entries, view, {0, size});
    unrolled<Vectors * Rows / 2>([&](auto i) TSEXTEND_LAMBDA {
      const Floats cosine = sums[i / Vectors * 2 * Vectors + i % Vectors];
      const Floats sine = sums[(i / Vectors * 2 + 1) * Vectors + i % Vectors];
      out[i % Vectors] = larger(out[i % Vectors], cosine * cosine + sine * sine);
    });
  }
  if constexpr (Vectors > 2) {
    if (view.vectors > 0) largest_of_set<Rows, 2>(entries, size, view, out);
  }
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

bool PackedMatrix::is_short() const { return size_ <= kProductRun; }

void PackedMatrix::largest_pairs(const PermutedView& view, Floats* out) const {
  for (Index first = 0; first < rows_; first += kStride) {
    unrolled<kStride / 2>([&](auto i) TSEXTEND_LAMBDA {
      if (std::min(kStride, rows_ - first) != 2 * (i + 1)) return;
      largest_of_set<2 * (i + 1)>(&entries_[first * size_], size_, view, out);
    });
  }
}

double PackedMatrix::roundings(Index size) {
  return static_cast<double>(std::min(size, kProductRun) + ceil_div(size, kProductRun) + 3);
}

}  // namespace tsextend
