// Gauss-Legendre quadrature. The rule with n nodes, which are the roots of the Legendre polynomial
// P_n, integrates polynomials of degree 2 n - 1 exactly. On (-1, 1), the weight of node x is
//
//   2 / ((1 - x^2) P_n'(x)^2).
#pragma once

#include "base/index.hpp"

namespace tsextend {

// Returns the smallest number of nodes, at least `wanted`, that legendre_nodes() can lay out.
Index legendre_count(Index wanted);

// Writes `count` increasing nodes on the interval from `lower` to `lower + width`, and their
// weights. A long rule is made of several equal panels.
void legendre_nodes(double lower, double width, Index count, double* nodes, double* weights);

}  // namespace tsextend
