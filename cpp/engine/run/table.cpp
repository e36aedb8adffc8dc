#include "engine/run/table.hpp"

#include <algorithm>
#include <bit>

#include "base/simd/tile.hpp"

namespace tsextend {
namespace {

// The results of this many draws are compared together.
constexpr Index kDrawsAtOnce = 8;

// A larger tile is run in parts, so that each stays in a first-level cache of 32 KB.
constexpr Index kCachedBytes = 14 << 10;

}  // namespace

void Table::load(TablePrefilter& prefilter, std::span<const TableRow> rows, Index size) {
  prefilter_ = &prefilter;
  size_ = size;
  vectors_ = round_up(ceil_div(std::ssize(rows), kFloatLanes), kVectorsAtOnce);
  stride_ = round_up(size, kFloatLanes);
  tile_.reserve(vectors_ * size);
  lower_.reserve(vectors_);
  upper_.reserve(vectors_);
  offsets_.reserve(kBlockSize * stride_);
  std::fill_n(largest_.reserve(kDrawsAtOnce * vectors_), kDrawsAtOnce * vectors_, Floats{});
  words_.reserve(4 * vectors_);
  for (Index vector = 0; vector < vectors_; ++vector) {
    RowPointers<Floats, const float> values;
    for (int i = 0; i < kFloatLanes; ++i) {
      const TableRow& row = rows[std::min(vector * kFloatLanes + i, std::ssize(rows) - 1)];
      values[i] = row.values;
      lower_[vector][i] = row.lower;
      upper_[vector][i] = row.upper;
    }
    Floats* out = &tile_[vector * size];
    read_across<Floats>(values, size,
                        [out](Index t, Floats across) TSEXTEND_LAMBDA { out[t] = across; });
  }
  prefilter.load(tile_.data(), vectors_);
  row_offsets_.resize(size + kTablePadding);
  for (Index t = 0; t < size; ++t) row_offsets_[t] = static_cast<float>(t * PermutedRows::kStep);
}

// The draws permute the rows' offsets as they would any values. Transposing the result gives the
// offsets of each draw.
void Table::find_offsets(Permutations& permutations, Index count) {
  using Integers = std::int32_t __attribute__((vector_size(kVectorBytes)));
  permutations.read_as(prefilter_->positions());
  for (Index draw = 0; draw < count;) {
    const PermutedView view = permutations.apply(0, row_offsets_.data(), draw);
    for (Index vector = 0; vector < view.vectors && draw < count; ++vector, draw += kFloatLanes) {
      for (Index first = 0; first < size_; first += kFloatLanes) {
        std::array<Uint32s, kFloatLanes> square;
        unrolled<kFloatLanes>([&](auto i) TSEXTEND_LAMBDA {
          const Floats row = view[vector][std::min(first + i, size_ - 1)];
          square[i] = std::bit_cast<Uint32s>(__builtin_convertvector(row, Integers));
        });
        transpose(square);
        unrolled<kFloatLanes>([&](auto i) TSEXTEND_LAMBDA {
          store(&offsets_[(draw + i) * stride_ + first], square[i]);
        });
      }
    }
  }
}

void Table::run(Permutations& permutations, Index count) {
  find_offsets(permutations, count);
  for (Index draw = 0; draw < count; ++draw) prefilter_->arrange(&offsets_[draw * stride_]);
  std::fill_n(words_.data(), 4 * vectors_, Uint32s{});
  const Index parts = ceil_div(vectors_ * size_ * kVectorBytes, kCachedBytes);
  const Index each = round_up(ceil_div(vectors_, parts), kVectorsAtOnce);
  for (Index first = 0; first < vectors_; first += each)
    run_part({first, std::min(vectors_, first + each)}, count);
}

void Table::run_part(IndexRange vectors, Index count) {
  const Floats* tile = &tile_[vectors.begin * size_];
  for (Index first = 0; first < count; first += kDrawsAtOnce) {
    for (Index draw = first; draw < std::min(count, first + kDrawsAtOnce); ++draw) {
      prefilter_->largest({{tile, &offsets_[draw * stride_]}, size_, vectors.size()},
                          &largest_[(draw - first) * vectors_ + vectors.begin]);
    }
    for (Index vector = vectors.begin; vector < vectors.end; ++vector) {
      Uint32s sure{};
      Uint32s possible{};
      // A true comparison is -1, so each step shifts the bits and appends one.
      unrolled<kDrawsAtOnce>([&](auto back) TSEXTEND_LAMBDA {
        const Floats value = largest_[(kDrawsAtOnce - 1 - back) * vectors_ + vector];
        sure += sure - std::bit_cast<Uint32s>(value > upper_[vector]);
        possible += possible - std::bit_cast<Uint32s>(~(value < lower_[vector]));
      });
      word(kSure, first / 32, vector) |= sure << first % 32;
      word(kPossible, first / 32, vector) |= possible << first % 32;
    }
  }
}

}  // namespace tsextend
