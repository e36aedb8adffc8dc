// The prefilter for draws whose errors move with their values. Each draw has its own normal
// equations at each frequency, which are solved in single precision.
#include <algorithm>
#include <cmath>

#include "cycle/periodogram/equations_from_sums.hpp"
#include "cycle/prefilter/prefilter.hpp"

namespace tsextend {
namespace {

// Collects the solutions at a few frequencies, and bounds their error.
//
// Let the computed equations be A + E and b + e, let T be the trace of their inverse, and let r be
// the square root of their power. T bounds the norm of the inverse, so with d = T |E| < 1 the true
// square root is at most (r + sqrt(T) |e|) / sqrt(1 - d), and it can fall by less than it can rise.
// A solution is trusted only if d < 1/2. Then 1 / sqrt(1 - d) is under sqrt(2), and by convexity it
// is under 1 + 2 (sqrt(2) - 1) d. So the error is at most
//
//   1.42 sqrt(T) |e| + 0.83 d r.
//
// The weights sum to 1, so the error s of one Fourier sum is the `error` of the transform. With c
// columns, |e| <= sqrt(c) s. An entry of E is off by s, and by 2 s sqrt(layers) more through its
// products with the baseline, and |E| is at most c times that.
class WeightedBound {
 public:
  WeightedBound(const Design& design, double error) {
    const auto columns = static_cast<double>(design.columns());
    const auto layers = static_cast<double>(design.baseline().layers());
    // The solver rounds an entry once for each column of the cycle and of the baseline, and six
    // times in scaling the sums, combining them and taking square roots.
    const double of_solver =
        (columns + static_cast<double>(design.baseline().count()) + 6) * kSingleRounding;
    of_right_ = static_cast<float>(kRightFactor * std::sqrt(columns) * (error + of_solver));
    of_matrix_ = static_cast<float>(columns * (error * (1 + 2 * std::sqrt(layers)) + of_solver));
  }

  // At this frequency, |E| is `matrix` times the usual, and |e| is sqrt(`right`) times the usual.
  TSEXTEND_INLINE void add(const Solution<Floats>& solution, Floats matrix, Floats right) {
    const Floats change = solution.variance_inflation * matrix * of_matrix_;
    const auto is_trusted = change < 0.5F;
    has_no_bound_ |= ~is_trusted;
    power_ = larger(is_trusted ? solution.power : Floats{}, power_);
    change_ = larger(is_trusted ? change : Floats{}, change_);
    trace_ = larger(is_trusted ? solution.variance_inflation * right : Floats{}, trace_);
  }

  // Adds the frequencies so far to the bounds, and starts afresh.
  TSEXTEND_INLINE void flush(Bounds& bounds) {
    bounds.include(power_, sqrt(trace_) * of_right_ + sqrt(power_) * change_ * kMatrixFactor);
    bounds.high = has_no_bound_ != 0 ? splat<Floats>(kInfinity) : bounds.high;
    power_ = change_ = trace_ = Floats{};
  }

 private:
  // These are 1.42 and 0.83, rounded up to cover the rounding of T and of the bound itself.
  static constexpr double kRightFactor = 1.5;
  static constexpr float kMatrixFactor = 0.85F;

