#include "cycle/noise/lane_regression.hpp"

#include "base/simd/tile.hpp"
#include "cycle/model/phasor.hpp"

namespace tsextend {

void write_cycle_columns(const Design& design, Doubles frequencies, std::vector<Doubles>& out) {
  const Index n = design.size();
  out.resize(design.columns() * n);
  Doubles* cosines = out.data();
  Doubles* sines = cosines + n;
  polling_for(n, [&, times = design.sampling.times.data()](Index t) TSEXTEND_LAMBDA {
    const auto [re, im] = phasor(frequencies, splat<Doubles>(times[t]));
    cosines[t] = re;
    sines[t] = im;
  });
  for (Doubles* next = cosines + 2 * n; next != cosines + out.size(); next += 2 * n) {
    for (Index t = 0; t < n; ++t) {
      next[t] = next[t - 2 * n] * cosines[t] - next[t - n] * sines[t];
      next[t + n] = next[t - n] * cosines[t] + next[t - 2 * n] * sines[t];
    }
  }
}

void LaneRegression::gather(const Design& design,
                            const std::array<const Whitening*, kDoubleLanes>& whitenings) {
  const Index n = design.size();
  design_ = &design;
  filter.resize(n, 1);
  baseline_.resize(design.baseline().layers() * n);
  const auto copy = [&](Doubles* out, auto array_of) {
    RowPointers<Doubles, const double> rows;
    for (int i = 0; i < kDoubleLanes; ++i) rows[i] = array_of(*whitenings[i]);
    read_across<Doubles>(rows, n, [out](Index t, Doubles all) TSEXTEND_LAMBDA { out[t] = all; });
  };
  copy(filter.scale.data(), [](const Whitening& each) { return each.filter().scale.data(); });
  copy(filter.decay.data(), [](const Whitening& each) { return each.filter().decay.data(); });
  copy(filter.gain.data(), [](const Whitening& each) { return each.filter().gain.data(); });
  for (Index k = 0; k < design.baseline().layers(); ++k)
    copy(layer(k), [k](const Whitening& each) { return each.baseline()[k]; });
}

void LaneRegression::remove_layers(Index layers, Doubles* z) const {
  for (Index k = 0; k < layers; ++k) {
    const Doubles* values = &baseline_[k * filter.size()];
    for (const auto [begin, end] : design_->baseline().supports(k))
      add_multiple(z + begin, -dot(z + begin, values + begin, end - begin), values + begin,
                   end - begin);
  }
}

Doubles LaneRegression::fit_baseline(const Design& design) {
  const OrthonormalColumns& columns = design.baseline();
  const Index n = design.size();
  design_ = &design;
  baseline_.resize(columns.layers() * n);
  Doubles log_det{};
  for (Index k = 0; k < columns.layers(); ++k) {
    Doubles* values = layer(k);
    for (Index t = 0; t < n; ++t) values[t] = splat<Doubles>(columns[k][t]);
    filter.whiten(values, values);
    remove_layers(k, values);
    for (const auto [begin, end] : columns.supports(k)) {
      const Doubles squares = dot(values + begin, values + begin, end - begin);
      const Doubles factor = 1.0 / sqrt(squares);
      for (Index t = begin; t < end; ++t) values[t] *= factor;
      log_det += log_lanes(squares);
    }
  }
  return log_det;
}

Doubles LaneRegression::baseline_residuals(const Doubles* y, Doubles* z) const {
  filter.whiten(y, z);
  remove_layers(design_->baseline().layers(), z);
  return dot(z, z, filter.size());
}

// A column is dropped if the earlier ones leave under 1e-6 of the norm of its harmonic's pair, as
// happens to a sine that vanishes at all the times.
LaneRegression::CycleTerms LaneRegression::remove_cycle(const std::vector<Doubles>& columns,
                                                        Doubles* z) {
  const Index n = filter.size();
  cycle_.resize(columns.size());
  CycleTerms terms{};
  Doubles least{};
  for (Index j = 0; j * n < std::ssize(columns); ++j) {
    Doubles* column = &cycle_[j * n];
    if (j % 2 == 0) {
      filter.whiten(&columns[j * n], column);
      filter.whiten(&columns[(j + 1) * n], column + n);
      least = 1e-12 * dot(column, column, 2 * n);
    }
    remove_layers(design_->baseline().layers(), column);
    for (Index k = 0; k < j; ++k)
      add_multiple(column, -dot(column, &cycle_[k * n], n), &cycle_[k * n], n);
    const Doubles squares = dot(column, column, n);
    const auto is_kept = squares > least;
    const Doubles factor = is_kept ? 1.0 / sqrt(squares) : Doubles{};
    for (Index t = 0; t < n; ++t) column[t] *= factor;
    add_multiple(z, -dot(z, column, n), column, n);
    terms.rank += is_kept ? splat<Doubles>(1) : Doubles{};
    terms.log_det += is_kept ? log_lanes(squares) : Doubles{};
  }
  terms.squares = dot(z, z, n);
  return terms;
}

}  // namespace tsextend
