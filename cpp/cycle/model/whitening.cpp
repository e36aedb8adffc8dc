#include "cycle/model/whitening.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace tsextend {

Whitening::Whitening(OrthonormalColumns baseline)
    : baseline_(std::move(baseline)), is_uniform_(true) {
  filter_.scale.assign(baseline_.size(), 1 / std::sqrt(static_cast<double>(baseline_.size())));
}

void Whitening::assign(std::span<const double> scale, const OrthonormalColumns& baseline) {
  filter_.resize(std::ssize(scale), 0);
  std::ranges::copy(scale, filter_.scale.begin());
  finish(baseline);
}

void Whitening::assign(const InnovationsFilter<Doubles>& lanes, int lane,
                       const OrthonormalColumns& baseline) {
  filter_.resize(lanes.size(), lanes.components);
  const auto pick = [lane](Doubles all) { return all[lane]; };
  std::ranges::transform(lanes.scale, filter_.scale.begin(), pick);
  std::ranges::transform(lanes.decay, filter_.decay.begin(), pick);
  std::ranges::transform(lanes.gain, filter_.gain.begin(), pick);
  finish(baseline);
}

void Whitening::finish(const OrthonormalColumns& baseline) {
  is_uniform_ = false;
  const double factor = 1 / std::sqrt(sum_of_squares(scale().data(), size()));
  for (double& each : filter_.scale) each *= factor;
  baseline_.reset(size());
  for (Index layer = 0; layer < baseline.layers(); ++layer) {
    whiten(baseline[layer], baseline_.next());
    baseline_.add_layer(baseline.supports(layer), 0);
  }
}

double Whitening::log_determinant() const {
  const double of_baseline = is_uniform_
                                 ? 2 * static_cast<double>(baseline_.count()) * std::log(scale()[0])
                                 : baseline_.log_gram_determinant();
  return of_baseline - 2 * sum_of_logs(scale());
}

}  // namespace tsextend
