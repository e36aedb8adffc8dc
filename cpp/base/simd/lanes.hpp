// SIMD vectors. A lane is one element of a vector, and usually holds its own series, permutation,
// frequency or model. Kernels are written over these types, whose width follows the compiler flags
// of the SIMD level that is being built. Most functions also take a plain double, so that one
// template serves one series and many.
#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

#ifdef TSEXTEND_ANY_LEVEL
#error "This file is compiled once for all SIMD levels, so it cannot use lanes; see its CMakeLists"
#endif

#if defined(__SSE2__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#define TSEXTEND_NEON
#endif

#if defined(__FMA__) || defined(TSEXTEND_NEON)
#define TSEXTEND_FMA
#endif

#include "base/constants.hpp"
#include "base/index.hpp"

#define TSEXTEND_INLINE [[gnu::always_inline]] inline
#define TSEXTEND_LAMBDA __attribute__((always_inline))

// The name of an x86 intrinsic at this level's width.
#if defined(__AVX512F__)
#define TSEXTEND_X86(name) _mm512_##name
#elif defined(__AVX2__)
#define TSEXTEND_X86(name) _mm256_##name
#elif defined(__SSE2__)
#define TSEXTEND_X86(name) _mm_##name
#endif

namespace tsextend {

#if defined(__AVX512F__)
inline constexpr int kVectorBytes = 64;
#elif defined(__AVX2__)
inline constexpr int kVectorBytes = 32;
#else
inline constexpr int kVectorBytes = 16;
#endif

using Floats = float __attribute__((vector_size(kVectorBytes)));
using Doubles = double __attribute__((vector_size(kVectorBytes)));
using Int8s = std::int8_t __attribute__((vector_size(kVectorBytes)));
using Uint16s = std::uint16_t __attribute__((vector_size(kVectorBytes)));
using Uint32s = std::uint32_t __attribute__((vector_size(kVectorBytes)));
using Uint64s = std::uint64_t __attribute__((vector_size(kVectorBytes)));

inline constexpr int kFloatLanes = kVectorBytes / 4;
inline constexpr int kDoubleLanes = kVectorBytes / 8;

template <class V>
concept Vector = requires(V v) { v[0]; };

// The number of lanes of type V, which is 1 for a scalar.
template <class V>
inline constexpr int kLanes = 1;
template <Vector V>
inline constexpr int kLanes<V> = sizeof(V) / sizeof(V{}[0]);

template <Vector V>
using Element = std::remove_cvref_t<decltype(V{}[0])>;

// These two serve kernels that run on either Floats or Doubles.
template <class V>
inline constexpr bool kIsSingle = std::is_same_v<V, Floats>;
template <class V>
using BitsOf = std::conditional_t<kIsSingle<V>, Uint32s, Uint64s>;

// Calls body(0), ..., body(N - 1) with compile-time indices, which keeps small arrays in registers.
template <int N, class Body>
TSEXTEND_INLINE void unrolled(Body&& body) {
  [&]<int... I>(std::integer_sequence<int, I...>) TSEXTEND_LAMBDA {
    (body(std::integral_constant<int, I>{}), ...);
  }(std::make_integer_sequence<int, N>{});
}

// Copies a value into every lane.
template <class V, class T>
TSEXTEND_INLINE V splat(T value) {
  if constexpr (Vector<V> && std::is_arithmetic_v<T>) {
    return static_cast<Element<V>>(value) - V{};
  } else {
    return static_cast<V>(value);
  }
}

template <class V>
TSEXTEND_INLINE V load(const void* source) {
  V value;
  std::memcpy(&value, source, sizeof value);
  return value;
}

template <class V>
TSEXTEND_INLINE void store(void* target, V value) {
  std::memcpy(target, &value, sizeof value);
}

// Keeps a value that is used several times in a register. The compiler might otherwise load it
// again for each use, and a loop can be limited by its loads.
template <Vector V>
TSEXTEND_INLINE V in_register(V value) {
#ifdef TSEXTEND_X86
  asm("" : "+v"(value));
#endif
  return value;
}

template <class V>
TSEXTEND_INLINE auto lane(V value, [[maybe_unused]] int which) {
  if constexpr (Vector<V>) {
    return value[which];
  } else {
    return value;
  }
}

template <Vector V>
TSEXTEND_INLINE double sum_of_lanes(V values) {
  double sum = 0;
  for (int i = 0; i < kLanes<V>; ++i) sum += values[i];
  return sum;
}

// Returns the vector whose lane i is value(i).
template <Vector V = Doubles, class Value>
TSEXTEND_INLINE V lanes_of(Value value) {
  V lanes{};
  unrolled<kLanes<V>>([&](auto i) TSEXTEND_LAMBDA { lanes[int{i}] = value(Index{i}); });
  return lanes;
}

template <Vector V>
TSEXTEND_INLINE V lane_numbers() {
  return lanes_of<V>([](Index i) { return i; });
}

// Returns a * b + c. It is fused wherever the SIMD level has the instruction, and rounds alike for
// a scalar and a vector.
#ifdef TSEXTEND_FMA
TSEXTEND_INLINE double mul_add(double a, double b, double c) { return __builtin_fma(a, b, c); }
TSEXTEND_INLINE Doubles mul_add(Doubles a, Doubles b, Doubles c) {
#ifdef TSEXTEND_NEON
  return vfmaq_f64(c, a, b);
#else
  return TSEXTEND_X86(fmadd_pd)(a, b, c);
#endif
}
#else
TSEXTEND_INLINE double mul_add(double a, double b, double c) { return a * b + c; }
TSEXTEND_INLINE Doubles mul_add(Doubles a, Doubles b, Doubles c) { return a * b + c; }
#endif

// Single precision never promises the same bits, so the compiler may fuse it or not.
TSEXTEND_INLINE Floats mul_add(Floats a, Floats b, Floats c) { return a * b + c; }

using std::abs;
using std::sqrt;

template <Vector V>
TSEXTEND_INLINE V abs(V x) {
  return std::bit_cast<V>(std::bit_cast<BitsOf<V>>(x) & (~BitsOf<V>{} >> 1));
}

template <class V>
TSEXTEND_INLINE auto is_missing(V value) {
  return value != value;  // NOLINT(misc-redundant-expression)
}

// larger and smaller return their second argument where either is NaN, as x86 does.
TSEXTEND_INLINE double larger(double a, double b) { return a > b ? a : b; }
TSEXTEND_INLINE double smaller(double a, double b) { return a < b ? a : b; }

#ifdef TSEXTEND_X86
TSEXTEND_INLINE Floats sqrt(Floats x) { return TSEXTEND_X86(sqrt_ps)(x); }
TSEXTEND_INLINE Doubles sqrt(Doubles x) { return TSEXTEND_X86(sqrt_pd)(x); }
TSEXTEND_INLINE Floats larger(Floats a, Floats b) { return TSEXTEND_X86(max_ps)(a, b); }
TSEXTEND_INLINE Doubles larger(Doubles a, Doubles b) { return TSEXTEND_X86(max_pd)(a, b); }
TSEXTEND_INLINE Floats smaller(Floats a, Floats b) { return TSEXTEND_X86(min_ps)(a, b); }
TSEXTEND_INLINE Doubles smaller(Doubles a, Doubles b) { return TSEXTEND_X86(min_pd)(a, b); }
#else
#ifdef TSEXTEND_NEON
TSEXTEND_INLINE Floats sqrt(Floats x) { return vsqrtq_f32(x); }
TSEXTEND_INLINE Doubles sqrt(Doubles x) { return vsqrtq_f64(x); }
#else
template <Vector V>
TSEXTEND_INLINE V sqrt(V x) {
  for (int i = 0; i < kLanes<V>; ++i) x[i] = std::sqrt(x[i]);
  return x;
}
#endif
// NEON's own maxima treat NaN alike in both arguments.
template <Vector V>
TSEXTEND_INLINE V larger(V a, V b) {
  return a > b ? a : b;
}
template <Vector V>
TSEXTEND_INLINE V smaller(V a, V b) {
  return a < b ? a : b;
}
#endif

// Packs the result of a comparison of 4-byte or 8-byte lanes into one bit for each lane.
template <Vector Mask>
TSEXTEND_INLINE std::uint32_t lane_bits(Mask mask) {
  [[maybe_unused]] constexpr bool kNarrow = kLanes<Mask> == kFloatLanes;
#if defined(__AVX512F__)
  const auto raw = std::bit_cast<__m512i>(mask);
  return kNarrow ? _mm512_movepi32_mask(raw) : _mm512_movepi64_mask(raw);
#elif defined(TSEXTEND_X86)
  return kNarrow ? TSEXTEND_X86(movemask_ps)(std::bit_cast<Floats>(mask))
                 : TSEXTEND_X86(movemask_pd)(std::bit_cast<Doubles>(mask));
#elif defined(TSEXTEND_NEON)
  const Uint32s places = kNarrow ? Uint32s{1, 2, 4, 8} : Uint32s{1, 0, 2, 0};
  return vaddvq_u32(std::bit_cast<Uint32s>(mask) & places);
#else
  std::uint32_t bits = 0;
  for (int i = 0; i < kLanes<Mask>; ++i) bits |= (mask[i] != 0 ? 1U : 0U) << i;
  return bits;
#endif
}

TSEXTEND_INLINE bool any(bool condition) { return condition; }

template <Vector Mask>
TSEXTEND_INLINE bool any(Mask mask) {
#if defined(__AVX512F__)
  return _mm512_movepi8_mask(std::bit_cast<__m512i>(mask)) != 0;
#elif defined(__AVX2__)
  return _mm256_movemask_epi8(std::bit_cast<__m256i>(mask)) != 0;
#elif defined(__SSE2__)
  return _mm_movemask_epi8(std::bit_cast<__m128i>(mask)) != 0;
#elif defined(TSEXTEND_NEON)
  return vmaxvq_u32(std::bit_cast<Uint32s>(mask)) != 0;
#else
  const auto words = std::bit_cast<Uint64s>(mask);
  return (words[0] | words[1]) != 0;
#endif
}

// Returns any(a < b) for unsigned lanes. Written that way, it would make AVX-512 convert its mask
// to a vector and back.
template <Vector V>
TSEXTEND_INLINE bool any_below(V a, V b) {
#ifdef __AVX512F__
  const auto x = std::bit_cast<__m512i>(a);
  const auto y = std::bit_cast<__m512i>(b);
  return (sizeof a[0] == 2 ? _mm512_cmplt_epu16_mask(x, y) : _mm512_cmplt_epu32_mask(x, y)) != 0;
#else
  return any(a < b);
#endif
}

namespace detail {

// Returns the source of lane i, in one of the two results of swapping the off-diagonal S x S blocks
// of rows a and b.
template <int N, int S, bool Upper>
constexpr int swapped_lane(int i) {
  const bool from_b = (i & S) != 0;
  if (Upper) return from_b ? N + i : i + S;
  return from_b ? N + i - S : i;
}

template <int S, bool Upper, class V, int... I>
TSEXTEND_INLINE V swap_blocks(V a, V b, std::integer_sequence<int, I...> /*lanes*/) {
#ifdef __clang__
  return __builtin_shufflevector(a, b, swapped_lane<kLanes<V>, S, Upper>(I)...);
#else
  return __builtin_shuffle(a, b, decltype(a < b){swapped_lane<kLanes<V>, S, Upper>(I)...});
#endif
}

template <class V, int... I>
TSEXTEND_INLINE V reverse(V a, std::integer_sequence<int, I...> /*lanes*/) {
#ifdef __clang__
  return __builtin_shufflevector(a, a, (kLanes<V> - 1 - I)...);
#else
  return __builtin_shuffle(a, decltype(a < a){(kLanes<V> - 1 - I)...});
#endif
}

}  // namespace detail

template <Vector V>
TSEXTEND_INLINE V reversed(V a) {
  return detail::reverse(a, std::make_integer_sequence<int, kLanes<V>>{});
}

// Transposes each 2 x 2 square of S-lane blocks in two rows.
template <int S, class V>
TSEXTEND_INLINE std::array<V, 2> exchange_blocks(V a, V b) {
  constexpr auto kAll = std::make_integer_sequence<int, kLanes<V>>{};
  return {detail::swap_blocks<S, false>(a, b, kAll), detail::swap_blocks<S, true>(a, b, kAll)};
}

// Transposes a square of kLanes<V> vectors in registers.
template <class V, int S = kLanes<V> / 2>
TSEXTEND_INLINE void transpose(std::array<V, kLanes<V>>& rows) {
  if constexpr (S > 0) {
    unrolled<kLanes<V>>([&](auto i) TSEXTEND_LAMBDA {
      if constexpr ((i & S) == 0) {
        const auto exchanged = exchange_blocks<S>(rows[i], rows[i + S]);
        rows[i] = exchanged[0];
        rows[i + S] = exchanged[1];
      }
    });
    transpose<V, S / 2>(rows);
  }
}

}  // namespace tsextend
