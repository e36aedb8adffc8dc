#include "spectrum/counter.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace tsextend {

TestPlan::TestPlan(const SeriesView& x, const TestOptions& options,
                   std::span<double> null_distribution)
    : options(options),
      null_distribution(null_distribution),
      share_per_series(1 / static_cast<double>(x.count())),
      dft(x.length(), x.is_complex()) {
  if (options.screen && x.length() <= ScreenPlan::kMaxLength && options.begin < options.end) {
    screen.emplace(x.length(), options.band, x.is_complex());
  }
}

double TestPlan::nanoseconds() const {
  return static_cast<double>(dft.length() * (1 + options.fitted_order)) * (screen ? 1 : 20);
}

double TestPlan::bytes_per_worker() const {
  const Index pairs = screen ? 3 * dft.length() + screen->fft.scratch_size() : 0;
  return static_cast<double>(pairs) * sizeof(Pair) + 100 * static_cast<double>(dft.length());
}

Counter::Counter(const TestPlan& plan)
    : permutations_(plan.options.key), plan_(plan), periodogram_(plan.dft) {
  if (plan.screen) screen_.emplace(*plan.screen);
}

double Counter::redo(const Subject& subject, Index lane) {
  const Observations& series = subject.series;
  double* values = permuted_.reserve(std::ssize(series.values));
  for (int which = 0; which < series.parts; ++which) {
    permutations_.apply_one(series.part(which), lane, values + which * series.count);
  }
  if (!subject.noise.partials.empty()) refitter_.refit(subject.noise, series, values);
  periodogram_.compute(series, values);
  pacer_.spend(series.length() * (1 + plan_.options.fitted_order));
  return periodogram_.largest(plan_.options.band);
}

std::uint64_t Counter::exceedances(const Subject& subject, Index first, Index size) {
  const std::uint64_t used = ~std::uint64_t{0} >> (kBlockSize - size);
  const bool keeps = !plan_.null_distribution.empty();

  std::uint64_t above = 0;
  std::uint64_t below = 0;
  if (screen_ && subject.noise.is_smooth) {
    screen_->estimate(subject, permutations_, size, estimates_);
    const auto upper = static_cast<float>(subject.statistic);
    const auto lower = static_cast<float>(subject.threshold);
    for (Index lane = 0; lane < size; lane += kFloatLanes) {
      const auto statistic = load<Floats>(&estimates_.statistic[lane]);
      const auto margin = load<Floats>(&estimates_.margin[lane]);
      above |= std::uint64_t{lane_bits(statistic - margin > upper)} << lane;
      below |= std::uint64_t{lane_bits(statistic + margin < lower)} << lane;
    }
    if (keeps) std::ranges::copy(estimates_.statistic, statistics_.begin());
  }

  for (std::uint64_t doubtful = used & ~(above | below); doubtful != 0; doubtful &= doubtful - 1) {
    const int lane = std::countr_zero(doubtful);
    double statistic = redo(subject, lane);
    if (statistic >= subject.threshold) {
      above |= std::uint64_t{1} << lane;
      // A tie is kept as one, so that counting the stored draws gives the same p-value.
      statistic = std::max(subject.statistic, statistic);
    }
    statistics_[lane] = statistic;
  }
  if (keeps) keep(subject, first, size);
  return above & used;
}

void Counter::keep(const Subject& subject, Index first, Index size) const {
  const KeptDraws kept = plan_.kept_draws(subject);
  const Index origin = kept.before(plan_.options.begin);
  const Index end =
      std::min(kept.before(first + size), origin + std::ssize(plan_.null_distribution));
  for (Index place = kept.before(first); place < end; ++place) {
    plan_.null_distribution[place - origin] = statistics_[kept.draw(place) - first];
  }
}

void Counter::count(std::span<Tally> tallies, Index begin, Index end) {
  const Subject& model = *tallies.front().subject;
  const Index size = model.series.count;
  const double share_per_draw = plan_.share_per_series / static_cast<double>(model.total);
  const auto is_open = [](const Tally& tally) { return tally.exceedances < tally.wanted; };
  Index open = std::ranges::count_if(tallies, is_open);
  Index unreported = 0;
  for (Index first = begin; first < end && open > 0; first += kBlockSize) {
    if (model.exact) {
      permutations_.enumerate(size, first / kBlockSize);
    } else {
      permutations_.draw(size, first / kBlockSize, screen_ ? open * model.series.parts : 0);
    }
    const Index lanes = std::min(kBlockSize, end - first);
    for (Tally& tally : tallies) {
      if (!is_open(tally)) continue;
      std::uint64_t bits = exceedances(*tally.subject, first, lanes);
      Index draws = lanes;
      if (std::popcount(bits) < tally.wanted - tally.exceedances) {
        tally.exceedances += std::popcount(bits);
      } else {
        while (++tally.exceedances < tally.wanted) bits &= bits - 1;
        draws = std::countr_zero(bits) + 1;
        --open;
      }
      tally.draws += draws;
      unreported += draws;
      if (unreported * model.series.length() >= (1 << 19)) {
        add_progress(static_cast<double>(std::exchange(unreported, 0)) * share_per_draw);
        checkpoint();
      }
    }
  }
  add_progress(static_cast<double>(unreported) * share_per_draw);
}

}  // namespace tsextend
