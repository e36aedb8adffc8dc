#include "cycle/periodogram/sinusoid_basis.hpp"

#include <algorithm>

#include "cycle/model/phasor.hpp"

namespace tsextend {

Doubles frequencies_at(const TrialFrequencies& trials, std::span<const Index> numbers) {
  return lanes_of([&](Index i) { return trials[numbers[std::min(i, std::ssize(numbers) - 1)]]; });
}

Doubles SinusoidBasis::power(const double* z) const {
  Doubles total{};
  for (Index j = 0; j < count_; ++j) {
    const Doubles part = along(j, z);
    total += part * part;
  }
  return smaller(total, splat<Doubles>(1));
}

void SinusoidBasis::fill(const Design& design, Doubles frequencies) {
  const double scale = design.uniform.scale()[0];
  const double* times = design.sampling.times.data();
  for (Index j = 0; j < count_; j += 2, poller_.tick(8 * size_)) {
    const Doubles multiple = frequencies * (1 + static_cast<double>(j) / 2);
    Doubles* __restrict cosines = writable(j);
    Doubles* __restrict sines = writable(j + 1);
    for (Index i = 0, size = size_; i < size; ++i) {
      const auto [re, im] = phasor(multiple, splat<Doubles>(times[i]));
      cosines[i] = re * scale;
      sines[i] = im * scale;
    }
  }
  for (Index j = 0; j < count_; ++j) {
    std::fill_n(writable(j) + size_, count_, Doubles{});
    writable(j)[size_ + j] += 1;
  }
}

void SinusoidBasis::whiten(const Whitening& whitening, double factor) {
  for (Index j = 0; j < count_; ++j) {
    Doubles* values = writable(j);
    for (Index i = 0; i < size_; ++i) values[i] *= factor;
    whitening.filter().whiten(values, values);
  }
}

// Subtracts from column j its projections on the baseline and on the first `earlier` columns.
void SinusoidBasis::project(const Whitening& whitening, Index j, Index earlier) {
  Doubles* values = writable(j);
  whitening.baseline().remove_from(values);
  for (Index k = 0; k < earlier; ++k)
    add_multiple(values, -inner(values, column(k)), column(k), stride_);
  poller_.tick(size_ * (whitening.baseline().layers() + earlier));
}

// Rotates the cosine and sine of a harmonic to their principal axes, which makes the first as long
// as possible. This is the time shift of Lomb and Scargle. It makes the choice of a column to drop
// independent of the origin of time.
void SinusoidBasis::rotate_pair(Index first) {
  Doubles* __restrict a = writable(first);
  Doubles* __restrict b = writable(first + 1);
  const Doubles excess = (inner(a, a) - inner(b, b)) / 2;
  const Doubles cross = inner(a, b);
  const Doubles major = abs(excess) + sqrt(excess * excess + cross * cross) + 1e-100;
  const Doubles inverse = 1 / sqrt(major * major + cross * cross);
  const Doubles cosine = (excess < 0 ? cross : major) * inverse;
  const Doubles sine = (excess < 0 ? major : cross) * inverse;
  for (Index i = 0, stride = stride_; i < stride; ++i) {
    const Doubles rotated = cosine * a[i] + sine * b[i];
    b[i] = cosine * b[i] - sine * a[i];
    a[i] = rotated;
  }
}

void SinusoidBasis::orthonormalise(const Whitening& whitening, Doubles least_norm) {
  for (Index j = 0; j < count_; ++j) {
    if (j % 2 == 0) {
      project(whitening, j, j);
      project(whitening, j + 1, j);
      rotate_pair(j);
    }
    // A column that has lost 90% of its norm is no longer orthogonal to working precision, so it is
    // projected again. If it then loses as much once more, it holds nothing but rounding.
    Doubles* values = writable(j);
    Doubles norm = sqrt(inner(values, values));
    if (!whitening.is_uniform() || any(norm < 0.1)) {
      const Doubles before = norm;
      project(whitening, j, j);
      const Doubles after = sqrt(inner(values, values));
      norm = after < 0.1 * before ? Doubles{} : after;
    }
    const Doubles factor = norm > least_norm ? 1 / norm : Doubles{};
    for (Index i = 0, stride = stride_; i < stride; ++i) values[i] *= factor;
  }
}

// Columns are first made orthonormal under equal errors. So the times alone decide which are
// dropped, and all draws of a test have the same columns.
void SinusoidBasis::build(const Design& design, const Whitening& whitening, Doubles frequencies) {
  const Sampling& sampling = design.sampling;
  size_ = design.size();
  count_ = design.columns();
  stride_ = size_ + count_;
  columns_.reserve(count_ * stride_);
  fill(design, frequencies);
  // A column is dropped if its norm is under four times the rounding of the phase. The floor of
  // 1e-7 allows for rounding that the times no longer show, as in a Julian date less an epoch.
  const Doubles noise =
      frequencies * (4 * sampling.phase_error(static_cast<double>(design.harmonics)));
  orthonormalise(design.uniform,
                 smaller(larger(noise, splat<Doubles>(1e-7)), splat<Doubles>(1e-2)));
  variance_inflation_ = Doubles{};
  for (Index j = 0; j < count_; ++j) variance_inflation_ += dot(r_inverse(j), r_inverse(j), count_);
  if (whitening.is_uniform()) return;
  whiten(whitening, 1 / design.uniform.scale()[0]);
  orthonormalise(whitening, splat<Doubles>(1e-13));
}

}  // namespace tsextend
