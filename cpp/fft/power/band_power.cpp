#include "fft/power/band_power.hpp"

#include <algorithm>
#include <vector>

#include "base/runtime/parallel.hpp"
#include "fft/power/interpolated.hpp"
#include "fft/power/narrow_band.hpp"
#include "fft/twiddle.hpp"

namespace tsextend {
namespace {

class FullTransform final : public BandPower {
 public:
  FullTransform(const PowerProblem& problem, Planner& planner)
      : transform_(make_transform(problem.length, problem.is_complex, planner)) {
    const Band band = problem.band;
    if (band.size() + 1 == transform_->slot_count()) return;
    std::vector<bool> is_used(transform_->slot_count());
    polling_for(band.size(),
                [&](Index i) { is_used[transform_->slot(band.first + i).index] = true; });
    for (Index slot = 0; slot < std::ssize(is_used); ++slot) {
      if (is_used[slot]) slots_.push_back(slot);
    }
  }

  const Times& times() const override { return transform_->times(); }
  Index work_size() const override { return transform_->work_size(); }
  double roundings() const override { return transform_->roundings(); }

  void largest(const PermutedSeries& view, FloatsPair* work, Floats* out) const override {
    if (slots_.empty()) {
      transform_->largest(view, work, out);
      return;
    }
    for (Index first = 0; first < view.real.vectors; first += transform_->vectors()) {
      const PermutedSeries part = view.part(first, transform_->vectors());
      transform_->forward(part, work);
      for (Index i = 0; i < part.real.vectors; ++i) {
        out[first + i] = largest_in_band(work + i * transform_->slot_count());
      }
    }
  }

 private:
  Floats largest_in_band(const FloatsPair* z) const {
    Floats maximum{};
    for (const std::uint32_t slot : slots_) maximum = larger(maximum, squared_modulus(z[slot]));
    return maximum;
  }

  std::unique_ptr<Transform> transform_;
  // The slots of the band, sorted so that memory is read in order. The list is empty if the band is
  // the whole spectrum, since the last pass then takes the maximum without storing anything.
  Times slots_;
};

}  // namespace

std::unique_ptr<BandPower> make_full_transform(const PowerProblem& problem, Planner& planner) {
  return std::make_unique<FullTransform>(problem, planner);
}

PlannedPower plan_band_power(const PowerProblem& problem) {
  Planner planner;
  const double whole = planner.cost(problem.length, problem.is_complex);
  const double narrow = narrow_band_cost(problem);
  const Oversampling grid = choose_oversampling(problem, planner, std::min(whole, narrow));
  if (grid.length != 0) return {make_interpolated(problem, grid.length, planner), grid.cost};
  if (narrow < whole) return {make_narrow_band(problem), narrow};
  return {make_full_transform(problem, planner), whole};
}

}  // namespace tsextend
