// The Wald statistic for the differences between the conditions' cycles, with a different
// arrangement of the values in each lane.
//
// Let p hold the products of the values with the orthonormal columns of the regression, and let
// s_c^2 be the residual variance of condition c. Then
//
//   W = d' S^-1 d,  where  d = L p  and  S = sum over c of s_c^2 G_c.
//
// The rows of L span the differences of the cycles' coefficients. They are made orthonormal, so
// that the G_c sum to the identity.
#pragma once

#include <array>
#include <vector>

#include "cycle/compare/cells.hpp"
#include "cycle/periodogram/normal_equations.hpp"

namespace tsextend {

// T is double, or float for the prefilter. The cells of the regression are the conditions, in the
// order of their values. Intercepts are left out, since permuting within a condition does not
// change them.
template <class T>
struct WaldTables {
  Index conditions = 0;
  Index terms = 0;
  Index own_columns = 0;  // of each condition, for its trend and its cycle
  Index regressors = 0;
  Index columns = 0;  // both together, rounded up to an even number

  // A visit is a run of values that have the same row in the regression, and so can be summed
  // first.
  std::vector<Index> visit_ends;
  std::vector<Index> last_visits;  // the end of each condition's visits

  std::vector<T> entries;          // of the orthonormal columns, by visit and column
  std::vector<T> differences;      // L, by row, condition and column
  std::vector<T> covariances;      // the packed lower triangle of each G_c
  std::vector<T> regressor_grams;  // the products of the regressors' columns within each condition
  std::vector<T> inverse_degrees;  // of each condition

  Index scratch_size() const {
    const Index count = (conditions - 1) * terms;
    return conditions * (columns + 1) + regressors + count + packed(count, 0);
  }
};

WaldTables<double> make_wald_tables(const CellRegression& regression);
WaldTables<float> in_single_precision(const WaldTables<double>& tables);

// Writes p for `Width` vectors at once, to out[v x stride + condition x columns + column]. row(v,
// i) gives the value at position i of vector v.
template <int Width, class V, class Columns, class Row>
TSEXTEND_INLINE void project_conditions(const WaldTables<Element<V>>& tables, Columns columns,
                                        Row row, V* out, Index stride) {
  const Index* ends = tables.visit_ends.data();
  for (Index c = 0, first = 0; c < tables.conditions; first = tables.last_visits[c++]) {
    const Index last = tables.last_visits[c];
    for (Index j = 0; j < columns; j += 2) {
      std::array<V, std::size_t{2} * Width> sums;
      unrolled<2 * Width>([&](auto k) TSEXTEND_LAMBDA { sums[k] = V{}; });
      const Element<V>* entries = &tables.entries[first * columns + j];
      for (Index visit = first, i = first > 0 ? ends[first - 1] : 0; visit < last;
           ++visit, entries += columns) {
        std::array<V, Width> total;
        unrolled<Width>([&](auto v) TSEXTEND_LAMBDA { total[v] = row(v, i); });
        for (const Index end = ends[visit]; ++i < end;)
          unrolled<Width>([&](auto v) TSEXTEND_LAMBDA { total[v] += row(v, i); });
        unrolled<2 * Width>([&](auto k)
                                TSEXTEND_LAMBDA { sums[k] += total[k / 2] * entries[k % 2]; });
      }
      unrolled<2 * Width>(
          [&](auto k) TSEXTEND_LAMBDA { out[k / 2 * stride + c * columns + j + k % 2] = sums[k]; });
    }
  }
}

// Returns W, given p. residual_squares(c, explained) returns the residual sum of squares of a
// condition, given what the regression explains of it. `work` has room for scratch_size() vectors.
template <class V, class Conditions, class Terms, class Columns, class Regressors, class Left>
TSEXTEND_INLINE V wald_statistic(const WaldTables<Element<V>>& tables, Conditions conditions,
                                 Terms terms, Columns columns, Regressors regressors,
                                 const V* __restrict p, Left residual_squares, V* __restrict work) {
  const Index count = (conditions - 1) * terms;
  const Index entries = packed(count, 0);
  V* matrix = work;
  V* d = matrix + entries;
  V* shared = d + count;
  for (Index e = 0; e < regressors; ++e) {
    shared[e] = V{};
    for (Index c = 0; c < conditions; ++c) shared[e] += p[c * columns + tables.own_columns + e];
  }
  for (Index i = 0; i < entries + count; ++i) work[i] = V{};
  for (Index c = 0; c < conditions; ++c) {
    const V* own = p + c * columns;
    V explained{};
    for (Index j = 0; j < (regressors > 0 ? tables.own_columns : columns); ++j)
      explained += own[j] * own[j];
    for (Index e = 0; e < regressors; ++e) {
      V part = own[tables.own_columns + e] * 2;
      for (Index f = 0; f < regressors; ++f)
        part -= shared[f] * tables.regressor_grams[(c * regressors + e) * regressors + f];
      explained += part * shared[e];
    }
    const V variance = residual_squares(c, explained) * tables.inverse_degrees[c];
    for (Index i = 0; i < entries; ++i) matrix[i] += variance * tables.covariances[c * entries + i];
    for (Index i = 0; i < count; ++i) {
      for (Index j = 0; j < columns; ++j)
        d[i] += own[j] * tables.differences[(i * conditions + c) * columns + j];
    }
  }
  // Gaussian elimination leaves one square for each pivot.
  V statistic{};
  for (Index k = 0; k < count; ++k) {
    const V inverse = 1 / matrix[packed(k, k)];
    statistic += d[k] * d[k] * inverse;
    for (Index i = k + 1; i < count; ++i) {
      const V multiplier = matrix[packed(i, k)] * inverse;
      d[i] -= multiplier * d[k];
      for (Index j = k + 1; j <= i; ++j) matrix[packed(i, j)] -= multiplier * matrix[packed(j, k)];
    }
  }
  return statistic;
}

// Writes W for `Width` vectors. residual_squares also takes the number of the vector first.
// `scratch` has room for Width x scratch_size() vectors.
template <int Width, class V, class Row, class Left>
TSEXTEND_INLINE void wald_statistics(const WaldTables<Element<V>>& tables, Row row,
                                     Left residual_squares, V* scratch, V* out) {
  const auto run = [&](auto conditions, auto terms, auto columns, auto regressors, V* p, V* work)
                       TSEXTEND_LAMBDA {
                         project_conditions<Width>(tables, columns, row, p, conditions * columns);
                         for (Index v = 0; v < Width; ++v) {
                           const auto left = [&](Index c, V explained) TSEXTEND_LAMBDA {
                             return residual_squares(v, c, explained);
                           };
                           out[v] = wald_statistic(tables, conditions, terms, columns, regressors,
                                                   p + v * conditions * columns, left, work);
                         }
                       };
  if (tables.conditions == 2 && tables.columns == 2) {
    // With these sizes fixed, all the work stays in registers.
    std::array<V, 5> work;
    return run(Fixed<2>{}, Fixed<2>{}, Fixed<2>{}, Fixed<0>{}, scratch, work.data());
  }
  run(tables.conditions, tables.terms, tables.columns, tables.regressors, scratch,
      scratch + Width * tables.conditions * tables.columns);
}

}  // namespace tsextend
