#include "engine/permute/gather.hpp"

#include <algorithm>
#include <utility>

#include "engine/permute/block.hpp"

namespace tsextend {
namespace {

void gather_both(const float* values, const std::uint8_t* items, Index size, LaneTarget target) {
  for (Index i = 0; i < 2; ++i)
    gather(values, items + i * kFloatLanes, kBlockSize, size, target[i]);
}

}  // namespace

#if defined(__AVX512F__)

// One instruction picks a whole vector from a section of 32 values.
namespace {

constexpr int kSectionSize = 2 * kFloatLanes;
static_assert(kTablePadding >= kSectionSize);

template <int Sections = 1>
void pick(const float* values, const std::uint8_t* items, Index size, LaneTarget target) {
  if constexpr (Sections > 6) {
    gather_both(values, items, size, target);
  } else if (size > Index{Sections} * kSectionSize) {
    pick<Sections + 1>(values, items, size, target);
  } else {
    std::array<Floats, std::size_t{2} * Sections> table;
    unrolled<2 * Sections>(
        [&](auto i) TSEXTEND_LAMBDA { table[i] = load<Floats>(values + i * kFloatLanes); });
    for (Index t = 0; t < size; ++t, items += kBlockSize) {
      unrolled<2>([&](auto group) TSEXTEND_LAMBDA {
        const __m512i raw = _mm512_cvtepu8_epi32(load<__m128i>(items + group * kFloatLanes));
        const auto item = std::bit_cast<decltype(Floats{} < 0)>(raw);
        Floats picked{};
        unrolled<Sections>([&](auto i) TSEXTEND_LAMBDA {
          const Floats candidate = _mm512_permutex2var_ps(table[2 * i], raw, table[2 * i + 1]);
          picked = i == 0 ? candidate : (item > i * kSectionSize - 1 ? candidate : picked);
        });
        target[group][t] = picked;
      });
    }
  }
}

}  // namespace

void ShortTable::gather(const std::uint8_t* items, LaneTarget target) const {
  pick(values_, items, size_, target);
}

#elif defined(__AVX2__)

// A byte shuffle picks 32 bytes from a section of 16, and gives zero for a negative index. So each
// of a float's four bytes has a plane of its own. A section holds its values XOR those of the
// section before it, and the sections up to an item's own add up to its value.
constexpr Index kSectionSize = 16;

void ShortTable::make_planes(const float* values, Index size) {
  if (size > kMostSections * kSectionSize) return;
  const __m128i by_plane = _mm_setr_epi8(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15);
  std::array<Int8s, 4> previous{};
  for (Index section = 0; section * kSectionSize < size; ++section, values += kSectionSize) {
    const auto quarter = [&](Index i) {
      return _mm_shuffle_epi8(load<__m128i>(values + 4 * i), by_plane);
    };
    const __m128i low = _mm_unpacklo_epi32(quarter(0), quarter(1));
    const __m128i high = _mm_unpackhi_epi32(quarter(0), quarter(1));
    const __m128i later_low = _mm_unpacklo_epi32(quarter(2), quarter(3));
    const __m128i later_high = _mm_unpackhi_epi32(quarter(2), quarter(3));
    const auto keep = [&](int byte, __m128i bytes) {
      const auto plane = std::bit_cast<Int8s>(_mm256_broadcastsi128_si256(bytes));
      planes_[section][byte] = plane ^ std::exchange(previous[byte], plane);
    };
    keep(0, _mm_unpacklo_epi64(low, later_low));
    keep(1, _mm_unpackhi_epi64(low, later_low));
    keep(2, _mm_unpacklo_epi64(high, later_high));
    keep(3, _mm_unpackhi_epi64(high, later_high));
  }
}

namespace {

// Gathers two positions of both vectors at a time. If the size is odd, the last but one position is
// done twice.
template <int Sections, class Planes>
void pick(const Planes& planes, const std::uint8_t* items, Index size, LaneTarget target) {
  for (Index next = 0; next < size; next += 2) {
    const Index t = std::min(next, size - 2);
    const __m256i both = _mm256_set_m128i(load<__m128i>(items + (t + 1) * kBlockSize),
                                          load<__m128i>(items + t * kBlockSize));
    // The items are put in the order that the unpacking below undoes.
    const __m256i item =
        _mm256_permutevar8x32_epi32(both, _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7));
    std::array<Int8s, 4> bytes{};
    unrolled<Sections>([&](auto section) TSEXTEND_LAMBDA {
      const __m256i within = _mm256_sub_epi8(item, _mm256_set1_epi8(section * kSectionSize));
      unrolled<4>([&](auto byte) TSEXTEND_LAMBDA {
        const auto plane = std::bit_cast<__m256i>(planes[section][byte]);
        bytes[byte] ^= std::bit_cast<Int8s>(_mm256_shuffle_epi8(plane, within));
      });
    });
    const auto raw = [&](int byte) TSEXTEND_LAMBDA { return std::bit_cast<__m256i>(bytes[byte]); };
    const auto put = [&](Index position, __m256i low, __m256i high) TSEXTEND_LAMBDA {
      target[0][position] = std::bit_cast<Floats>(_mm256_unpacklo_epi16(low, high));
      target[1][position] = std::bit_cast<Floats>(_mm256_unpackhi_epi16(low, high));
    };
    put(t, _mm256_unpacklo_epi8(raw(0), raw(1)), _mm256_unpacklo_epi8(raw(2), raw(3)));
    put(t + 1, _mm256_unpackhi_epi8(raw(0), raw(1)), _mm256_unpackhi_epi8(raw(2), raw(3)));
  }
}

}  // namespace

void ShortTable::gather(const std::uint8_t* items, LaneTarget target) const {
  const Index sections = ceil_div(size_, kSectionSize);
  if (sections > kMostSections) gather_both(values_, items, size_, target);
  unrolled<kMostSections>([&](auto i) {
    if (sections == i + 1) pick<i + 1>(planes_, items, size_, target);
  });
}

#else

void ShortTable::gather(const std::uint8_t* items, LaneTarget target) const {
  gather_both(values_, items, size_, target);
}

#endif

}  // namespace tsextend
