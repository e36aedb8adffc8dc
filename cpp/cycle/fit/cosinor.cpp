#include "cycle/fit/cosinor.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

#include "base/simd/vector_math.hpp"

namespace tsextend {

bool Cosinor::serves(const WaveFit& cycle) {
  // A longer series gains little, and by itself it would waste all lanes but one.
  constexpr Index kLongest = 1024;
  const Design& design = cycle.design();
  return design.trials.listed.size() == 1 && design.harmonics == 1 && cycle.rank() == 2 &&
         design.sampling.groups.size() == 1 && design.size() <= kLongest &&
         !cycle.shared_design()->noise_of_values->has_own_weights() &&
         !cycle.shared_design()->noise->is_estimated();
}

void Cosinor::set_design(const WaveFit& cycle) {
  if (shared_ == cycle.shared_design()) return;
  shared_ = cycle.shared_design();
  size_ = cycle.design().size();
  period_ = 1 / cycle.frequency();
  centre_phase_ = std::fmod(cycle.design().sampling.centre, period_) / period_;
  columns_.assign(cycle.column(0), cycle.column(0) + 2 * size_);
  const auto count = static_cast<double>(size_);
  for (Index j = 0; j < 2; ++j) {
    for (Index k = 0; k < 2; ++k) r_inverse_[j][k] = cycle.r_inverse(j)[k] / std::sqrt(count);
    const double* wave = j == 0 ? cycle.cosines() : cycle.sines();
    mean_wave_[j] = std::accumulate(wave, wave + size_, 0.0) / count;
  }
  values_.reserve(size_);
}

void Cosinor::fit() {
  const Index size = size_;
  const auto count = static_cast<double>(size);
  Doubles* __restrict y = values_.data();
  const double* first = columns_.data();
  const double* second = first + size;
  // The differences from the first value are exact in a series that lies far from zero.
  const Doubles origin = y[0];
  Doubles largest{};
  Doubles sum{};
  for (Index t = 0; t < size; ++t) {
    largest = larger(abs(y[t]), largest);
    sum += y[t] -= origin;
  }
  const Doubles mean = sum / count;
  for (Index t = 0; t < size; ++t) y[t] -= mean;
  // A trend may cancel most of the values, and a second pass then removes what rounding has left.
  const OrthonormalColumns& baseline = shared_->design.baseline();
  for (int pass = 0; pass < 2 && baseline.count() > 1; ++pass) baseline.remove_from(y);

  Doubles squares{};
  std::array<Doubles, 2> along{};
  for (Index t = 0; t < size; ++t) {
    squares += y[t] * y[t];
    along = {along[0] + y[t] * first[t], along[1] + y[t] * second[t]};
  }
  Doubles left{};
  for (Index t = 0; t < size; ++t) {
    const Doubles residual = y[t] - along[0] * first[t] - along[1] * second[t];
    left += residual * residual;
  }
  largest_ = largest;
  deviation_ = sqrt(squares / count);
  power_ = smaller((along[0] * along[0] + along[1] * along[1]) / squares, splat<Doubles>(1));
  standing_ = lane_bits((squares > 1e-200) & (squares < 1e200) & (deviation_ > 1e-10 * largest) &
                        (power_ > 1e-20));
  estimate(along, left, origin + mean);
}

void Cosinor::estimate(std::array<Doubles, 2> along, Doubles left, Doubles mean) {
  const auto& [first, second] = r_inverse_;
  const Doubles a = along[0] * first[0] + along[1] * second[0];
  const Doubles b = along[0] * first[1] + along[1] * second[1];
  amplitude_ = sqrt(a * a + b * b);
  baseline_ = mean - a * mean_wave_[0] - b * mean_wave_[1];

  const Doubles inverse = 1 / amplitude_;
  const Doubles variance = left * (1 / shared_->design.degrees_of_freedom(2));
  const auto error_along = [&](Doubles x, Doubles y) {
    const Doubles of_first = x * first[0] + y * first[1];
    const Doubles of_second = x * second[0] + y * second[1];
    return sqrt(variance * (of_first * of_first + of_second * of_second));
  };
  constexpr double kPerRadian = std::numbers::inv_pi / 2;
  amplitude_error_ = error_along(a * inverse, b * inverse);
  peak_time_error_ = error_along(-b * inverse, a * inverse) * inverse * (kPerRadian * period_);

  // The phase of the peak lies between -1.5 and 1.5 periods, and is moved into the first period.
  Doubles phase = centre_phase_ + angle_lanes(b, a) * kPerRadian;
  for (int turn = 0; turn < 2; ++turn) phase = phase < 0 ? phase + 1 : phase;
  peak_time_ = period_ * (phase >= 1 ? phase - 1 : phase);
}

void Cosinor::write_estimates(Index lane, CycleFit& out) const {
  out.amplitude = amplitude_[lane];
  out.amplitude_error = amplitude_error_[lane];
  out.peak_time = peak_time_[lane];
  out.peak_time_error = peak_time_error_[lane];
  out.baseline = baseline_[lane];
}

void Cosinor::write_residuals(Index lane, std::vector<double>& out) const {
  const double factor = 1 / (deviation_[lane] * std::sqrt(static_cast<double>(size_)));
  out.resize(size_);
  for (Index t = 0; t < size_; ++t) out[t] = values_[t][lane] * factor;
}

}  // namespace tsextend
