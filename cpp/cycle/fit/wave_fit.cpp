#include "cycle/fit/wave_fit.hpp"

#include "base/simd/dot.hpp"
#include "cycle/model/fourier_sums.hpp"

namespace tsextend {

void WaveFit::make_columns(SinusoidBasis& basis) {
  const Index count = design().columns();
  size_ = design().size();
  basis.build(design(), *whitening_, splat<Doubles>(frequency_));
  variance_inflation_ = basis.variance_inflation()[0];
  columns_.resize(count * size_);
  r_inverse_.resize(count * count);
  rank_ = 0;
  for (Index j = 0; j < count; ++j) {
    for (Index i = 0; i < size_; ++i) columns_[j * size_ + i] = basis.column(j)[i][0];
    for (Index k = 0; k < count; ++k) r_inverse_[j * count + k] = basis.r_inverse(j)[k][0];
    rank_ += sum_of_squares(column(j), size_) > 0 ? 1 : 0;
  }
  sinusoid_.resize(2 * size_);
  sinusoid_at(design().sampling.times, frequency_, sinusoid_.data(), sinusoid_.data() + size_);
}

void WaveFit::fit(const std::shared_ptr<SharedDesign>& shared, const Residuals& of_baseline,
                  double frequency, SinusoidBasis& basis) {
  has_new_columns_ = shared != shared_ || frequency != frequency_ ||
                     of_baseline.whitening != whitening_ || !whitening_->is_uniform();
  if (has_new_columns_) {
    shared_ = shared;
    whitening_ = of_baseline.whitening;
    frequency_ = frequency;
    make_columns(basis);
  }
  const Index count = design().columns();
  wave.coefficients.assign(count, 0);
  residuals.assign(of_baseline.z, of_baseline.z + size_);
  for (Index j = 0; j < count; ++j) {
    const double part = dot(column(j), residuals.data(), size_);
    add_multiple(residuals.data(), -part, column(j), size_);
    add_multiple(wave.coefficients.data(), part, r_inverse(j), count);
  }
}

}  // namespace tsextend
