// Weights that turn the ordinary periodogram into a close approximation of the generalised one.
//
// Under noise with the whitening W, let z be the whitened residuals of the baseline, with a norm of
// 1, and let u = W'z. Let Q_k hold the cosine and sine of harmonic k, made orthonormal under equal
// errors. The power of a single column q is exactly <q, u>^2 / g, where g is the sum of squares
// that the baseline leaves of W q. The columns of different harmonics and phases stay nearly
// orthogonal after whitening, so the power of the cycle is close to
//
//   sum over k of |Q_k' u|^2 / g_k,    where g_k is the mean of g over the columns of Q_k.
//
// One fast periodogram of u therefore serves any noise model. The exact power would need the
// product of every sinusoid with a dense matrix.
#pragma once

#include <vector>

#include "cycle/model/design.hpp"

namespace tsextend {

// Returns 1 / g_k, by frequency and harmonic. On a grid, g is computed at some frequencies and is
// interpolated between them.
std::vector<float> frequency_weights(const Design& design, const Whitening& whitening);

}  // namespace tsextend
