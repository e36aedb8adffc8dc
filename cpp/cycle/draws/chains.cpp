#include "cycle/draws/chains.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/simd/dot.hpp"
#include "cycle/periodogram/normal_equations.hpp"
#include "cycle/periodogram/sinusoid_basis.hpp"
#include "engine/rare/recomputed_chains.hpp"
#include "engine/rare/summed_chains.hpp"

namespace tsextend {
namespace {

// A power that needs more sums than this is computed afresh instead.
constexpr Index kMostCycleSums = 128;

// Calls put(chain, position, j, entry) for each entry of the cycle's orthonormal columns under
// equal errors, at each chain's frequency.
template <class Put>
void each_column_entry(const Design& design, const PerChain<Index>& terms, SinusoidBasis& basis,
                       Put put) {
  for (Index first = 0; first < kChains; first += kDoubleLanes) {
    basis.build(design, design.uniform,
                frequencies_at(design.trials, std::span(terms).subspan(first)));
    for (Index j = 0; j < design.columns(); ++j) {
      for (Index t = 0; t < design.size(); ++t) {
        for (Index i = 0; i < kDoubleLanes; ++i) put(first + i, t, j, basis.column(j)[t][i]);
      }
    }
  }
}

// Returns the number of the baseline's columns that a permutation must refit.
Index refitted_columns(const Design& design) {
  return design.baseline().count() -
         design.first_refitted_layer * std::ssize(design.baseline().supports(0));
}

// The Form for SummedChains under equal errors. For permuted residuals z, with the cycle's
// orthonormal columns q_j and the refitted columns b_k of the baseline, the power is
//
//   sum <q_j, z>^2 / (1 - sum <b_k, z>^2).
template <class Columns, class Refitted>
class EqualErrorsPower {
 public:
  static constexpr Index kMostSums = std::is_same_v<Columns, Index> ? kMostCycleSums : 2;

  EqualErrorsPower(const ExchangeableResiduals& series, Columns columns, Refitted refitted)
      : design_(series.design()),
        residuals_(series.residuals.data()),
        columns_(columns),
        refitted_(refitted) {}

  Index features() const { return columns_ + refitted_; }
  Index firsts() const { return features(); }
  static constexpr Index seconds() { return 0; }
  double cost() const { return refitted_ > 0 ? 1 : 0; }
  const double* part(int /*which*/) const { return residuals_; }

  void fill(const PerChain<Index>& terms, double* out) {
    const Index n = design_.size();
    std::fill_n(out, kChains * n * features(), 0);
    each_column_entry(design_, terms, basis_, [&](Index chain, Index t, Index j, double entry) {
      out[(chain * n + t) * features() + j] = entry;
    });
    const OrthonormalColumns& baseline = design_.baseline();
    for (Index layer = design_.first_refitted_layer, j = columns_; layer < baseline.layers();
         ++layer) {
      for (const auto [begin, end] : baseline.supports(layer)) {
        for (Index chain = 0; chain < kChains; ++chain) {
          for (Index t = begin; t < end; ++t)
            out[(chain * n + t) * features() + j] = baseline[layer][t];
        }
        ++j;
      }
    }
  }

  TSEXTEND_INLINE Doubles value(const Doubles* sums) const {
    Doubles squares = sums[0] * sums[0];
    for (Index j = 1; j < columns_; ++j) squares += sums[j] * sums[j];
    if (refitted_ == 0) return squares;
    auto left = splat<Doubles>(1);
    for (Index j = columns_; j < features(); ++j) left -= sums[j] * sums[j];
    return left > 1e-12 ? squares / left : Doubles{};
  }

 private:
  const Design& design_;
  const double* residuals_;
  Columns columns_;
  Refitted refitted_;
  SinusoidBasis basis_;
};

// The Form for SummedChains when each value has its own weight w, and the baseline has only
// intercepts. The sums are the entries of the normal equations: those of w z q_j, then of w q_j
// q_k, and then of w q_j under each intercept. The total weight and the weighted mean under an
// intercept never change.
template <class Columns>
class WeightedPower {
 public:
  static constexpr Index kMostSums = kMostCycleSums;

  static Index sum_count(const Design& design) {
    return design.columns() * (1 + design.baseline().count()) + packed(design.columns(), 0);
  }

  WeightedPower(const ExchangeableResiduals& series, Columns columns)
      : design_(series.design()), columns_(columns), features_(sum_count(design_)) {
    Whitening whitening;
    whitening.assign(series.inverse_errors, design_.baseline());
    const double* scale = whitening.scale().data();
    for (Index i = 0; i < design_.size(); ++i) {
      parts_[1].push_back(scale[i] * scale[i]);
      parts_[0].push_back(parts_[1].back() * series.residuals[i]);
    }
    for (const auto [begin, end] : design_.baseline().supports(0))
      intercept_scales_.push_back(1 / std::sqrt(sum_of_squares(scale + begin, end - begin)));
    equations_.reserve(columns);
  }

  Index features() const { return features_; }
  Index firsts() const { return columns_; }
  Index seconds() const { return features_ - columns_; }
  double cost() const { return static_cast<double>(columns_ * features_) / 3; }
  const double* part(int which) const { return parts_[which].data(); }

