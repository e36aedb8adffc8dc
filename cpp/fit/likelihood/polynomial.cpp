#include "fit/likelihood/polynomial.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "arma/model/partials.hpp"
#include "base/simd/dot.hpp"

namespace tsextend {
namespace {

// These omit std::complex's care for infinities, which takes most of its time. The floor prevents
// division by zero.
Root product_of(Root a, Root b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}
double squared(Root z) { return z.real() * z.real() + z.imag() * z.imag(); }
Root reciprocal(Root z) { return std::conj(z) / std::max(squared(z), 1e-290); }

// Refines all roots of P(z) = z^n + c_1 z^(n-1) + ... + c_n together (Aberth, "Iteration methods
// for finding all zeros of a polynomial simultaneously", 1973). Each root z takes the step
//
//   z <- z - P / (P' - P x sum over the other roots w of 1 / (z - w)),
//
// until P(z) is within about three roundings of the sum of its terms' sizes, or for at most 200
// sweeps. At orders 2 to 8 this is 3 to 5 times faster than Eigen's eigenvalues of the companion
// matrix.
void refine_roots(std::span<const double> polynomial, std::span<Root> roots) {
  constexpr int kMostSweeps = 200;
  bool moved = true;
  for (int sweep = 0; sweep < kMostSweeps && moved; ++sweep) {
    moved = false;
    for (Root& z : roots) {
      const double radius = std::sqrt(squared(z));
      Root value = 1;
      Root slope = 0;
      double size = 1;
      for (const double coefficient : polynomial) {
        slope = product_of(slope, z) + value;
        value = product_of(value, z) + coefficient;
        size = size * radius + std::abs(coefficient);
      }
      if (squared(value) <= 0x1p-103 * size * size) continue;
      Root repulsion = 0;
      for (const Root& other : roots) repulsion += &other == &z ? 0 : reciprocal(z - other);
      z -= product_of(value, reciprocal(slope - product_of(value, repulsion)));
      moved = true;
    }
  }
}

}  // namespace

std::vector<Root> inverse_roots(std::span<const double> polynomial) {
  std::vector<Root> roots(polynomial.size());
  Index n = std::ssize(polynomial);
  while (n > 0 && polynomial[n - 1] == 0) --n;
  if (n == 1) roots[0] = -polynomial[0];
  if (n == 2) {
    const double half = -polynomial[0] / 2;
    const double discriminant = half * half - polynomial[1];
    const double width = std::copysign(std::sqrt(std::abs(discriminant)), half);
    roots[0] = discriminant < 0 ? Root(half, width) : half + width;
    roots[1] = discriminant < 0 ? Root(half, -width) : polynomial[1] / (half + width);
  }
  if (n <= 2) return roots;
  // The starts lie on a circle, and are rotated so that none is real or the conjugate of another.
  for (Index i = 0; i < n; ++i) {
    roots[i] = std::polar(
        0.9, (2 * std::numbers::pi * static_cast<double>(i) + 0.7) / static_cast<double>(n));
  }
  refine_roots(polynomial.first(n), std::span(roots).first(n));
  return roots;
}

void add_root(Polynomial& polynomial, Root z, bool with_conjugate) {
  const double first = with_conjugate ? -2 * z.real() : -z.real();
  const double second = with_conjugate ? squared(z) : 0;
  polynomial.resize(polynomial.size() + (with_conjugate ? 2 : 1));
  const auto at = [&](Index i) { return i >= 0 ? polynomial[i] : static_cast<double>(i == -1); };
  for (Index i = std::ssize(polynomial) - 1; i >= 0; --i) {
    polynomial[i] += first * at(i - 1) + second * at(i - 2);
  }
}

Polynomial product(std::span<const double> a, std::span<const double> b, Index lag) {
  Polynomial out(a.begin(), a.end());
  out.resize(a.size() + lag * b.size());
  for (Index j = 0; j < std::ssize(b); ++j) {
    double* shifted = &out[(j + 1) * lag - 1];
    shifted[0] += b[j];
    for (Index i = 0; i < std::ssize(a); ++i) shifted[i + 1] += b[j] * a[i];
  }
  return out;
}

void apply_polynomial(std::span<const double> polynomial, std::vector<double>& series) {
  const Index degree = std::min(std::ssize(polynomial), std::ssize(series));
  std::vector<double> out(series.begin() + degree, series.end());
  for (Index j = 0; j < degree; ++j) {
    if (polynomial[j] != 0)
      add_multiple(out.data(), polynomial[j], &series[degree - j - 1], std::ssize(out));
  }
  series = std::move(out);
}

void scale_roots(std::span<double> polynomial, double factor) {
  double power = 1;
  for (double& coefficient : polynomial) coefficient *= power *= factor;
}

bool is_inside(std::span<const double> polynomial, double radius) {
  // By Rouche's theorem, it is enough that z^n outweighs all other terms of P(z) at that radius.
  // Otherwise, the AR model with the inverse roots z / radius must be stationary.
  double others = 0;
  for (std::size_t i = polynomial.size(); i > 0; --i)
    others = (others + std::abs(polynomial[i - 1])) / radius;
  if (others < 1) return true;
  Polynomial partials(polynomial.begin(), polynomial.end());
  double power = -1;
  for (double& each : partials) each *= power /= radius;
  return to_partials(partials.data(), std::ssize(polynomial)) > 0;
}

void make_invertible(std::span<double> polynomial) {
  if (is_inside(polynomial, 1)) return;
  std::vector<Root> factors(polynomial.size() + 1);
  factors[0] = 1;
  for (const Root z : inverse_roots(polynomial)) {
    const Root inner = squared(z) > 1 ? z / squared(z) : z;
    for (std::size_t i = polynomial.size(); i > 0; --i)
      factors[i] -= product_of(inner, factors[i - 1]);
  }
  for (std::size_t i = 0; i < polynomial.size(); ++i) polynomial[i] = factors[i + 1].real();
}

}  // namespace tsextend
