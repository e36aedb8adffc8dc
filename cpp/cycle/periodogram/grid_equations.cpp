#include "cycle/periodogram/grid_equations.hpp"

#include <algorithm>

namespace tsextend {
namespace {

// The arrays of coefficients c_t: W'z, the weights, and then W' times each layer of the baseline.
enum Coefficients : std::uint8_t { kOfResiduals, kOfWeights, kOfBaseline };
static_assert(kOfBaseline + SumLayout::kWeights == kOfWeights);

}  // namespace

GridEquations::GridEquations(const Design& design)
    : design_(design), layout_(design), plan_(design.trials, design.size(), sum_count()) {}

// Planning a sum takes up to about 30 ns for each time.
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
  require_memory(24 * static_cast<double>(n * design_.columns()), "this many harmonics");
  for (Index k = 1; k <= design_.columns(); ++k) {
    std::vector<double> multiple = times;
    for (double& time : multiple) time *= static_cast<double>(k);
    multiples_.push_back(plan_.at(std::move(multiple)));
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
  // If equal errors come twice running, their sums are kept, in up to 128 MB.
  constexpr Index kMostHeld = Index{1} << 24;
  const Index all = 2 * round_up(design_.trials.count, plan_.chunk()) * sum_count();
  if (whitening.is_uniform() && whitening_ == &whitening && !holds_all_ && all <= kMostHeld) {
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
  whitening.whiten_transposed(whitening.scale().data(), &coefficients_[kOfWeights * n]);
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
  if (whitening_->is_uniform() && holds_all_ && first + plan_.chunk() >= design_.trials.count)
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
    return solve_from_sums(equations_, layout_, harmonics, sum);
  });
}

}  // namespace tsextend
