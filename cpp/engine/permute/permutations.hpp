// The random permutations, or draws, of a test. Draw j depends only on the key, on j and on the
// number of values.
//
// Shuffling costs more than most statistics do, so all but the first draws are products of two
// shuffles. A tile holds the series under a different shuffle s_l in each lane l. Reading its rows
// in the order of a further shuffle p gives the draws
//
//   t -> s_l(p(t)),  l = 0, 1, ...,
//
// so one new shuffle pays for a whole view of up to 64 draws. Here p is called the order of the
// view.
//
// Among any three draws, one involves a shuffle that the other two do not. So any three are uniform
// and independent, and a count of exceedances has the first three moments of the binomial
// distribution. Four draws that share two lanes and two orders are not independent.
#pragma once

#include <bit>
#include <cstdint>
#include <span>

#include "base/simd/permuted_view.hpp"
#include "engine/permute/shuffles.hpp"

namespace tsextend {

// Holds one block of draws at a time. Each thread has its own.
class Permutations {
 public:
  explicit Permutations(const Key& key) : shuffles_(key), orders_(key) {}

  // Returns the end of the range of draws that share their shuffles with draw `first`.
  static Index shared_until(Index first);

  // Moves to a block of random draws. `uses` is the number of arrays that the same shuffles will
  // permute.
  void draw(Index size, Index block, Index uses);
  // Moves to a block in the enumeration of all permutations.
  void enumerate(Index size, Index block);

  bool is_enumerated() const { return is_enumerated_; }
  Index number(Index lane) const { return first_ + lane; }

  // Call this before turning to another series, whose values the tile does not hold.
  void forget_values() {
    tile_lane_.fill(kNone);
    offsets_view_ = kNone;
  }

  // Row i of the views from apply() will hold position places[i] of each draw. A position equal to
  // the number of values gives a row of zeros. The positions must stay the same for one series.
  void read_as(std::span<const std::uint32_t> positions) { positions_ = positions; }

  // Returns some draws from `first_lane` on, applied to padded `values`. A series may have two
  // arrays of values, which `part` tells apart. The view has an even number of vectors, and is
  // valid until a call with another `first_lane`.
  PermutedView apply(int part, const float* values, Index first_lane);

  // Applies one draw of the block in double precision.
  void apply_one(const double* values, Index lane, double* out);

 private:
  static constexpr Index kNone = -1;

  bool is_product() const { return tile_start_ != kNone; }
  Index view_of(Index lane) const {
    return (first_ - tile_start_ + lane) >> std::countr_zero<std::uint64_t>(width_);
  }
  void draw_orders(Index view);

  // Returns the order of this lane's view, followed by the number of the row of zeros.
  const std::uint32_t* order(Index lane);
  const std::uint32_t* offsets(Index lane);

  Shuffles shuffles_;
  Shuffles orders_;
  Index size_ = 0;
  Index first_ = 0;           // the number of the block's first draw
  Index tile_start_ = kNone;  // the number of the first draw that shares its tile
  Index width_ = kBlockSize;  // the number of draws in a view
  Index orders_block_ = kNone;
  bool is_enumerated_ = false;

  std::array<Buffer<Floats>, 2> tiles_;
  std::array<Index, 2> tile_lane_{kNone, kNone};  // the first shuffle that each tile holds
  Buffer<std::uint32_t> order_;
  Index order_view_ = kNone;
  std::span<const std::uint32_t> positions_;
  Buffer<std::uint32_t> offsets_;
  Index offsets_view_ = kNone;  // the first view that offsets_ describes
  Buffer<double> shuffled_;
};

}  // namespace tsextend
