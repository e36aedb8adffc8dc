#include "cycle/compare/by_values.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/regression/sweep.hpp"

namespace tsextend {
namespace {

// A condition's residual sum of squares counts as at least this fraction of the total, so that one
// without any noise still gives a finite statistic.
constexpr double kLeastShare = 1e-11;

// Solves a positive definite system, and overwrites its matrix.
TSEXTEND_INLINE void solve_small(double* matrix, const double* right, Index size, double* out) {
  if (size > 2) {
    invert_definite(matrix, size);
    return multiply(matrix, right, size, out);
  }
  const double inverse = 1 / (matrix[0] * matrix[3] - matrix[1] * matrix[1]);
  out[0] = (matrix[3] * right[0] - matrix[1] * right[1]) * inverse;
  out[1] = (matrix[0] * right[1] - matrix[1] * right[0]) * inverse;
}

}  // namespace

void ValueComparison::check_design() {
  facts.units.resize(conditions);
  for (Index c = 0; c < std::ssize(regression.cells); ++c) {
    const Cell& cell = regression.cells[c];
    cell_of_[cell.condition] = c;
    facts.units[cell.condition] = cell.values.size();
  }
  for (Index condition = 0; condition < conditions; ++condition) {
    const Index c = cell_of_[condition];
    const double degrees = c < 0 ? 0 : regression.degrees_of_freedom(c);
    facts.degrees += degrees;
    const bool lacks_phases = c >= 0 && std::isinf(regression.cycle_variance(c));
    if (!lacks_phases && degrees > 0.5) continue;
    facts.failure = lacks_phases ? FailureReason::kTooFewPhases : FailureReason::kTooFewValues;
    facts.failed_condition = condition;
    return;
  }
}

ValueComparison::ValueComparison(CellRegression given, Index conditions)
    : Comparison(std::move(given), conditions), cell_of_(conditions, -1) {
  check_design();
  if (facts.failure != FailureReason::kNone) return;
  tables_ = make_wald_tables(regression);
  const Index width = regression.width();
  for (Index c = 0, visit = 0; c < conditions; ++c) {
    degrees_.push_back(regression.degrees_of_freedom(c));
    arrangements.add_block();
    for (; visit < tables_.last_visits[c]; ++visit)
      arrangements.add_class(tables_.visit_ends[visit] - arrangements.size());
    const auto [begin, end] = regression.cells[c].values;
    for (Index k = 0; k < width * width; ++k)
      weight_grams_.push_back(dot(regression.weights(k / width) + begin,
                                  regression.weights(k % width) + begin, end - begin));
  }
  facts.least_degrees = std::ranges::min(degrees_);
}

// Under the constraint d = 0, a fit that is weighted by given variances lowers p by Cov(p) L' S^-1
// d. The first fit is unweighted, and each later one takes the variances of the residuals before
// it.
template <class Conditions, class Terms, class Regressors>
void ValueComparison::add_differences(Conditions conditions, Terms terms, Regressors shared,
                                      const double* values, ConditionFit& fit,
                                      double* residuals) const {
  constexpr int kReweightings = 5;
  const OrthonormalColumns& columns = regression.columns();
  const Index count = (conditions - 1) * terms;
  const Index own = tables_.own_columns;
  const Index used = own + shared;
  fit.work.assign(count * (count + 2) + conditions * (used + 1) + shared, 0);
  double* matrix = fit.work.data();
  double* d = matrix + count * count;
  double* multipliers = d + count;
  double* variances = multipliers + count;
  double* changes = variances + conditions;  // by condition and column
  double* shared_change = changes + conditions * used;
  const auto row = [&](Index i, Index c) {
    return &tables_.differences[(i * conditions + c) * tables_.columns];
  };
  const auto gram = [&](Index c, Index e) {
    return &tables_.regressor_grams[(c * shared + e) * shared];
  };
  for (Index c = 0; c < conditions; ++c) {
    const auto [begin, end] = regression.cells[c].values;
    for (Index j = 0; j < used; ++j) {
      const double product = dot(columns[1 + j] + begin, values + begin, end - begin);
      for (Index i = 0; i < count; ++i) d[i] += row(i, c)[j] * product;
    }
    variances[c] = 1;
  }
  const double least =
      kLeastShare * (sum_of_squares(residuals, regression.size()) + sum_of_squares(d, count));
  if (least == 0) return;
  // The shared cycle leaves each condition this many more degrees of freedom than its own would.
  const double freed = static_cast<double>(count) / static_cast<double>(conditions);
  for (int round = 0; round <= kReweightings; ++round) {
    for (Index i = 0; i < count; ++i) {
      for (Index j = 0; j <= i; ++j) {
        double sum = 0;
        for (Index c = 0; c < conditions; ++c)
          sum += variances[c] * tables_.covariances[c * packed(count, 0) + packed(i, j)];
        matrix[j * count + i] = matrix[i * count + j] = sum;
      }
    }
    solve_small(matrix, d, count, multipliers);
    for (Index e = 0; e < shared; ++e) shared_change[e] = 0;
    for (Index c = 0; c < conditions; ++c) {
      for (Index j = 0; j < used; ++j) {
        double sum = 0;
        for (Index i = 0; i < count; ++i) sum += multipliers[i] * row(i, c)[j];
        changes[c * used + j] = variances[c] * sum;
      }
      for (Index e = 0; e < shared; ++e)
        shared_change[e] += dot(gram(c, e), changes + c * used + own, shared);
    }
    for (Index c = 0; c < conditions; ++c) {
      double squares = fit.variances[c] * degrees_[c];
      for (Index j = 0; j < own; ++j) squares += changes[c * used + j] * changes[c * used + j];
      for (Index e = 0; e < shared; ++e)
        squares += shared_change[e] * dot(gram(c, e), shared_change, shared);
      variances[c] = std::max(squares, least) / (degrees_[c] + freed);
    }
  }
  for (Index c = 0; c < conditions; ++c) {
    const auto [begin, end] = regression.cells[c].values;
    for (Index j = 0; j < own; ++j)
      add_multiple(residuals + begin, changes[c * used + j], columns[1 + j] + begin, end - begin);
  }
  for (Index e = 0; e < shared; ++e)
    add_multiple(residuals, shared_change[e], regression.regressor(e), regression.size());
}

void ValueComparison::fit(const double* values, double rounding, ConditionFit& out,
                          std::vector<double>& exchangeable) const {
  const Index n = regression.size();
  const Index width = regression.width();
  regression.fit(values, out.of_cells);
  out.estimates.resize(conditions * width);
  out.variances.resize(conditions);
  exchangeable.resize(n + conditions);
  double* residuals = exchangeable.data();
  std::ranges::copy(out.of_cells.residuals, residuals);
  const auto squares_of = [&](Index c) {
    return sum_of_squares(residuals + regression.cells[c].values.begin,
                          regression.cells[c].values.size());
  };
  for (Index c = 0; c < conditions; ++c) {
    std::copy_n(&out.of_cells.estimates[c * width], width,
                &out.estimates[regression.cells[c].condition * width]);
    out.variances[c] = squares_of(c) * tables_.inverse_degrees[c];
  }
  if (differences() == 2 && tables_.regressors == 0) {
    add_differences(Fixed<2>{}, Fixed<2>{}, Fixed<0>{}, values, out, residuals);
  } else {
    add_differences(conditions, tables_.terms, tables_.regressors, values, out, residuals);
  }
  const double norm = std::sqrt(sum_of_squares(residuals, n));
  const double factor = norm > rounding * std::sqrt(static_cast<double>(n)) ? 1 / norm : 0;
  for (Index i = 0; i < n; ++i) residuals[i] *= factor;
  for (Index c = 0; c < conditions; ++c) residuals[n + c] = squares_of(c);
}

// The weights of a cell are orthogonal to the regressors' columns within it, so the two parts of
// the variance add.
double ValueComparison::standard_error(ConditionFit& fit, const Contrast& contrast) const {
  const Index width = regression.width();
  const Index shared = tables_.regressors;
  const auto own_variance = [&](Index c, const double* gradient) {
    const double* gram = &weight_grams_[c * width * width];
    double sum = 0;
    for (Index k = 0; k < width; ++k, gram += width) {
      double row = gram[k] * gradient[k];
      for (Index j = 0; j < k; ++j) row += 2 * gram[j] * gradient[j];
      sum += row * gradient[k];
    }
    return fit.variances[c] * sum;
  };
  const Index cell = cell_of_[contrast.condition];
  const bool is_difference = contrast.of_reference != nullptr;
  double variance = own_variance(cell, contrast.gradient) +
                    (is_difference ? own_variance(cell_of_[0], contrast.of_reference) : 0);
  if (shared == 0) return std::sqrt(variance);
  fit.work.resize(shared);
  for (Index e = 0; e < shared; ++e) {
    fit.work[e] =
        dot(regression.couplings(cell, e), contrast.gradient, width) -
        (is_difference ? dot(regression.couplings(cell_of_[0], e), contrast.of_reference, width)
                       : 0);
  }
  for (Index c = 0; c < conditions; ++c) {
    for (Index e = 0; e < shared; ++e) {
      variance += fit.variances[c] * fit.work[e] *
                  dot(&tables_.regressor_grams[(c * shared + e) * shared], fit.work.data(), shared);
    }
  }
  return std::sqrt(variance);
}

Doubles ValueComparison::statistics(const double* exchangeable, const std::uint32_t* items,
                                    Index stride, Buffer<Doubles>& scratch) const {
  const double* squares = exchangeable + regression.size();
  const auto row = [&](Index /*vector*/, Index i) TSEXTEND_LAMBDA {
    return lanes_of([&](Index lane)
                        TSEXTEND_LAMBDA { return exchangeable[items[lane * stride + i]]; });
  };
  const auto left = [&](Index /*vector*/, Index c, Doubles explained) TSEXTEND_LAMBDA {
    return larger(squares[c] - explained, splat<Doubles>(kLeastShare));
  };
  Doubles wald;
  wald_statistics<1>(
      tables_, 1, [&](Index /*first*/) { return row; }, left,
      scratch.reserve(tables_.scratch_size()), &wald);
  return wald / (wald + facts.degrees);
}

}  // namespace tsextend
