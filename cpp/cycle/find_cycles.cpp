#include "cycle/find_cycles.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "cycle/fit/curve.hpp"
#include "cycle/maximum.hpp"
#include "cycle/observed.hpp"
#include "cycle/several/joint_fit.hpp"
#include "cycle/several/red_alternative.hpp"

namespace tsextend {
namespace {

// This many series are searched at a time, which bounds the memory of their states.
constexpr Index kSeriesAtOnce = 1 << 14;

// A joint fit of some cycles to one series.
struct CycleModel {
  std::vector<KnownCycle> cycles;
  std::vector<CycleFit> estimates;
  std::vector<CycleRelation> relations;
  bool is_exact = false;

  // For each cycle, how much better red noise fits than this cycle and all later ones do, as a
  // difference of deviances that are penalised for their parameters. It is empty under red noise.
  std::vector<double> red_noise_advantage;
};

struct SeriesSearch {
  Index series;
  CycleModel accepted = {};
  CycleModel extended = {};                     // with the cycle that the current step tests
  SearchEnd obstacle = SearchEnd::kUntestable;  // why that step could not be made, if so
};

// Returns the frequency, or the nearest trial frequency that can be resolved if it cannot, or else
// NaN.
double nearest_resolvable(const Design& design, double frequency) {
  if (design.is_resolvable(frequency)) return frequency;
  double nearest = kMissing;
  polling_for(design.trials.count, [&](Index i) {
    const bool is_farther = std::abs(design.trials[i] - frequency) >= std::abs(nearest - frequency);
    if (!is_farther && design.is_tried(i)) nearest = design.trials[i];
  });
  return nearest;
}

class CycleSearch final : public CycleMaximum {
 public:
  CycleSearch(const CycleInput& input, const CycleOptions& options, const SearchOptions& search,
              const SearchOutputs& out)
      : CycleMaximum(input, options, std::min<Index>(search.max_cycles - 1, 1)),
        search_(search),
        out_(out) {}

  Index series_count() const override { return std::ssize(open_); }
  Costs costs() const override { return costs_beside(step_); }
  std::unique_ptr<Evaluator> evaluator() override { return std::make_unique<ThreadState>(*this); }

  void run(IndexRange series, const DrawOptions& draws);

 private:
  class ThreadState final : public DrawEvaluator {
   public:
    explicit ThreadState(CycleSearch& search)
        : DrawEvaluator(search),
          search_(search),
          observer_(search.input_, search.options_, search.designs_, draws_) {}

   private:
    std::optional<Observed> observe(Index number, ExchangeableResiduals& out) override;
    void extend(const SharedDesign& shared, double frequency, double rival, CycleModel& model);
    void weigh_red_noise(const Design& design, CycleModel& model);
    FittedCurve fitted_curve(const Design& design, std::span<const KnownCycle> cycles) const;

    CycleSearch& search_;
    CycleObserver observer_;
    JointFit joint_;
  };

  // Tests the open series for one more cycle. Returns their p-values, with NaN where there is no
  // test.
  std::vector<double> test_open_series(const DrawOptions& draws);
  // Takes the outcome of a step. Returns why the search of that series ends, if it does.
  std::optional<SearchEnd> conclude(SeriesSearch& state, double pvalue);
  void write(const SeriesSearch& state, SearchEnd end) const;

