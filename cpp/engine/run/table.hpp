// Runs draws on a table: many series whose statistic is the same function of their values.
//
// Elsewhere the lanes hold different draws of one series, which must be permuted into them. Here
// each lane holds a different series, so the values are laid out once and a draw is only an order
// in which to read the rows. Both ways apply the same permutations.
#pragma once

#include <span>
#include <vector>

#include "base/runtime/buffer.hpp"
#include "engine/run/statistic.hpp"

namespace tsextend {

class Table {
 public:
  // The series are padded to a multiple of this many vectors, which the kernels take at once.
  static constexpr Index kVectorsAtOnce = 4;
  // With fewer series than this, the padding would cost more than a table saves.
  static constexpr Index kFewestSeries = Index{3} * kFloatLanes;
  // So many series of 20 values fill most of the first-level cache, and finding the order of each
  // draw then takes a few percent of the time.
  static constexpr Index kMostSeries = 256;

  // Takes series of `size` values. The prefilter and the rows must outlive their use.
  void load(TablePrefilter& prefilter, std::span<const TableRow> rows, Index size);

  // Prefilters the first `count` draws of the current block.
  void run(Permutations& permutations, Index count);

  // These return a bit for each of those draws: whether it is surely an exceedance of a series, and
  // whether it may be one.
  std::uint64_t sure(Index series) const { return bits(kSure, series); }
  std::uint64_t possible(Index series) const { return bits(kPossible, series); }

 private:
  enum Verdict : std::uint8_t { kSure, kPossible };

  // A lane has 32 bits, so each verdict has a word for each half of the block.
  Uint32s& word(Verdict verdict, Index half, Index vector) const {
    return words_[(vector * 2 + verdict) * 2 + half];
  }
  std::uint64_t bits(Verdict verdict, Index series) const {
    const auto half = [&](Index which) -> std::uint64_t {
      return word(verdict, which, series / kFloatLanes)[series % kFloatLanes];
    };
    return half(0) | half(1) << 32;
  }

  void find_offsets(Permutations& permutations, Index count);
  void run_part(IndexRange vectors, Index count);

  TablePrefilter* prefilter_ = nullptr;
  Index size_ = 0;
  Index vectors_ = 0;
  Index stride_ = 0;  // of the offsets, from one draw to the next
  Buffer<Floats> tile_;
  Buffer<Floats> lower_;  // the thresholds of TableRow
  Buffer<Floats> upper_;
  std::vector<float> row_offsets_;  // of each row in the tile, as floats for the engine to permute
  Buffer<std::uint32_t> offsets_;
  Buffer<Floats> largest_;
  Buffer<Uint32s> words_;
};

}  // namespace tsextend
