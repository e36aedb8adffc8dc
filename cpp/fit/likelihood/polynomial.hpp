// Lag polynomials 1 + c_1 B + ... + c_n B^n, which are stored as c_1, ..., c_n. Their inverse roots
// are the z for which the polynomial is the product of the factors 1 - z B.
#pragma once

#include <complex>
#include <span>
#include <vector>

namespace tsextend {

using Polynomial = std::vector<double>;
using Root = std::complex<double>;

std::vector<Root> inverse_roots(std::span<const double> polynomial);

// Multiplies by 1 - z B and by its conjugate if `with_conjugate`. Otherwise z must be real.
void add_root(Polynomial& polynomial, Root z, bool with_conjugate);

// Multiplies every inverse root by `factor`.
void scale_roots(std::span<double> polynomial, double factor);

// Returns whether every inverse root lies inside this radius.
bool is_inside(std::span<const double> polynomial, double radius);

// Reflects the inverse roots that lie outside the unit circle, which only scales the spectrum.
void make_invertible(std::span<double> polynomial);

}  // namespace tsextend