  // The largest r^2, d and T since the last flush.
  Floats power_{};
  Floats change_{};
  Floats trace_{};
  decltype(Floats{} < 0) has_no_bound_{};
  float of_right_;
  float of_matrix_;
};

}  // namespace

template <class Count>
void CyclePrefilter::transform(const PrefilterTables& tables, Count harmonics,
                               const WeightedDraws& draws, Bounds* out) {
  const LaneNufft& nufft = tables.nufft.value();
  const Design& design = tables.design;
  const SumLayout layout(design);
  const Index length = nufft.cells();
  FloatsPair* cells = cells_.reserve(layout.count() * length + nufft.scratch_size());
  FloatsPair* scratch = cells + layout.count() * length;
  for (Index first = 0, chunk = 0; first < design.trials.count; first += nufft.chunk(), ++chunk) {
    for (Index vector = 0; vector < draws.weights.vectors; ++vector) {
      const auto compute = [&](const PermutedView& values, IndexRange support, Index k, Index i) {
        nufft.transform(chunk, k, values[vector], support, cells + i * length, scratch);
        poller_.tick(length + design.size());
      };
      for (Index k = 0; k < harmonics; ++k) compute(draws.transposed, {0, design.size()}, k, k);
      layout.for_each_fixed_sum(design.baseline(), [&](Index layer, auto... rest) {
        compute(layer == SumLayout::kWeights ? draws.weights : draws.baseline[layer], rest...);
      });

      WeightedBound bound(design, nufft.error());
      for (Index i = 0; i < std::min(nufft.chunk(), design.trials.count - first); ++i) {
        if (i % 16 == 15) bound.flush(out[vector]);
        const float gain = tables.factors[first + i];
        if (gain == 0) continue;
        const FloatsPair* own = cells + nufft.slots()[i];
        const auto sum = [&](Index number) TSEXTEND_LAMBDA {
          return Phasor<Floats>{own[number * length].re * gain, own[number * length].im * gain};
        };
        bound.add(solve_from_sums(equations_, layout, harmonics, sum), splat<Floats>(gain),
                  splat<Floats>(gain * gain));
      }
      bound.flush(out[vector]);
    }
  }
}

template <class Count>
void CyclePrefilter::multiply(const Design& design, const Panel& panel, Count harmonics,
                              const WeightedDraws& draws, Index vector, Bounds* out) {
  const Index columns = 2 * harmonics;
  const Index entries = packed(columns, 0);
  const Index systems = 2 * panel.frequencies;
  Floats* grams = sums_.reserve(systems * (entries + columns + 1));
  Floats* rights = grams + systems * entries;
  Floats* traces = rights + systems * columns;
  // System s is for frequency s / 2 and vector s % 2.
  const auto entry = [](Floats* sums, Index each, Index s, Index i) TSEXTEND_LAMBDA -> Floats& {
    return sums[2 * (s / 2 * each + i) + s % 2];
  };
  panel.products.multiply(draws.weights.part(vector, 2), {0, design.size()}, grams);
  for (Index s = 0; s < systems; ++s) {
    traces[s] = Floats{};
    for (Index j = 0; j < columns; ++j) traces[s] += entry(grams, entries, s, packed(j, j));
  }
  for (Index layer = 0; layer < design.baseline().layers(); ++layer) {
    for (const IndexRange support : design.baseline().supports(layer)) {
      panel.columns.multiply(draws.baseline[layer].part(vector, 2), support, rights);
      for (Index s = 0; s < systems; ++s) {
        for (Index j = 0; j < columns; ++j) {
          for (Index k = 0; k <= j; ++k) {
            entry(grams, entries, s, packed(j, k)) -=
                entry(rights, columns, s, j) * entry(rights, columns, s, k);
          }
        }
      }
    }
  }
  panel.columns.multiply(draws.transposed.part(vector, 2), {0, design.size()}, rights);
  for (Index half = 0; half < 2; ++half) {
    WeightedBound bound(design, PackedMatrix::roundings(design.size()) * kSingleRounding);
    for (Index s = half; s < systems; s += 2) {
      for (Index i = 0; i < entries; ++i) equations_.gram(0, i) = entry(grams, entries, s, i);
      const auto right = [&](Index j) TSEXTEND_LAMBDA { return entry(rights, columns, s, j); };
      // The errors are in proportion to the mean weighted sum of squares of the columns.
      const Floats size = traces[s] / static_cast<float>(columns);
      bound.add(equations_.solve(columns, right), size, size);
    }
    bound.flush(out[vector + half]);
  }
}

void CyclePrefilter::run(const PrefilterTables& tables, const WeightedDraws& draws, Bounds* out) {
  const Design& design = tables.design;
  equations_.reserve(design.columns());
  with_harmonics(design.harmonics, [&](auto harmonics) {
    if (tables.nufft) transform(tables, harmonics, draws, out);
    each_panel(tables, [&](const Panel& panel) {
      for (Index vector = 0; vector < draws.weights.vectors; vector += 2)
        multiply(design, panel, harmonics, draws, vector, out);
    });
  });
}

}  // namespace tsextend
