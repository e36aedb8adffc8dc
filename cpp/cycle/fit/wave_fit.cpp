#include "cycle/fit/wave_fit.hpp"

#include "base/simd/dot.hpp"
#include "cycle/power/fourier_sums.hpp"

namespace tsextend {

void WaveFit::make_columns(LocalBasis& basis) {
  const Index count = design().columns();
  size_ = design().size();
  basis.build(design(), *metric_, splat<Doubles>(frequency_));
  amplification_ = basis.amplification()[0];
  columns_.resize(count * size_);
  recipes_.resize(count * count);
  rank_ = 0;
  for (Index j = 0; j < count; ++j) {
    for (Index i = 0; i < size_; ++i) columns_[j * size_ + i] = basis.column(j)[i][0];
    for (Index k = 0; k < count; ++k) recipes_[j * count + k] = basis.recipe(j)[k][0];
    rank_ += dot(column(j), column(j), size_) > 0 ? 1 : 0;
  }
  sinusoid_.resize(2 * size_);
  sinusoid_at(design().sampling.times, frequency_, sinusoid_.data(), sinusoid_.data() + size_);
}

void WaveFit::fit(const std::shared_ptr<SharedDesign>& shared, const Residuals& of_baseline,
                  double frequency, LocalBasis& basis) {
  has_new_columns_ = shared != shared_ || frequency != frequency_ ||
                     of_baseline.metric != metric_ || !metric_->is_plain();
  if (has_new_columns_) {
    shared_ = shared;
    metric_ = of_baseline.metric;
    frequency_ = frequency;
    make_columns(basis);
  }
  const Index count = design().columns();
  wave.coefficients.assign(count, 0);
  residuals.assign(of_baseline.z, of_baseline.z + size_);
  for (Index j = 0; j < count; ++j) {
    const double part = dot(column(j), residuals.data(), size_);
    add_multiple(residuals.data(), -part, column(j), size_);
    add_multiple(wave.coefficients.data(), part, recipe(j), count);
  }
}

}  // namespace tsextend
