#include "cycle/periodogram/grid_equations.hpp"

#include <algorithm>

namespace tsextend {
namespace {

// The arrays of coefficients c_t: W'z, the subdiagonal of W'W, its diagonal, and then W' times each
// layer of the baseline.
enum Coefficients : std::uint8_t { kOfResiduals, kOfNeighbours, kOfWeights, kOfBaseline };
static_assert(kOfBaseline + SumLayout::kWeights == kOfWeights);

}  // namespace

GridEquations::GridEquations(const Design& design, const Whitening& typical)
    : design_(design),
      is_diagonal_(typical.is_diagonal()),
      layout_(design, typical),
      plan_(design.trials, design.size(), sum_count()) {}

// Planning a sum takes about 30 ns for each time.
double GridEquations::nanoseconds() const {
  const Index of_baseline = layout_.terms() * design_.harmonics;
  const Index mean_support = design_.size() * design_.baseline().layers() / layout_.terms();
  return static_cast<double>(sum_count() - of_baseline) *
             (plan_.nanoseconds(design_.size()) + 30.0 * static_cast<double>(design_.size())) +
         static_cast<double>(of_baseline) * plan_.nanoseconds(mean_support);
}

void GridEquations::plan_sums() {
  const std::vector<double>& times = design_.sampling.times;
  const Index n = design_.size();
  const Index plans = design_.columns() + sum_count() - layout_.count();
  require_memory(150 * static_cast<double>(n * plans), "this many harmonics");
  const auto at = [&](Index own, Index earlier) {
    std::vector<double> mixed(n);
    for (Index i = 0; i < n; ++i) {
      mixed[i] = static_cast<double>(own) * times[i] +
                 static_cast<double>(earlier) * times[std::max<Index>(i - 1, 0)];
    }
    return plan_.at(std::move(mixed));
  };
  for (Index k = 1; k <= design_.columns(); ++k) multiples_.push_back(at(k, 0));
  for (Index j = 1; !is_diagonal_ && j <= design_.harmonics; ++j) {
    for (Index k = 1; k <= design_.harmonics; ++k) {
      neighbours_.push_back(at(j, k));
      neighbours_.push_back(at(j, -k));
    }
  }
  coefficients_.reserve((kOfBaseline + design_.baseline().layers()) * n);
  sums_.reserve(2 * plan_.chunk() * sum_count());
  holds_all_ = plan_.chunk() >= design_.trials.count;
  equations_.reserve(design_.columns());
}

void GridEquations::start(const Residuals& residuals) {
  if (multiples_.empty()) plan_sums();
  const Whitening& whitening = *residuals.whitening;
  const Index n = design_.size();
  has_residuals_ = residuals.z != nullptr;
  if (has_residuals_) whitening.whiten_transposed(residuals.z, &coefficients_[kOfResiduals * n]);
  // If the same whitening comes twice running, its sums are kept, in up to 128 MB. That is not done
  // for given errors, whose whitening is overwritten by each draw.
  constexpr Index kMostHeld = Index{1} << 24;
  const Index all = 2 * round_up(design_.trials.count, plan_.chunk()) * sum_count();
  can_cache_ = !is_diagonal_ || whitening.is_uniform();
  if (can_cache_ && whitening_ == &whitening && !holds_all_ && all <= kMostHeld) {
    sums_.reserve(all);
    holds_all_ = true;
  }
  whitening_ = &whitening;
  if (whitening_ == cached_) return;
  cached_ = nullptr;
  for (Index layer = 0; layer < whitening.baseline().layers(); ++layer) {
    whitening.whiten_transposed(whitening.baseline()[layer],
                                &coefficients_[(kOfBaseline + layer) * n]);
  }
  total_weight_ = 0;
  for (Index i = 0; i < n; ++i) {
    const double scale = whitening.scale()[i];
    const double next_lag = i + 1 < n ? whitening.lag(i + 1) : 0;
    total_weight_ += coefficients_[kOfWeights * n + i] = scale * scale + next_lag * next_lag;
    coefficients_[kOfNeighbours * n + i] = -scale * whitening.lag(i);
  }
}

void GridEquations::load_chunk(Index first) {
  const Index n = design_.size();
  loaded_ = first;
  if (first > 0) check_interrupt();
  const auto compute = [&](const TrigSums& sums, Index which, IndexRange support, Index number) {
    sums.compute(first, &coefficients_[which * n], support,
                 sums_of(first) + 2 * plan_.chunk() * number);
  };
  for (Index k = 0; has_residuals_ && k < design_.harmonics; ++k)
    compute(*multiples_[k], kOfResiduals, {0, n}, k);
  if (whitening_ == cached_) return;
  layout_.for_each_fixed_sum(design_.baseline(),
                             [&](Index layer, IndexRange support, Index k, Index number) {
                               compute(*multiples_[k], kOfBaseline + layer, support, number);
                             });
  for (Index i = 0; i < std::ssize(neighbours_); ++i)
    compute(*neighbours_[i], kOfNeighbours, {0, n}, layout_.count() + i);
  if (can_cache_ && holds_all_ && first + plan_.chunk() >= design_.trials.count)
    cached_ = whitening_;
}

Solution<Doubles> GridEquations::solve(Index first) {
  using Sum = Phasor<Doubles>;
  const Index chunk = plan_.chunk();
  if (first == 0 || first == loaded_ + chunk) load_chunk(first);
  const double* sums = sums_of(loaded_) + (first - loaded_);
  const auto sum = [&](Index number) TSEXTEND_LAMBDA {
    if (number < design_.harmonics && !has_residuals_) return Sum{};
    return Sum{load<Doubles>(sums + 2 * number * chunk),
               load<Doubles>(sums + (2 * number + 1) * chunk)};
  };
  return with_harmonics(design_.harmonics, [&](auto harmonics) {
    const auto add_neighbours = [&](Index j, Index k, Sum& difference, Sum& total) TSEXTEND_LAMBDA {
      if (is_diagonal_) return;
      const Index ahead = layout_.count() + 2 * (j * harmonics + k);
      const Index behind = layout_.count() + 2 * (k * harmonics + j);
      total.re += sum(ahead).re + sum(behind).re;
      total.im += sum(ahead).im + sum(behind).im;
      difference.re += sum(ahead + 1).re + sum(behind + 1).re;
      difference.im += sum(ahead + 1).im - sum(behind + 1).im;
    };
    return solve_from_sums(equations_, layout_, harmonics, splat<Doubles>(total_weight_), sum,
                           add_neighbours);
  });
}

}  // namespace tsextend
