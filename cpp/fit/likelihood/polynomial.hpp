// Lag polynomials 1 + c_1 B + ... + c_n B^n, which are stored as c_1, ..., c_n. Their inverse roots
// are the z for which the polynomial is the product of the factors 1 - z B.
#pragma once

#include <complex>
#include <span>
#include <vector>

#include "base/index.hpp"

namespace tsextend {

using Polynomial = std::vector<double>;
using Root = std::complex<double>;

std::vector<Root> inverse_roots(std::span<const double> polynomial);

// Multiplies by 1 - z B and by its conjugate if `with_conjugate`. Otherwise z must be real.
void add_root(Polynomial& polynomial, Root z, bool with_conjugate);

// Returns a(B) b(B^lag).
Polynomial product(std::span<const double> a, std::span<const double> b, Index lag);

// Replaces a series by a lag polynomial times the series, which is shorter by the degree. The
// result is NaN wherever it needs a gap.
void apply_polynomial(std::span<const double> polynomial, std::vector<double>& series);

// Multiplies every inverse root by `factor`.
void scale_roots(std::span<double> polynomial, double factor);

// Returns whether every inverse root lies inside this radius.
bool is_inside(std::span<const double> polynomial, double radius);

// Reflects the inverse roots that lie outside the unit circle, which only scales the spectrum.
void make_invertible(std::span<double> polynomial);

}  // namespace tsextend
