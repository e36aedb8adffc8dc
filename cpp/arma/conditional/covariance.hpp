// The covariance matrix of some free positions f of a process, given the values at other positions
// g:
//
//   C_ff - C_fg C_gg^-1 C_gf.
//
// A Cholesky factorisation of C_gg computes this where it is both quicker and accurate. Otherwise
// the square-root smoother does.
#pragma once

#include <algorithm>
#include <vector>

#include "arma/kalman/gains.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {

// Fills the square matrix for the standardised process at the increasing positions `free`, given
// those that `given` marks.
void conditional_covariance(const StateSpace& space, const Pattern& given,
                            const std::vector<Index>& free, double* out);

// Calls body(begin, end) on ranges of the rows of a square matrix, in parallel.
template <class Body>
void for_rows(Index size, double nanoseconds_per_row, Body body) {
  const Index rows = std::clamp<Index>(static_cast<Index>(2e6 / (1 + nanoseconds_per_row)), 4, 64);
  parallel({ceil_div(size, rows), static_cast<double>(size) * nanoseconds_per_row},
           [&](Tasks& tasks) {
             while (const auto task = tasks.next())
               body(*task * rows, std::min(size, (*task + 1) * rows));
           });
}

}  // namespace tsextend
