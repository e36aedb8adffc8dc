#include "engine/permute/shuffles.hpp"

#include "base/simd/permuted_view.hpp"
#include "base/simd/tile.hpp"
#include "engine/permute/fisher_yates.hpp"

namespace tsextend {
namespace {

// A long shuffle that is used several times is stored, which saves running the generator again.
// That pays until the stored indices overflow the cache.
constexpr Index kMaxStoredSize = 1 << 14;
constexpr Index kMinStoredUses = 3;

}  // namespace

template <class T, class Value>
void Shuffles::permute(Value value, Index lane, T* __restrict out) const {
  if (is_short()) {
    const std::uint8_t* items = lehmer_.items() + lane;
    for (Index t = 0, size = size_; t < size; ++t) out[t] = value(items[t * kBlockSize]);
  } else {
    shuffle(key_, block_ * kBlockSize + lane, value, size_, out);
  }
}

void Shuffles::draw(Index size, Index block, Index uses) {
  size_ = size;
  block_ = block;
  has_items_ = !is_short() && size <= kMaxStoredSize && uses >= kMinStoredUses;
  if (is_short()) lehmer_.draw(key_, size, block);
  if (!has_items_) return;
  std::uint16_t* items = items_.reserve((kBlockSize + 1) * size);
  std::uint16_t* shuffled = items + kBlockSize * size;
  for (Index lane = 0; lane < kBlockSize; ++lane) {
    permute([](Index i) { return static_cast<std::uint16_t>(i); }, lane, shuffled);
    std::uint16_t* column = items + lane / kFloatLanes * kFloatLanes * size + lane % kFloatLanes;
    for (Index t = 0; t < size; ++t) column[t * kFloatLanes] = shuffled[t];
  }
}

void Shuffles::enumerate(Index size, Index block) {
  size_ = size;
  lehmer_.enumerate(size, block);
}

void Shuffles::set_values(int part, const float* values) {
  values_[part] = values;
  if (is_short()) tables_[part].set(values, size_);
}

void Shuffles::apply(int part, Index first_lane, Index vectors, Floats* out, Index stride) {
  const float* values = values_[part];
  for (Index i = 0; i < vectors; ++i, out += stride, first_lane += kFloatLanes) {
    if (is_short()) {
      if (i % 2 == 0) tables_[part].gather(lehmer_.items() + first_lane, {out, out + stride});
    } else if (has_items_) {
      gather(values, items_.data() + first_lane * size_, kFloatLanes, size_, out);
    } else {
      // An odd number of cache lines to a row keeps the rows in different sets of the cache.
      const Index length = round_up(size_, 32) + 16;
      float* row = rows_.reserve(kFloatLanes * length);
      RowPointers<Floats, const float> rows;
      for (Index lane = 0; lane < kFloatLanes; ++lane, row += length) {
        permute([values](Index t) { return values[t]; }, first_lane + lane, row);
        rows[lane] = row;
      }
      read_across<Floats>(rows, size_,
                          [out](Index t, Floats across) TSEXTEND_LAMBDA { out[t] = across; });
    }
  }
}

void Shuffles::apply_one(const double* values, Index lane, double* out) const {
  permute([values](Index t) { return values[t]; }, lane, out);
}

void Shuffles::write_items(Index lane, std::uint32_t* out) const {
  permute([](Index t) { return static_cast<std::uint32_t>(t); }, lane, out);
}

// Items are bytes, so each word that is transposed carries those of four shuffles.
void Shuffles::write_offsets(std::span<const std::uint32_t> positions, std::uint32_t* out,
                             Index stride) const {
  alignas(kRandomBytes) std::array<std::uint8_t, kBlockSize> kept;
  kept.fill(size_);
  for (Index first = 0; first < std::ssize(positions); first += kFloatLanes) {
    RowPointers<Uint32s, const std::uint32_t> rows;
    for (Index i = 0; i < kFloatLanes; ++i) {
      const Index position = first + i < std::ssize(positions) ? positions[first + i] : size_;
      rows[i] = reinterpret_cast<const std::uint32_t*>(
          position < size_ ? lehmer_.items() + position * kBlockSize : kept.data());
    }
    read_across<Uint32s>(rows, kBlockSize / 4, [&](Index word, Uint32s items) TSEXTEND_LAMBDA {
      unrolled<4>([&](auto byte) TSEXTEND_LAMBDA {
        constexpr int kShift = 8 * (std::endian::native == std::endian::little ? byte : 3 - byte);
        store(out + (4 * word + byte) * stride + first,
              (items >> kShift & 255) * PermutedRows::kStep);
      });
    });
  }
}

}  // namespace tsextend
