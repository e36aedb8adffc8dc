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
  Index replicates = 0;            // the size of every visit, or 0 if they differ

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

// Writes p for `Width` vectors at once, by vector, condition and column. row(v, i) gives the value
// at position i of vector v. `replicates` is the size of every visit, or 0 if they may differ.
template <int Width, class V, class Conditions, class Columns, class Replicates, class Row>
TSEXTEND_INLINE void project_conditions(const WaldTables<Element<V>>& tables, Conditions conditions,
                                        Columns columns, Replicates replicates, Row row, V* out) {
  const Index stride = conditions * columns;
  const Index* ends = tables.visit_ends.data();
  for (Index c = 0, first = 0; c < conditions; first = tables.last_visits[c++]) {
    const Index last = tables.last_visits[c];
    for (Index j = 0; j < columns; j += 2) {
      std::array<V, std::size_t{2} * Width> sums;
      unrolled<2 * Width>([&](auto k) TSEXTEND_LAMBDA { sums[k] = V{}; });
      const Element<V>* entries = &tables.entries[first * columns + j];
      for (Index visit = first, i = first > 0 ? ends[first - 1] : 0; visit < last;
           ++visit, entries += columns) {
        const Index size = replicates > 0 ? replicates : ends[visit] - i;
        std::array<V, Width> total;
        unrolled<Width>([&](auto v) TSEXTEND_LAMBDA { total[v] = in_register(row(v, i)); });
        for (Index k = 1; k < size; ++k)
          unrolled<Width>([&](auto v) TSEXTEND_LAMBDA { total[v] += row(v, i + k); });
        i += size;
        unrolled<2 * Width>([&](auto k)
                                TSEXTEND_LAMBDA { sums[k] += total[k / 2] * entries[k % 2]; });
      }
      unrolled<2 * Width>(
          [&](auto k) TSEXTEND_LAMBDA { out[k / 2 * stride + c * columns + j + k % 2] = sums[k]; });
    }
  }
}

// Writes the packed triangle of S and then d, given p. residual_squares(c, explained) returns the
// residual sum of squares of a condition, given what the regression explains of it.
template <class V, class Conditions, class Terms, class Columns, class Regressors, class Left>
TSEXTEND_INLINE void wald_equations(const WaldTables<Element<V>>& tables, Conditions conditions,
                                    Terms terms, Columns columns, Regressors regressors,
                                    const V* __restrict p, Left residual_squares,
                                    V* __restrict out) {
  const Index count = (conditions - 1) * terms;
  const Index entries = packed(count, 0);
  V* d = out + entries;
  V* shared = d + count;
  const auto add = [](V& sum, V term, bool is_first)
                       TSEXTEND_LAMBDA { sum = is_first ? term : sum + term; };
  for (Index e = 0; e < regressors; ++e) {
    for (Index c = 0; c < conditions; ++c)
      add(shared[e], p[c * columns + tables.own_columns + e], c == 0);
  }
  for (Index c = 0; c < conditions; ++c) {
    const V* own = p + c * columns;
    V explained = own[0] * own[0];
    for (Index j = 1; j < (regressors > 0 ? tables.own_columns : columns); ++j)
      explained += own[j] * own[j];
    for (Index e = 0; e < regressors; ++e) {
      V part = own[tables.own_columns + e] * 2;
      for (Index f = 0; f < regressors; ++f)
        part -= shared[f] * tables.regressor_grams[(c * regressors + e) * regressors + f];
      explained += part * shared[e];
    }
    const V variance = residual_squares(c, explained) * tables.inverse_degrees[c];
    for (Index i = 0; i < entries; ++i)
      add(out[i], variance * tables.covariances[c * entries + i], c == 0);
    for (Index i = 0; i < count; ++i) {
      for (Index j = 0; j < columns; ++j)
        add(d[i], own[j] * tables.differences[(i * conditions + c) * columns + j], c + j == 0);
    }
  }
}

// Returns d' S^-1 d from those equations, by Gaussian elimination in place.
template <class V>
TSEXTEND_INLINE V solve_wald(Index count, V* __restrict matrix) {
  V* d = matrix + packed(count, 0);
  if (count == 2) {  // This is the same with a single division.
    const V rest = d[1] * matrix[0] - d[0] * matrix[1];
    const V determinant = matrix[0] * matrix[2] - matrix[1] * matrix[1];
    return (d[0] * d[0] * determinant + rest * rest) / (matrix[0] * determinant);
  }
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

// Writes W for some groups of `Width` vectors. rows_from(first) returns the function row(v, i) for
// the group that starts at that vector. residual_squares also takes the number of the vector first.
// `scratch` has room for scratch_size() x vectors.
//
// Each stage runs on all the vectors before the next begins. Their chains of dependent operations
// are then short enough to overlap.
template <int Width, class V, class Rows, class Left>
TSEXTEND_INLINE void wald_statistics(const WaldTables<Element<V>>& tables, Index vectors,
                                     Rows rows_from, Left residual_squares, V* scratch, V* out) {
  const auto project = [&](auto conditions, auto columns, auto replicates) TSEXTEND_LAMBDA {
    for (Index first = 0; first < vectors; first += Width)
      project_conditions<Width>(tables, conditions, columns, replicates, rows_from(first),
                                scratch + first * conditions * columns);
  };
  const auto finish = [&](auto conditions, auto terms, auto columns,
                          auto regressors) TSEXTEND_LAMBDA {
    const Index count = (conditions - 1) * terms;
    const Index size = packed(count, 0) + count + regressors;
    V* equations = scratch + vectors * conditions * columns;
    for (Index v = 0; v < vectors; ++v) {
      const auto left = [&](Index c, V explained)
                            TSEXTEND_LAMBDA { return residual_squares(v, c, explained); };
      wald_equations(tables, conditions, terms, columns, regressors,
                     scratch + v * conditions * columns, left, equations + v * size);
    }
    for (Index v = 0; v < vectors; ++v) out[v] = solve_wald(count, equations + v * size);
  };
  // The usual sizes are constants, so that the loops over them unroll.
  constexpr Fixed<2> kTwo;
  if (tables.conditions != 2 || tables.columns != 2) {
    project(tables.conditions, tables.columns, Fixed<0>{});
    return finish(tables.conditions, tables.terms, tables.columns, tables.regressors);
  }
  switch (Width > 1 ? tables.replicates : 0) {
    case 1:
      project(kTwo, kTwo, Fixed<1>{});
      break;
    case 2:
      project(kTwo, kTwo, Fixed<2>{});
      break;
    case 3:
      project(kTwo, kTwo, Fixed<3>{});
      break;
    default:
      project(kTwo, kTwo, Fixed<0>{});
  }
  finish(kTwo, kTwo, kTwo, Fixed<0>{});
}

}  // namespace tsextend
