#include "cycle/draws/likelihood_ratio.hpp"

#include <algorithm>
#include <cmath>

namespace tsextend {
namespace {

// The residuals of a cycle are tried under a candidate if, under the null hypothesis, its deviance
// exceeds the best by at most this plus twice what the cycle has already gained. It is also tried
// if it would win by gaining as much as the candidate that found the cycle. In a long series
// without a cycle that leaves only a few candidates, and in a short one nearly all.
constexpr double kLargestDeficit = 12;

// Whitens two vectors of series, and adds to `squares` what `Layers` layers of the baseline, from
// `first` on, leave of their sums of squares. Later passes only subtract what their layers explain.
template <int Layers>
void add_squares(const Design& design, const Whitening& whitening, Index first,
                 const std::array<const Doubles*, 2>& y, std::array<Doubles, 2>& squares) {
  const double* scale = whitening.filter().scale.data();
  const double* decay = whitening.filter().decay.data();
  const double* gain = whitening.filter().gain.data();
  std::array<const double*, Layers> layers;
  std::array<std::span<const IndexRange>, Layers> supports;
  for (int k = 0; k < Layers; ++k) {
    layers[k] = whitening.baseline()[first + k];
    supports[k] = design.baseline().supports(first + k);
  }
  std::array<Doubles, 2> total{};
  std::array<std::array<Doubles, 2>, Layers> products{};
  for (const auto [begin, end] : design.sampling.groups) {
    std::array<Doubles, 2> prediction{};
    for (Index t = begin; t < end; ++t) {
      const Doubles of_value = splat<Doubles>(gain[t]);
      const Doubles of_prediction = decay[t] - of_value;
      unrolled<2>([&](auto v) TSEXTEND_LAMBDA {
        const Doubles z = (y[v][t] - prediction[v]) * scale[t];
        prediction[v] = mul_add(of_prediction, prediction[v], of_value * y[v][t]);
        total[v] = mul_add(z, z, total[v]);
        unrolled<Layers>([&](auto k) TSEXTEND_LAMBDA { products[k][v] += z * layers[k][t]; });
      });
    }
    unrolled<Layers>([&, end = end](auto k) TSEXTEND_LAMBDA {
      if (supports[k].empty() || supports[k].front().end != end) return;
      supports[k] = supports[k].subspan(1);
      for (int v = 0; v < 2; ++v) squares[v] -= products[k][v] * products[k][v];
      products[k] = {};
    });
  }
  if (first == 0) squares = {squares[0] + total[0], squares[1] + total[1]};
}

// Returns M(y, c) for two vectors of series.
std::array<Doubles, 2> misfits_under(const Design& design, const NoiseCandidate& candidate,
                                     const std::array<const Doubles*, 2>& y) {
  constexpr std::array kPasses{add_squares<1>, add_squares<2>, add_squares<3>, add_squares<4>};
  const Index layers = design.baseline().layers();
  std::array<Doubles, 2> squares{};
  for (Index first = 0; first < layers; first += std::ssize(kPasses))
    kPasses[std::min(layers - first, std::ssize(kPasses)) - 1](design, candidate.whitening, first,
                                                               y, squares);
  return {larger(squares[0], Doubles{}) * candidate.penalty,
          larger(squares[1], Doubles{}) * candidate.penalty};
}

}  // namespace

double ratio_nanoseconds(Index size, Index frequencies, Index harmonics) {
  return 300 + static_cast<double>(size * (25 + 5 * harmonics)) +
         2 * prefilter_nanoseconds(size, frequencies, harmonics, /*is_grid=*/true);
}

void LikelihoodRatio::start(const std::shared_ptr<SharedDesign>& shared) {
  if (shared == shared_) return;
  periodogram_.reset();
  shared_ = shared;
  candidates_ = shared->noise->candidates();
  size_ = shared->design.size();
  columns_.clear();
  misfits_.resize(candidates_.size());
  periodogram_.emplace(shared->design, basis_);
}

void LikelihoodRatio::set_series(Index number, const double* values, const std::uint32_t* items) {
  const Index vector = number / kDoubleLanes;
  if (std::ssize(values_) < (vector + 1) * size_) values_.resize((vector + 1) * size_);
  // The first series of a vector fills all its lanes, so that spare ones hold a valid series.
  Doubles* out = this->values(vector);
  const auto value = [&](Index t)
                         TSEXTEND_LAMBDA { return values[items != nullptr ? items[t] : t]; };
  if (number % kDoubleLanes == 0) {
    for (Index t = 0; t < size_; ++t) out[t] = splat<Doubles>(value(t));
  } else {
    double* lane = reinterpret_cast<double*>(out) + number % kDoubleLanes;
    for (Index t = 0; t < size_; ++t) lane[t * kDoubleLanes] = value(t);
  }
}

void LikelihoodRatio::fit_null() {
  least_null_.fill(splat<Doubles>(kInfinity));
  for (Index v = 0; v < vectors_; v += 2) {
    std::array<Doubles, 2> best{};
    for (Index c = 0; c < std::ssize(candidates_); ++c, poller_.tick(8 * size_)) {
      const auto found = misfits_under(shared_->design, candidates_[c],
                                       {values(v), values(std::min(v + 1, vectors_ - 1))});
      for (Index i = 0; i < 2; ++i) {
        misfits_[c][v + i] = found[i];
        const auto is_better = found[i] < least_null_[v + i];
        best[i] = is_better ? splat<Doubles>(c) : best[i];
        least_null_[v + i] = is_better ? found[i] : least_null_[v + i];
      }
    }
    for (Index i = 0; i < Index{2} * kDoubleLanes; ++i) {
      const auto candidate = static_cast<Index>(best[i / kDoubleLanes][i % kDoubleLanes]);
      results_[v * kDoubleLanes + i] = {0, candidate, candidate};
    }
  }
  least_with_cycle_ = least_null_;
}

// Leaves each series' whitened residuals z in residuals_, and W'z in transposed_ if there is more
// than one trial frequency.
void LikelihoodRatio::fit_baselines(const PerSeries<Index>& candidates) {
  for (Index v = 0; v < vectors_; ++v, poller_.tick(32 * size_)) {
    std::array<const Whitening*, kDoubleLanes> own;
    for (Index i = 0; i < kDoubleLanes; ++i)
      own[i] = &candidates_[candidates[v * kDoubleLanes + i]].whitening;
    regressions_[v].gather(shared_->design, own);
    regressions_[v].baseline_residuals(values(v), residuals(v));
    if (shared_->design.trials.count > 1)
      regressions_[v].filter.whiten_transposed(residuals(v), &transposed_[v * size_]);
  }
}

// Returns the approximate power of one series times its RSS, from transposed_.
std::span<const double> LikelihoodRatio::weighted_power(Index number, Index candidate) {
  one_series_.resize(size_);
  const Doubles* u = &transposed_[number / kDoubleLanes * size_];
  for (Index t = 0; t < size_; ++t) one_series_[t] = u[t][number % kDoubleLanes];
  return periodogram_.value().compute_weighted(one_series_.data(),
                                               shared_->weights(candidate).data());
}

// The prefilter finds the peaks of most series. Where it cannot tell two frequencies apart, the
// periodogram is computed in double precision.
LikelihoodRatio::PerSeries<Index> LikelihoodRatio::find_peaks(const PerSeries<Index>& candidates) {
  PerSeries<Index> peaks{};
  if (shared_->design.trials.count == 1) return peaks;
  std::fill_n(peaks.begin(), count_, CyclePrefilter::kUndecided);
  if (count_ > 1 && size_ <= CyclePrefilter::kLongestSeries) {
    using Half = float __attribute__((vector_size(kVectorBytes / 2)));
    single_.resize(2 * size_);
    for (Index t = std::ssize(offsets_); t < size_; ++t)
      offsets_.push_back(t * PermutedRows::kStep);
    PerSeries<const float*> weights;
    for (Index v = 0; v < kVectors; ++v) {
      const Index source = std::min(v, vectors_ - 1);
      const Doubles* u = &transposed_[source * size_];
      const Doubles factor = 1 / sqrt(dot(u, u, size_));
      float* out = reinterpret_cast<float*>(&single_[v / 2 * size_]) + v % 2 * kDoubleLanes;
      for (Index t = 0; t < size_; ++t)
        store(out + t * kFloatLanes, __builtin_convertvector(u[t] * factor, Half));
      for (Index i = 0; i < kDoubleLanes; ++i)
        weights[v * kDoubleLanes + i] =
            shared_->weights(candidates[source * kDoubleLanes + i]).data();
    }
    prefilter_.find_peaks(shared_->tables(), {{single_.data(), offsets_.data()}, size_, 2},
                          weights.data(), peaks.data());
  }
  for (Index number = 0; number < kMostSeries; ++number) {
    if (number >= count_) {
      peaks[number] = 0;
    } else if (peaks[number] == CyclePrefilter::kUndecided) {
      const std::span<const double> all = weighted_power(number, candidates[number]);
      // Exact aliases tie, and rounding must not choose between them.
      const double least = std::ranges::max(all) * (1 - 1e-9);
      const auto peak = std::ranges::find_if(all, [&](double each) { return !(each < least); });
      peaks[number] = peak - all.begin();
    }
  }
  return peaks;
}

void LikelihoodRatio::improve(Index vector, Doubles misfit, Index candidate) {
  const auto is_better = misfit < least_with_cycle_[vector];
  if (!any(is_better)) return;
  least_with_cycle_[vector] = is_better ? misfit : least_with_cycle_[vector];
  for (Index i = 0; i < kDoubleLanes; ++i) {
    if (is_better[i] != 0) results_[vector * kDoubleLanes + i].candidate = candidate;
  }
}

// Tries the residuals of two vectors under each candidate whose M(y, c) is within their limits.
void LikelihoodRatio::refit_noise(Index first_vector, const std::array<Doubles, 2>& limits) {
  const std::array vectors{first_vector, std::min(first_vector + 1, vectors_ - 1)};
  for (Index c = 0; c < std::ssize(candidates_); ++c) {
    const std::array is_tried{misfits_[c][vectors[0]] <= limits[0],
                              misfits_[c][vectors[1]] <= limits[1]};
    if (!any(is_tried[0] | is_tried[1])) continue;
    const auto found = misfits_under(shared_->design, candidates_[c],
                                     {residuals(vectors[0]), residuals(vectors[1])});
    for (Index i = 0; i < 2; ++i)
      improve(vectors[i], is_tried[i] ? found[i] : splat<Doubles>(kInfinity), c);
    poller_.tick(8 * size_);
  }
}

// Fits the best cycle under one candidate for each series, and then the noise to its residuals.
void LikelihoodRatio::try_cycle(const PerSeries<Index>& candidates) {
  const Design& design = shared_->design;
  fit_baselines(candidates);
  const PerSeries<Index> peaks = find_peaks(candidates);
  const double deficit =
      std::exp(kLargestDeficit / static_cast<double>(size_ - design.baseline().count()));
  PerVector limits;
  for (Index v = 0; v < vectors_; ++v, poller_.tick(32 * design.columns() * size_)) {
    const Index* own = &candidates[v * kDoubleLanes];
    if (design.trials.count > 1 || columns_.empty())
      write_cycle_columns(design,
                          frequencies_at(design.trials, std::span(peaks).subspan(v * kDoubleLanes)),
                          columns_);
    const Doubles misfit = regressions_[v].remove_cycle(columns_, residuals(v)).squares *
                           lanes_of([&](Index i) { return candidates_[own[i]].penalty; });
    for (Index i = 0; i < kDoubleLanes; ++i)
      improve(
          v, lane_numbers<Doubles>() == static_cast<double>(i) ? misfit : splat<Doubles>(kInfinity),
          own[i]);
    regressions_[v].filter.colour(residuals(v), residuals(v));
    const Doubles gain = larger(least_null_[v] / misfit, splat<Doubles>(1));
    const Doubles before = lanes_of([&](Index i) { return misfits_[own[i]][v][i]; });
    limits[v] = least_null_[v] * larger(deficit * gain * gain, before / misfit);
  }
  for (Index v = 0; v < vectors_; v += 2)
    refit_noise(v, {limits[v], limits[std::min(v + 1, vectors_ - 1)]});
}

std::span<const LikelihoodRatio::Result> LikelihoodRatio::compute(Index count,
                                                                  const Whitening* generator) {
  count_ = count;
  vectors_ = ceil_div(count, kDoubleLanes);
  residuals_.resize(vectors_ * size_);
  transposed_.resize(vectors_ * size_);
  for (Index v = 0; generator != nullptr && v < vectors_; ++v)
    generator->filter().colour(values(v), values(v));
  fit_null();
  PerSeries<Index> candidates{};
  for (Index i = 0; i < vectors_ * kDoubleLanes; ++i) candidates[i] = results_[i].null_candidate;
  try_cycle(candidates);
  try_cycle({});
  for (Index i = 0; i < count; ++i) {
    const double null = least_null_[i / kDoubleLanes][i % kDoubleLanes];
    results_[i].statistic =
        null > 0 ? 1 - least_with_cycle_[i / kDoubleLanes][i % kDoubleLanes] / null : 0;
  }
  return std::span(results_).first(count);
}

std::span<const double> LikelihoodRatio::power(Index candidate) {
  PerSeries<Index> candidates{};
  candidates.fill(candidate);
  fit_baselines(candidates);
  regressions_[0].filter.whiten_transposed(residuals(0), transposed_.data());
  const double squares = dot(residuals(0), residuals(0), size_)[0];
  const std::span<const double> all = weighted_power(0, candidate);
  power_.resize(all.size());
  std::ranges::transform(all, power_.begin(),
                         [&](double each) { return std::min(each / squares, 1.0); });
  return power_;
}

}  // namespace tsextend