  void fill(const PerChain<Index>& terms, double* out) {
    const Index n = design_.size();
    std::fill_n(out, kChains * n * features_, 0);
    each_column_entry(design_, terms, basis_, [&](Index chain, Index t, Index j, double entry) {
      double* own = out + (chain * n + t) * features_;
      own[j] = entry;
      for (Index k = 0; k <= j; ++k) own[columns_ + packed(j, k)] = entry * own[k];
    });
    for (Index chain = 0; chain < kChains; ++chain) {
      for (Index g = 0; const auto [begin, end] : design_.baseline().supports(0)) {
        for (Index t = begin; t < end; ++t) {
          double* own = out + (chain * n + t) * features_;
          for (Index j = 0; j < columns_; ++j) own[first_of(g) + j] = own[j] * intercept_scales_[g];
        }
        ++g;
      }
    }
  }

  TSEXTEND_INLINE Doubles value(const Doubles* sums) const {
    for (Index i = 0; i < packed(columns_, 0); ++i) equations_.gram(0, i) = sums[columns_ + i];
    // A dropped column is zero, and this keeps it from making the system singular.
    for (Index j = 0; j < columns_; ++j) equations_.gram(j, j) += 1e-100;
    for (Index g = 0; g < std::ssize(intercept_scales_); ++g)
      equations_.eliminate(columns_,
                           [&](Index j) TSEXTEND_LAMBDA { return sums[first_of(g) + j]; });
    return equations_.solve(columns_, [&](Index j) TSEXTEND_LAMBDA { return sums[j]; }).power;
  }

 private:
  Index first_of(Index intercept) const { return columns_ * (1 + intercept) + packed(columns_, 0); }

  const Design& design_;
  Columns columns_;
  Index features_;
  std::array<std::vector<double>, 2> parts_;
  std::vector<double> intercept_scales_;
  NormalEquations<Doubles> equations_;
  SinusoidBasis basis_;
};

// Fits the baseline and the cycle again to each arrangement.
class RefittedCycleChains final : public RecomputedChains {
 public:
  explicit RefittedCycleChains(const ExchangeableResiduals& series)
      : RecomputedChains(series.design().size(), cost_of(series)),
        series_(series),
        design_(series.design()),
        columns_(kChains * design_.columns() * design_.size()) {}

  void set_terms(const PerChain<Index>& terms) override {
    each_column_entry(design_, terms, basis_, [&](Index chain, Index t, Index j, double entry) {
      columns_[(chain * design_.columns() + j) * design_.size() + t] = entry;
    });
  }

 private:
  static double cost_of(const ExchangeableResiduals& series) {
    const Design& design = series.design();
    const Index degrees = design.baseline().layers();
    const Index passes = 3 * (1 + degrees) + design.columns() * (2 * degrees + design.columns());
    return static_cast<double>(passes * (design.size() + 24 * std::ssize(design.sampling.groups))) /
           4;
  }

  double power(const BaselineFit& null, const double* columns) {
    const Index n = design_.size();
    whitened_.reset(n);
    for (Index j = 0; j < design_.columns(); ++j) {
      null.whitening().whiten(columns + j * n, whitened_.next());
      whitened_.add(1e-26 * sum_of_squares(whitened_.next(), n), &null.whitening().baseline());
    }
    return whitened_.explained(null.z.data());
  }

  void compute(PerChain<double>& out) override {
    for (Index chain = 0; chain < kChains; ++chain) {
      std::copy_n(items(chain), design_.size(), permuter_.items(series_));
      out[chain] = power(permuter_.fit_permuted(series_),
                         &columns_[origin(chain) * design_.columns() * design_.size()]);
    }
  }

  const ExchangeableResiduals& series_;
  const Design& design_;
  Buffer<double> columns_;  // by origin, column and position
  OrthonormalColumns whitened_;
  ResidualPermuter permuter_;
  SinusoidBasis basis_;
};

template <class Form>
std::unique_ptr<Chains> summed_over(const ExchangeableResiduals& series, Form form) {
  return std::make_unique<SummedChains<Form>>(series.design().size(), std::move(form));
}

}  // namespace

std::unique_ptr<Chains> make_cycle_chains(const ExchangeableResiduals& series) {
  const Design& design = series.design();
  const Index columns = design.columns();
  const Index refitted = refitted_columns(design);
  if (!series.noise().has_own_weights()) {
    if (columns + refitted <= kMostCycleSums) {
      if (columns + refitted == 2)
        return summed_over(series, EqualErrorsPower(series, Fixed<2>{}, Fixed<0>{}));
      return summed_over(series, EqualErrorsPower(series, columns, refitted));
    }
  } else if (!series.is_refitted() && WeightedPower<Index>::sum_count(design) <= kMostCycleSums) {
    // The normal equations lose as many digits as the weights span, which may be six.
    const auto [least, most] = std::ranges::minmax(series.inverse_errors);
    if (most < 1e3 * least) {
      if (columns == 2) return summed_over(series, WeightedPower(series, Fixed<2>{}));
      return summed_over(series, WeightedPower(series, columns));
    }
  }
  return std::make_unique<RefittedCycleChains>(series);
}

}  // namespace tsextend
