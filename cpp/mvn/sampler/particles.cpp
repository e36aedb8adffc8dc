#include "mvn/sampler/particles.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// The weights are normalised after this many draws. Each factor is above 1e-30, so a product of
// eight cannot underflow in double precision. One draw from the stream also gives eight shifts.
constexpr Index kStepsPerCheck = 8;
// The particles are resampled when their effective sample size falls below this fraction of their
// number. Resampling breaks up the lattice, so it is not done at every check.
constexpr double kResampleBelow = 0.6;

}  // namespace

// Each stage is a short loop of its own. In one long body, the processor would wait out the latency
// of every polynomial in turn.
template <class V>
template <Sides S>
void Particles<V>::draw(const Proposal::Step& step, LatticeCoordinate<V> lattice, bool is_last) {
  const T deviation = step.deviation;
  const T inverse_deviation = 1 / step.deviation;
  const T tilt = step.tilt;
  const T curvature = step.curvature;
  // No particle comes near a limit that is too far out for single precision.
  constexpr double kFar = kIsSingle<V> ? 1e6 : kInfinity;
  const T lower = std::max(step.limits.lower, -kFar);
  const T upper = std::min(step.limits.upper, kFar);
  const T width = std::min(step.limits.width, 2 * kFar);
  // A lower limit alone is an upper one on the mirrored value.
  const T sign = S == Sides::kTwo || step.limits.lower == -kInfinity ? 1 : -1;
  const T limit = sign > 0 ? upper : -lower;

  const Index count = vectors_;
  TruncatedNormal<V>* __restrict normals = normals_.data();
  V* __restrict factors = row(kFactor);
  V* __restrict exponents = row(kExponent);
  V* __restrict values = row(kValue);
  for (Index v = 0; v < count; ++v) {
    const V u = values[v] * inverse_deviation;
    TruncatedNormal<V>& normal = normals[v];
    S == Sides::kTwo ? normal.set(lower - u, upper - u, width) : normal.set(limit - sign * u);
    factors[v] *= normal.factor();
    exponents[v] += normal.exponent() + u * (curvature * u - tilt);
    values[v] = u - tilt;
  }
  if (is_last) return;
  for (Index v = 0; v < count; ++v) normals[v].template choose<S>(lattice.next());
  if (S == Sides::kTwo || step.stretch == 0) {
    for (Index v = 0; v < count; ++v) {
      values[v] = deviation * (values[v] + sign * normals[v].template quantile<S>());
    }
    return;
  }
  // On a side with no limit, the truncated distribution has a much longer tail than the guide.
  // Draws that never reach it would miss its mass, and their variance would not show that. So from
  // kTailStart standard deviations on, z moves outwards by stretch x depth^2. The weight gains the
  // Jacobian of that map, and the ratio of the normal densities.
  constexpr T kTailStart = 1.5;
  const T stretch = step.stretch;
  for (Index v = 0; v < count; ++v) {
    const V z = normals[v].template quantile<Sides::kOne>();
    const V depth = larger(smaller(normals[v].upper(), V{}) - kTailStart - z, V{});
    const V move = stretch * depth * depth;
    factors[v] *= 1 + 2 * stretch * depth;
    exponents[v] += move * (z - move / 2);
    values[v] = deviation * (values[v] + sign * (z - move));
  }
}

template <class V>
void Particles<V>::advance_state(const Proposal& proposal, Index t) {
  const InnovationsForm& form = proposal.form;
  const double* phi = form.phi.data();
  const double* gain = form.gain(t);
  const double* slope = proposal.lookahead.slopes(t + 1);
  const Index width = form.width(t + 1);
  const Index stride = stride_;
  for (Index first = 0; first < vectors_; first += kUnroll) {
    V* values = row(kValue) + first;
    V* state = row(kState) + first;
    std::array<V, kUnroll> prediction;
    std::array<V, kUnroll> error;
    std::array<V, kUnroll> centre{};
    unrolled<kUnroll>([&](auto v) TSEXTEND_LAMBDA {
      prediction[v] = state[v];
      error[v] = values[v] - prediction[v];
    });
    for (Index i = 0; i < width; ++i, state += stride) {
      const T carry = phi[i];
      const T response = gain[i];
      const T weight = slope[i];
      unrolled<kUnroll>([&](auto v) TSEXTEND_LAMBDA {
        const V next = state[stride + v] + carry * prediction[v] + response * error[v];
        state[v] = next;
        centre[v] += weight * next;
      });
    }
    unrolled<kUnroll>([&](auto v) TSEXTEND_LAMBDA { values[v] = centre[v]; });
  }
}

template <class V>
void Particles<V>::advance_history(const Proposal& proposal, Index t) {
  std::copy_n(row(kValue), vectors_, row(kState + t));
  std::array<T, kMostPivoted> weights;
  std::copy_n(&proposal.regressions[(t + 1) * proposal.form.size()], t + 1, weights.begin());
  const Index stride = stride_;
  for (Index first = 0; first < vectors_; first += kUnroll) {
    const V* earlier = row(kState) + first;
    std::array<V, kUnroll> centre{};
    for (Index s = 0; s <= t; ++s, earlier += stride) {
      unrolled<kUnroll>([&](auto v) TSEXTEND_LAMBDA { centre[v] += weights[s] * earlier[v]; });
    }
    unrolled<kUnroll>([&](auto v) TSEXTEND_LAMBDA { row(kValue)[first + v] = centre[v]; });
  }
}

