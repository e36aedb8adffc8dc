#include "arma/conditional/covariance.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <atomic>
#include <cmath>
#include <memory>

#include "arma/kalman/smoother.hpp"
#include "arma/kalman/square_root_smoother.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

using Eigen::MatrixXd;

// Writes the covariances of the positions rows[begin, end) with all of `columns`.
void fill_rows(const std::vector<double>& gamma, const std::vector<Index>& rows, Index begin,
               Index end, const std::vector<Index>& columns, double* out) {
  for (Index i = begin; i < end; ++i) {
    for (const Index column : columns) *out++ = gamma[std::abs(rows[i] - column)];
  }
}

void mirror_upper_triangle(Index size, double* matrix) {
  for_rows(size, 2 * static_cast<double>(size), [&](Index begin, Index end) {
    for (Index j = 0; j < end; ++j) {
      for (Index i = std::max(begin, j + 1); i < end; ++i)
        matrix[i * size + j] = matrix[j * size + i];
    }
  });
}

// Computes the Schur complement directly. A variance is then a difference, whose error is about one
// rounding of gamma(0) (1 + |w|^2), for the regression weights w. Returns false, with nothing
// written, unless that leaves eleven digits of each variance.
bool by_cholesky(const std::vector<double>& gamma, const std::vector<Index>& given,
                 const std::vector<Index>& free, double* out) {
  const Index c = std::ssize(given);
  const Index f = std::ssize(free);
  struct Block {
    MatrixXd matrix;
    Eigen::LLT<MatrixXd> cholesky;
    bool usable = false;
  };
  const auto block = std::make_shared<Block>();
  block->matrix.resize(c, c);
  fill_rows(gamma, given, 0, c, given, block->matrix.data());
  const auto factorise = [block] {
    block->cholesky.compute(block->matrix);
    block->usable = block->cholesky.info() == Eigen::Success && block->cholesky.rcond() > 1e-6;
  };
  if (c > 500) {
    run_abandonable(factorise);
  } else {
    factorise();
  }
  if (!block->usable) return false;

  MatrixXd whitened(c, f);
  std::atomic<bool> cancels = false;
  for_rows(f, static_cast<double>(c * c) / 4, [&](Index begin, Index end) {
    if (cancels) return;
    fill_rows(gamma, free, begin, end, given, &whitened(0, begin));
    auto part = whitened.middleCols(begin, end - begin);
    block->cholesky.matrixL().solveInPlace(part);
    const MatrixXd weights = block->cholesky.matrixU().solve(part);
    for (Index i = 0; i < end - begin; ++i) {
      const double variance = gamma[0] - part.col(i).squaredNorm();
      if (!(gamma[0] * (1 + weights.col(i).squaredNorm()) < 1e5 * variance)) cancels = true;
    }
  });
  if (cancels) return false;
  for_rows(f, static_cast<double>(c * f) / 8, [&](Index begin, Index end) {
    fill_rows(gamma, free, begin, end, free, out + begin * f);
    Eigen::Map<MatrixXd>(out, f, f).block(begin, begin, f - begin, end - begin).noalias() -=
        whitened.rightCols(f - begin).transpose() * whitened.middleCols(begin, end - begin);
  });
  return true;
}

}  // namespace

void conditional_covariance(const StateSpace& space, const Pattern& given,
                            const std::vector<Index>& free, double* out) {
  if (free.empty()) return;
  const Index size = std::ssize(free);
  std::vector<Index> conditions;
  for (Index t = 0; t < std::ssize(given); ++t) {
    if (given[t] != 0) conditions.push_back(t);
  }
  const auto autocovariances = [&] {
    std::vector<double> gamma(given.size());
    space.process.autocovariance(std::ssize(gamma), gamma.data());
    return gamma;
  };
  if (conditions.empty()) {
    const std::vector<double> gamma = autocovariances();
    for_rows(size, static_cast<double>(size), [&](Index begin, Index end) {
      fill_rows(gamma, free, begin, end, free, out + begin * size);
    });
    return;
  }

  const auto c = static_cast<double>(conditions.size());
  const auto f = static_cast<double>(size);
  const auto r = static_cast<double>(space.order);
  // These are rough times in nanoseconds. The limit of 4,096 keeps C_gg within 128 MB.
  const double dense_cost = (c * c * c / 3 + 2 * c * c * f + c * f * f) / 8;
  const double smoothing_cost = static_cast<double>(given.size()) * (100 + r * (f / 2 + 4 * r));
  const bool dense = dense_cost < smoothing_cost && c <= 4096;
  if (!dense || !by_cholesky(autocovariances(), conditions, free, out)) {
    const bool is_magnified = magnifies_rounding(space, given);
    // this throws if even 32 digits would not be enough
    if (is_magnified) Smoother(space).set_pattern(given);
    smooth_by_square_roots(space, given, is_magnified, {.chosen = free, .covariances = out});
  }
  mirror_upper_triangle(size, out);
}

}  // namespace tsextend
