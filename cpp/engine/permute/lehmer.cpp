#include "engine/permute/lehmer.hpp"

namespace tsextend {
namespace {

using Uint8s = std::uint8_t __attribute__((vector_size(kVectorBytes)));

// The threshold for rejection, 2^16 mod bound, for each bound.
constexpr auto kRejected = [] {
  std::array<std::uint16_t, LehmerBlock::kMaxSize + 1> table{};
  for (std::size_t bound = 1; bound < table.size(); ++bound) table[bound] = 65536 % bound;
  return table;
}();

// The factorial digits of 0 to 63, which are zero from digit 5 on. Adding them to a block's first
// number gives all its numbers.
constexpr auto kLaneDigits = [] {
  std::array<std::array<std::int8_t, kBlockSize>, 6> table{};
  for (int lane = 0; lane < kBlockSize; ++lane) {
    for (int position = 0, rest = lane; position < 6; rest /= ++position) {
      table[position][lane] = static_cast<std::int8_t>(rest % (position + 1));
    }
  }
  return table;
}();

// Adds one to each rank that exceeds its digit.
TSEXTEND_INLINE Int8s move_up(Int8s rank, Int8s digit) {
#ifdef __AVX512F__
  const auto raw = std::bit_cast<__m512i>(rank);
  const __mmask64 above = _mm512_cmpgt_epi8_mask(raw, std::bit_cast<__m512i>(digit));
  return std::bit_cast<Int8s>(_mm512_mask_add_epi8(raw, above, raw, _mm512_set1_epi8(1)));
#else
  // The arithmetic is unsigned, because the ranks that pad the last tile wrap round.
  return std::bit_cast<Int8s>(std::bit_cast<Uint8s>(rank) - std::bit_cast<Uint8s>(rank > digit));
#endif
}

}  // namespace

void LehmerBlock::draw(const Key& key, Index size, Index block) {
  RandomStream stream(key, Purpose::kShortPermutations, block);
  digits_[0].fill(splat<Int8s>(-128));
  for (Index i = 1; i < size; ++i) {
    const auto bound = splat<Uint16s>(i + 1);
    const auto excess = splat<Uint16s>(kRejected[i + 1]);
    const RandomBits<Uint16s> even = stream.below(bound, excess);
    const RandomBits<Uint16s> odd = stream.below(bound, excess);
    unrolled<kRandomVectors>([&](auto part) TSEXTEND_LAMBDA {
      digits_[i][part] = std::bit_cast<Int8s>((even[part] | (odd[part] << 8)) ^ 0x8080);
    });
  }
  decode(size);
}

void LehmerBlock::enumerate(Index size, Index block) {
  for (Index part = 0; part < kRandomVectors; ++part) {
    Index rest = block * kBlockSize;
    Int8s carry{};
    for (Index i = 0; i < size; rest /= ++i) {
      const auto radix = splat<Int8s>(i + 1);
      const Int8s sum = load<Int8s>(&kLaneDigits[std::min<Index>(i, 5)][part * kVectorBytes]) +
                        splat<Int8s>(rest % (i + 1)) - carry;
      carry = sum >= radix;
      digits_[i][part] = (sum - (radix & carry)) ^ -128;
    }
  }
  decode(size);
}

// Ranks are stored less 127 and digits less 128, so that "rank >= digit" is one signed comparison
// by >.
void LehmerBlock::decode(Index size) {
  for (Index i = size; i < round_up(size, kTile); ++i) digits_[i].fill(splat<Int8s>(126));
  for (int part = 0; part < kRandomVectors; ++part) {
    for (Index first = 0; first < size; first += kTile) {
      std::array<Int8s, kTile> ranks;
      unrolled<kTile>([&](auto i) TSEXTEND_LAMBDA {
        const Int8s digit = digits_[first + i][part];
        unrolled<i>([&](auto t) TSEXTEND_LAMBDA { ranks[t] = move_up(ranks[t], digit); });
        ranks[i] = digit + 1;
      });
      for (Index i = first + kTile; i < size; ++i) {
        const Int8s digit = digits_[i][part];
        unrolled<kTile>([&](auto t) TSEXTEND_LAMBDA { ranks[t] = move_up(ranks[t], digit); });
      }
      unrolled<kTile>([&](auto t) TSEXTEND_LAMBDA {
        items_[first + t][part] = std::bit_cast<Int8s>(std::bit_cast<Uint8s>(ranks[t]) + 127);
      });
    }
  }
}

}  // namespace tsextend