  const SearchOptions& search_;
  const SearchOutputs& out_;
  Index step_ = 0;
  std::vector<SeriesSearch> open_;
  CycleCurve extended_curve_;  // of the current step, if a curve is wanted
};

FittedCurve CycleSearch::ThreadState::fitted_curve(const Design& design,
                                                   std::span<const KnownCycle> cycles) const {
  std::vector<double> coefficients;
  for (const KnownCycle& cycle : cycles)
    coefficients.insert(coefficients.end(), cycle.wave.coefficients.begin(),
                        cycle.wave.coefficients.end());
  return describe_curve(observer_.row(), design.sampling, search_.options_.trend, observer_.scale(),
                        {coefficients, joint_.baseline(), joint_.weights()});
}

// Each parameter is charged 2, as by AIC, and a cycle also pays for the search over frequencies.
void CycleSearch::ThreadState::weigh_red_noise(const Design& design, CycleModel& model) {
  constexpr double kRedNoisePenalty = 4;
  const BaselineFit& before = observer_.baseline_fit();
  model.red_noise_advantage.push_back(red_noise_gain(design.sampling, before.z.data()) -
                                      kRedNoisePenalty);
  const double gain =
      design.degrees_of_freedom(0) * std::log(before.norm * before.norm / joint_.squares());
  const double penalty =
      2 * (static_cast<double>(design.columns()) + std::log(design.independent_trials()));
  for (double& each : model.red_noise_advantage) each -= std::max(gain - penalty, 0.0);
}

// The noise model is the one that the step has fitted together with its cycle.
void CycleSearch::ThreadState::extend(const SharedDesign& shared, double frequency, double rival,
                                      CycleModel& model) {
  const Design& design = shared.design;
  const Sampling& sampling = design.sampling;
  const ValueScale& scale = observer_.scale();
  KnownCycle& added = model.cycles.emplace_back(KnownCycle{frequency, {}, {}});
  for (Index k = 1; k <= design.harmonics; ++k) {
    if (design.is_resolvable(static_cast<double>(k) * frequency)) added.harmonics.push_back(k);
  }
  joint_.fit(shared, observer_.baseline_fit().whitening(), observer_.row().values.values.data(),
             model.cycles);

  const bool has_rival = !std::isnan(rival) && are_sampling_aliases(sampling, frequency, rival);
  model.estimates.push_back({.rival = has_rival ? rival : kMissing});
  model.relations.clear();
  double rounding = std::min(scale.rounding(), 1e-6);
  for (Index j = 0; j < std::ssize(model.cycles); ++j) {
    CycleFit& fit = model.estimates[j];
    const double own_rival = fit.rival;
    fit = joint_.estimate(j);
    fit.rival = own_rival;
    rounding += fit.amplitude * std::min(sampling.phase_error(fit.frequency), 1e-6);
    fit.amplitude = scale.size_of(fit.amplitude);
    fit.amplitude_error = scale.size_of(fit.amplitude_error);
    model.relations.push_back(relation_of_last(sampling, std::span(model.estimates).first(j + 1)));
  }
  // The rounding of a periodic signal is periodic too, and a further step would find cycles in it.
  model.is_exact = std::sqrt(joint_.squares()) < 1e-11 + 2 * rounding;
  if (!shared.noise->is_estimated()) weigh_red_noise(design, model);
}

// The cycle of every step is fitted here, before its p-value is known, while its series is at hand.
std::optional<Observed> CycleSearch::ThreadState::observe(Index number,
                                                          ExchangeableResiduals& out) {
  SeriesSearch& state = search_.open_[number];
  const SearchOutputs& outputs = search_.out_;
  const bool is_first = state.accepted.cycles.empty();
  CycleCurve* curve = outputs.curve != nullptr ? &search_.extended_curve_ : nullptr;
  CycleFit fit;
  const std::optional<Observed> observed = observer_.observe(
      state.series, search_.trials(state.series), out, fit, curve, state.accepted.cycles);
  const double frequency = observed ? nearest_resolvable(out.design(), fit.frequency) : kMissing;
  if (is_first || !std::isnan(frequency)) outputs.last_step.write(state.series, fit);
  if (std::isnan(frequency)) {
    state.obstacle = is_first                                      ? SearchEnd::kUntestable
                     : observed                                    ? SearchEnd::kRangeFull
                     : fit.failure == FailureReason::kOnlyBaseline ? SearchEnd::kExactFit
                                                                   : SearchEnd::kTooFewValues;
    return std::nullopt;
  }
  if (curve != nullptr && is_first) {
    const Whitening& null =
        out.noise().is_estimated() ? out.generator : observer_.baseline_fit().whitening();
    joint_.fit(*out.shared, null, observer_.row().values.values.data(), state.accepted.cycles);
    outputs.curve->frequencies = curve->frequencies;
    outputs.curve->fitted = fitted_curve(out.design(), {});
  }
  state.extended = state.accepted;
  extend(*out.shared, frequency, fit.rival, state.extended);
  if (curve != nullptr) curve->fitted = fitted_curve(out.design(), state.extended.cycles);
  return observed;
}

std::vector<double> CycleSearch::test_open_series(const DrawOptions& draws) {
  const Index count = series_count();
  std::vector<double> statistics(3 * count);
  std::vector<Index> counts(3 * count);
  Buffer<bool> is_exact(count);
  std::vector<double> null(out_.steps != nullptr ? std::min(draws.kept, draws.sims) : 0);
  const CountOutputs out{.statistic = statistics.data(),
                         .total = counts.data(),
                         .exact = is_exact.data(),
                         .draws = &counts[count],
                         .exceedances = &counts[2 * count],
                         .estimate = &statistics[count],
                         .estimate_error = &statistics[2 * count],
                         .null_distribution = null};
  null.resize(count_permutations(*this, draws, out));
  if (out_.steps != nullptr && out.draws[0] > 0) {
    out_.steps->push_back({std::move(extended_curve_.power), std::move(null), out.statistic[0],
                           out.exact[0], out.draws[0]});
  }
  // The observed arrangement counts as one more draw, if the number of random draws was fixed.
  std::vector<double> pvalues(count, kMissing);
  for (Index i = 0; i < count; ++i) {
    const Index joined = out.exact[i] || out.exceedances[i] == draws.stop_after ? 0 : 1;
    if (out.draws[i] > 0)
      pvalues[i] = static_cast<double>(out.exceedances[i] + joined) /
                   static_cast<double>(out.draws[i] + joined);
  }
  return pvalues;
}

std::optional<SearchEnd> CycleSearch::conclude(SeriesSearch& state, double pvalue) {
  if (std::isnan(pvalue)) return state.obstacle;
  if (pvalue > search_.alpha) {
    out_.next_pvalue[state.series] = pvalue;
    return SearchEnd::kNotSignificant;
  }
  out_.pvalue[state.series * search_.max_cycles + step_] = pvalue;
  state.accepted = std::move(state.extended);
  if (out_.curve != nullptr) out_.curve->fitted = std::move(extended_curve_.fitted);
  if (state.accepted.is_exact) return SearchEnd::kExactFit;
  if (step_ + 1 == search_.max_cycles) return SearchEnd::kMaxCycles;
  return std::nullopt;
}

void CycleSearch::write(const SeriesSearch& state, SearchEnd end) const {
  const CycleModel& model = state.accepted;
  out_.count[state.series] = std::ssize(model.cycles);
  out_.end[state.series] = static_cast<std::uint8_t>(end);
  for (Index j = 0; j < std::ssize(model.cycles); ++j) {
    const Index place = state.series * search_.max_cycles + j;
    out_.cycles.write(place, model.estimates[j]);
    out_.relation[place] = static_cast<std::uint8_t>(model.relations[j].kind);
    out_.related_cycle[place] = model.relations[j].earlier;
    out_.multiple[place] = model.relations[j].multiple;
  }
  out_.may_be_red_noise[state.series] =
      std::ranges::any_of(model.red_noise_advantage, [](double each) { return each > 0; });
}

// How many steps a series needs is not known. So each step stands for a third of the progress that
// its series have left, or for an equal part of it if fewer than three steps remain.
void CycleSearch::run(IndexRange series, const DrawOptions& draws) {
  for (Index i = series.begin; i < series.end; ++i) open_.push_back({i});
  double left = 1 / static_cast<double>(input_.x->count());
  for (step_ = 0; !open_.empty(); ++step_) {
    const double share = left / static_cast<double>(std::min<Index>(3, search_.max_cycles - step_));
    left -= share;
    DrawOptions of_step = draws;
    of_step.progress_share = share * static_cast<double>(open_.size());
    const std::vector<double> pvalues = test_open_series(of_step);
    std::vector<SeriesSearch> still_open;
    for (std::size_t i = 0; i < pvalues.size(); ++i) {
      if (const std::optional<SearchEnd> end = conclude(open_[i], pvalues[i])) {
        write(open_[i], *end);
        add_progress(left);
      } else {
        still_open.push_back(std::move(open_[i]));
      }
    }
    open_ = std::move(still_open);
  }
}

}  // namespace

void find_cycles(const CycleInput& input, const CycleOptions& options, const SearchOptions& search,
                 const DrawOptions& draws, const SearchOutputs& out) {
  CycleSearch statistic(input, options, search, out);
  const Index count = input.x->count();
  for (Index first = 0; first < count; first += kSeriesAtOnce)
    statistic.run({first, std::min(count, first + kSeriesAtOnce)}, draws);
}

}  // namespace tsextend
