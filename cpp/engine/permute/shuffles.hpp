// A block of 64 independent uniform permutations, which can be applied to any series of the right
// length. Short ones come from lehmer.hpp, and long ones from fisher_yates.hpp. Shuffle j depends
// only on the key, on j and on the length.
#pragma once

#include <cstdint>
#include <span>

#include "base/runtime/buffer.hpp"
#include "engine/permute/gather.hpp"
#include "engine/permute/lehmer.hpp"

namespace tsextend {

class Shuffles {
 public:
  explicit Shuffles(const Key& key) : key_(key) {}

  // `uses` is the number of arrays that will be permuted.
  void draw(Index size, Index block, Index uses);
  void enumerate(Index size, Index block);

  // Sets one of the two padded arrays, numbered by `part`, that apply() can permute.
  void set_values(int part, const float* values);

  // Applies `vectors` x kFloatLanes shuffles, from `first_lane` on. Each vector of shuffles fills a
  // tile with a row for each position, and the tiles start `stride` rows apart. For a short series,
  // `vectors` must be even.
  void apply(int part, Index first_lane, Index vectors, Floats* out, Index stride);

  // These two apply one shuffle, to the given values or to the indices 0, 1, 2, ...
  void apply_one(const double* values, Index lane, double* out) const;
  void write_items(Index lane, std::uint32_t* out) const;

  // For a short series, this writes the row offsets (see PermutedRows) of the items at these
  // positions, for one shuffle after another. A position equal to the length stands for itself.
  // `stride` is a multiple of kFloatLanes.
  void write_offsets(std::span<const std::uint32_t> positions, std::uint32_t* out,
                     Index stride) const;

 private:
  bool is_short() const { return size_ <= LehmerBlock::kMaxSize; }

  template <class T, class Value>
  void permute(Value value, Index lane, T* out) const;

  LehmerBlock lehmer_;
  std::array<ShortTable, 2> tables_;
  std::array<const float*, 2> values_{};
  Key key_;
  Index size_ = 0;
  Index block_ = 0;
  bool has_items_ = false;
  Buffer<std::uint16_t> items_;  // long shuffles that are used often, by vector and position
  Buffer<float> rows_;
};

}  // namespace tsextend