// Folds the factors into the exponents. Leaves the weights, relative to the largest, in weights_.
template <class V>
typename Particles<V>::Weights Particles<V>::normalise_weights() {
  V* __restrict factors = row(kFactor);
  V* __restrict exponents = row(kExponent);
  V* __restrict weights = weights_.data();
  const Index count = vectors_;
  auto largest = splat<V>(-kInfinity);
  for (Index v = 0; v < count; ++v) {
    exponents[v] = larger(exponents[v] + log_lanes(factors[v]), splat<V>(-kInfinity));
    factors[v] = splat<V>(1.0);
    largest = larger(exponents[v], largest);
  }
  T top = largest[0];
  for (int i = 1; i < kLanes<V>; ++i) top = std::max<T>(top, largest[i]);
  if (!std::isfinite(top)) return {-kInfinity, 0, 1};

  V sums{};
  V squares{};
  for (Index v = 0; v < count; ++v) {
    weights[v] = exp_lanes(exponents[v] -= top);
    sums += weights[v];
    squares += weights[v] * weights[v];
  }
  const double sum = sum_of_lanes(sums);
  const double mean = sum / static_cast<double>(count * kLanes<V>);
  return {top, std::log(mean), mean * sum / sum_of_lanes(squares)};
}

// Does systematic resampling. Each particle marks the first position that its offspring take, and a
// running maximum fills in the rest, so nothing branches on the weights.
template <class V>
void Particles<V>::resample(Index states, double mean_weight, double uniform) {
  const Index count = vectors_ * kLanes<V>;
  T* weights = reinterpret_cast<T*>(weights_.data());
  const double scale = 1 / mean_weight;
  std::int32_t* ancestors = ancestors_.reserve(count + 1);
  std::fill_n(ancestors, count, 0);
  double position = uniform;
  for (Index i = 0; i < count; ++i) {
    ancestors[std::min(static_cast<Index>(position), count)] = static_cast<std::int32_t>(i);
    position += weights[i] * scale;
  }
  std::int32_t latest = 0;
  for (Index i = 0; i < count; ++i) ancestors[i] = latest = std::max(latest, ancestors[i]);

  std::fill_n(row(kExponent), vectors_, V{});
  T* __restrict spare = weights;
  for (Index which = kValue; which < kState + states; ++which) {
    const T* source = reinterpret_cast<const T*>(row(which));
    for (Index i = 0; i < count; ++i) spare[i] = source[ancestors[i]];
    std::memcpy(row(which), spare, count * sizeof(T));
  }
}

template <class V>
void Particles<V>::reset(Index count, Index order, bool keeps_history) {
  vectors_ = count / kLanes<V>;
  // The spare cache line keeps the rows in different sets of the cache.
  stride_ = vectors_ + kRandomVectors;
  const Index size = (kState + order + 1) * stride_;
  std::fill_n(rows_.reserve(size), keeps_history ? kState * stride_ : size, V{});
  std::fill_n(row(kFactor), vectors_, splat<V>(1.0));
  normals_.reserve(vectors_);
  weights_.reserve(vectors_);
}

template <class V>
double Particles<V>::run(const Proposal& proposal, RandomStream stream, PointRange points,
                         double share, double* curve) {
  const InnovationsForm& form = proposal.form;
  const bool keeps_history = !proposal.regressions.empty();
  reset(points.count, form.order, keeps_history);
  const auto next_words = [&] {
    return std::bit_cast<std::array<std::uint64_t, kStepsPerCheck>>(stream.next());
  };
  auto shifts = next_words();
  double log_total = 0;
  Index dimension = 0;
  Index reported = 0;
  const auto report = [&](Index done) {
    add_progress(share * static_cast<double>(done - std::exchange(reported, done)) /
                 static_cast<double>(form.size()));
  };
  for (Index t = 0; t < form.size(); ++t) {
    if ((t - reported) * points.count * (kState + form.order) > (1 << 20)) {
      report(t);
      check_interrupt();
    }
    const bool is_last = t + 1 == form.size();
    const bool is_limited = form.steps[t].kind == StepKind::kLimited;
    if (is_limited) {
      const Proposal::Step& step = proposal.steps[t];
      const LatticeCoordinate<V> lattice(points, dimension, shifts[dimension % kStepsPerCheck]);
      const bool is_one_sided = step.limits.lower == -kInfinity || step.limits.upper == kInfinity;
      is_one_sided ? draw<Sides::kOne>(step, lattice, is_last)
                   : draw<Sides::kTwo>(step, lattice, is_last);
      if (curve != nullptr) {
        const Weights weights = normalise_weights();
        log_total += weights.log_scale;
        curve[dimension] = log_total + weights.log_mean;
      }
    } else {
      std::fill_n(row(kValue), vectors_, V{});
    }
    if (is_last) break;
    keeps_history ? advance_history(proposal, t) : advance_state(proposal, t);

    if (!is_limited || ++dimension % kStepsPerCheck != 0) continue;
    shifts = next_words();
    const double uniform = next_uniforms(stream)[0];
    const Weights weights = normalise_weights();
    log_total += weights.log_scale;
    if (weights.effective_fraction < kResampleBelow) {
      log_total += weights.log_mean;
      resample(keeps_history ? t + 1 : form.width(t + 1), std::exp(weights.log_mean), uniform);
    }
  }
  report(form.size());
  const Weights weights = normalise_weights();
  return log_total + weights.log_scale + weights.log_mean;
}

template class Particles<Floats>;
template class Particles<Doubles>;

}  // namespace tsextend
