// Shuffles are numbered. The tile that starts at draw n holds shuffles n, n + 1, ..., and its
// orders are the shuffles from n + kBlockSize on. No other draw uses those shuffles.
#include "engine/permute/permutations.hpp"

#include <algorithm>
#include <utility>

#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// Narrower tiles keep long series within the cache, and within the memory of their transforms.
constexpr Index tile_width(Index size) { return size <= 1024 ? kBlockSize : kBlockSize / 2; }
static_assert(tile_width(LehmerBlock::kMaxSize) == kBlockSize && kFloatLanes <= kBlockSize / 4);

}  // namespace

Index Permutations::shared_until(Index first) {
  return round_up(first + 1, first < kIndependentDraws ? kBlockSize : kTileDraws);
}

void Permutations::draw(Index size, Index block, Index uses) {
  const Index first = block * kBlockSize;
  const Index start = first < kIndependentDraws
                          ? kNone
                          : std::max(kIndependentDraws, first / kTileDraws * kTileDraws);
  const bool is_new = size != size_ || start != tile_start_ ||
                      (start == kNone && first != first_) || is_enumerated_;
  first_ = first;
  if (!is_new) return;
  size_ = size;
  tile_start_ = start;
  is_enumerated_ = false;
  width_ = is_product() ? tile_width(size) : kBlockSize;
  orders_block_ = order_view_ = kNone;
  shuffles_.draw(size, is_product() ? start / kBlockSize : block, width_ == kBlockSize ? uses : 0);
  forget_values();
}

void Permutations::enumerate(Index size, Index block) {
  if (is_enumerated_ && size == size_ && block * kBlockSize == first_) return;
  size_ = size;
  first_ = block * kBlockSize;
  tile_start_ = kNone;
  is_enumerated_ = true;
  width_ = kBlockSize;
  shuffles_.enumerate(size, block);
  forget_values();
}

void Permutations::draw_orders(Index view) {
  const Index block = tile_start_ / kBlockSize + 1 + view / kBlockSize;
  if (block != orders_block_) orders_.draw(size_, orders_block_ = block, 0);
}

const std::uint32_t* Permutations::order(Index lane) {
  const Index view = view_of(lane);
  std::uint32_t* out = order_.reserve(size_ + 1);
  if (view == order_view_) return out;
  draw_orders(view);
  orders_.write_items(view % kBlockSize, out);
  out[size_] = size_;
  order_view_ = view;
  return out;
}

const std::uint32_t* Permutations::offsets(Index lane) {
  const Index count = std::ssize(positions_);
  const Index view = is_product() ? view_of(lane) : 0;
  if (is_product() && size_ <= LehmerBlock::kMaxSize && count <= 2 * size_) {
    // For a short series, the offsets of all the tile's views are made at once.
    const Index stride = round_up(count, kFloatLanes);
    if (std::exchange(offsets_view_, 0) == kNone) {
      draw_orders(view);
      orders_.write_offsets(positions_, offsets_.reserve(kBlockSize * stride), stride);
    }
    return &offsets_[view * stride];
  }
  std::uint32_t* __restrict out = offsets_.reserve(count);
  if (std::exchange(offsets_view_, view) == view) return out;
  const std::uint32_t* positions = positions_.data();
  if (is_product()) {
    const std::uint32_t* items = order(lane);
#pragma GCC unroll 4
    for (Index i = 0; i < count; ++i) out[i] = items[positions[i]] * PermutedRows::kStep;
  } else {
    for (Index i = 0; i < count; ++i) out[i] = positions[i] * PermutedRows::kStep;
  }
  return out;
}

PermutedView Permutations::apply(int part, const float* values, Index first_lane) {
  // Independent shuffles of a longer series are applied two vectors at a time, so that they stay in
  // the cache.
  constexpr Index kLongestWhole = 64;
  const Index lanes = is_product() || size_ <= kLongestWhole ? width_ : Index{2} * kFloatLanes;
  const Index skipped = first_lane & (lanes - 1);
  const Index tile_lane = is_product() ? 0 : first_lane - skipped;
  const Index vectors = lanes / kFloatLanes;
  const Index stride = size_ + 1;
  if (tile_lane_[part] != tile_lane) {
    Floats* tile = tiles_[part].reserve(vectors * stride);
    if (tile_lane_[part] == kNone) shuffles_.set_values(part, values);
    shuffles_.apply(part, tile_lane, vectors, tile, stride);
    for (Index i = 0; i < vectors; ++i) tile[i * stride + size_] = Floats{};
    tile_lane_[part] = tile_lane;
  }
  const PermutedView all{{tiles_[part].data(), offsets(first_lane)}, stride, vectors};
  return all.part(skipped / kFloatLanes, vectors);
}

void Permutations::apply_one(const double* values, Index lane, double* out) {
  if (!is_product()) {
    shuffles_.apply_one(values, lane, out);
    return;
  }
  double* shuffled = shuffled_.reserve(size_);
  shuffles_.apply_one(values, lane % width_, shuffled);
  const std::uint32_t* items = order(lane);
  polling_for(size_, [&](Index t) { out[t] = shuffled[items[t]]; });
}

}  // namespace tsextend
