// A pair of vectors of floats. They hold either real and imaginary parts, or two sets of real
// series. The operators therefore work on each half separately, and * is not the complex product.
#pragma once

#include "base/simd/lanes.hpp"

namespace tsextend {

struct FloatsPair {
  Floats re;
  Floats im;
};

TSEXTEND_INLINE FloatsPair operator+(FloatsPair a, FloatsPair b) {
  return {a.re + b.re, a.im + b.im};
}
TSEXTEND_INLINE FloatsPair operator-(FloatsPair a, FloatsPair b) {
  return {a.re - b.re, a.im - b.im};
}
TSEXTEND_INLINE FloatsPair operator*(FloatsPair a, FloatsPair b) {
  return {a.re * b.re, a.im * b.im};
}
TSEXTEND_INLINE FloatsPair operator/(FloatsPair a, FloatsPair b) {
  return {a.re / b.re, a.im / b.im};
}
TSEXTEND_INLINE FloatsPair operator*(FloatsPair a, float b) { return {a.re * b, a.im * b}; }
TSEXTEND_INLINE FloatsPair sqrt(FloatsPair a) { return {sqrt(a.re), sqrt(a.im)}; }
TSEXTEND_INLINE FloatsPair larger(FloatsPair a, FloatsPair b) {
  return {larger(a.re, b.re), larger(a.im, b.im)};
}
TSEXTEND_INLINE FloatsPair smaller(FloatsPair a, FloatsPair b) {
  return {smaller(a.re, b.re), smaller(a.im, b.im)};
}
TSEXTEND_INLINE FloatsPair abs(FloatsPair a) { return larger(FloatsPair{-a.re, -a.im}, a); }

}  // namespace tsextend
