#include "engine/permute/permutations.hpp"

#include <numeric>
#include <vector>

#include "base/simd/tile.hpp"
#include "engine/permute/fisher_yates.hpp"

namespace tsextend {
namespace {

// Stored items save the generator and a store for each value, until they overflow the cache.
constexpr Index kMaxStoredSize = 1 << 14;
constexpr Index kMinStoredUses = 3;

constexpr Index kAppliedLanes = Index{2} * kFloatLanes;

}  // namespace

void Permutations::draw(Index size, Index block, Index uses) {
  size_ = size;
  block_ = block;
  has_items_ = !is_short() && size <= kMaxStoredSize && uses >= kMinStoredUses;
  if (is_short()) lehmer_.draw(key_, size, block);
  if (!has_items_) return;
  std::uint16_t* items = items_.reserve((kBlockSize + 2) * size);
  std::uint16_t* in_order = items + kBlockSize * size;
  std::uint16_t* shuffled = in_order + size;
  std::iota(in_order, in_order + size, 0);
  for (Index lane = 0; lane < kBlockSize; ++lane) {
    shuffle(key_, block * kBlockSize + lane, in_order, size, shuffled);
    std::uint16_t* column =
        items + lane / kAppliedLanes * kAppliedLanes * size + lane % kAppliedLanes;
    for (Index t = 0; t < size; ++t) column[t * kAppliedLanes] = shuffled[t];
  }
}

void Permutations::enumerate(Index size, Index block) {
  size_ = size;
  lehmer_.enumerate(size, block);
}

void Permutations::set_values(int part, const float* values) {
  values_[part] = values;
  if (is_short()) tables_[part].set(values, size_);
}

void Permutations::apply(int part, Index first_lane, LaneTarget target) {
  if (is_short()) {
    tables_[part].gather(lehmer_.items() + first_lane, target);
    return;
  }
  if (has_items_) {
    gather(values_[part], items_.data() + first_lane * size_, kAppliedLanes, size_, target);
    return;
  }
  // An odd number of cache lines to a row keeps the rows in different sets of the cache.
  const Index stride = round_up(size_, 32) + 16;
  float* first_row = rows_.reserve(kFloatLanes * stride);
  Index number = block_ * kBlockSize + first_lane;
  for (int group = 0; group < 2; ++group) {
    RowPointers<Floats, const float> rows;
    for (Index i = 0; i < kFloatLanes; ++i) {
      shuffle(key_, number++, values_[part], size_, first_row + i * stride);
      rows[i] = first_row + i * stride;
    }
    const auto put = [out = target.out[group], positions = target.positions](Index t, Floats across)
                         TSEXTEND_LAMBDA { out[2 * Index{positions[t]}] = across; };
    read_across<Floats>(rows, size_, put);
  }
}

void Permutations::apply_one(const double* values, Index lane, double* out) const {
  if (is_short()) {
    for (Index t = 0; t < size_; ++t) out[t] = values[lehmer_.items()[t * kBlockSize + lane]];
  } else {
    shuffle(key_, block_ * kBlockSize + lane, values, size_, out);
  }
}

}  // namespace tsextend
