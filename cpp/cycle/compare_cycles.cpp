// Presents the comparison of cycles as a statistic for the permutation engine.
#include "cycle/compare_cycles.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "base/runtime/machine.hpp"
#include "base/runtime/shared_cache.hpp"
#include "cycle/compare/by_subjects.hpp"
#include "cycle/compare/estimates.hpp"
#include "cycle/compare/wald_table.hpp"
#include "cycle/series/grid.hpp"
#include "cycle/series/rows.hpp"

namespace tsextend {
namespace {

class CycleDifference final : public Statistic {
 public:
  CycleDifference(const CycleInput& input, const CompareOptions& options, Index sims,
                  const CompareOutputs& out)
      : input_(input), options_(options), sims_(sims), out_(out) {
    require_memory(design_bytes(), "the comparison of cycles in a series of this length");
  }

  Index series_count() const override { return input_.x->count(); }
  Costs costs() const override;
  void make_slots(Index count) override { slots_.resize(count); }
  std::unique_ptr<Evaluator> evaluator() override { return std::make_unique<ThreadState>(*this); }
  std::unique_ptr<Terms> terms(Index /*slot*/) override {
    throw std::logic_error("a comparison of cycles has no rare-event sampling");
  }

 private:
  class ThreadState final : public Evaluator {
   public:
    explicit ThreadState(CycleDifference& shared) : shared_(shared) {}

    std::optional<Observed> prepare(Index series, Index slot) override;
    bool prefilter(Index slot, Permutations& permutations, Index count, Estimates& out) override;
    double exact(Index slot, Permutations& permutations, Index lane) override;
    TablePrefilter* table_prefilter(Index slot) override {
      table_.start(shared_.slots_, slot);
      return &table_;
    }

   private:
    // Reads a series into row_, and sets comparison_ to its design, or to null if it has no values.
    void read(Index series);
    std::shared_ptr<const Comparison> find_comparison(Index series);
    FailureReason fit(ComparedSeries& out);
    void write_facts(Index series, FailureReason failure) const;
    void describe_curve(FittedCurve& curve) const;

    CycleDifference& shared_;
    CycleRow row_;
    Observations next_values_;
    std::shared_ptr<const Comparison> comparison_;
    std::optional<WaldErrorBound> bound_;
    ValueScale scale_;
    ConditionFit fit_;
    ConditionEstimator estimator_;
    std::vector<std::uint32_t> in_order_;

    std::shared_ptr<const Comparison>
        read_for_;  // the comparison whose arrangements reader_ has kept
    ArrangementReader reader_;
    Buffer<Doubles> scratch_;
    WaldTable table_;
  };

  double design_bytes() const {
    const Index columns =
        options_.trend + 1 + 2 * options_.harmonics + std::ssize(input_.regressors);
    const auto differences =
        static_cast<double>((options_.conditions - 1) * 2 * options_.harmonics);
    return static_cast<double>(input_.x->length() * (24 * columns + 60)) +
           4 * differences * differences * static_cast<double>(options_.conditions);
  }

  const CycleInput& input_;
  const CompareOptions& options_;
  Index sims_;
  const CompareOutputs& out_;
  SharedCache<const Comparison> comparisons_;
  std::vector<ComparedSeries> slots_;
};

// The coefficients are rough timings on one core with AVX2. A short design is not counted, since
// all series usually share it.
Costs CycleDifference::costs() const {
  const Index m = input_.x->length();
  const double draw = comparison_nanoseconds(m, options_);
  const bool is_shared = input_.shares_design() && design_bytes() < 1e5;
  return {.nanoseconds_to_prepare = 500 + 30 * draw,
          .nanoseconds_per_draw = draw,
          .bytes_per_worker = 400 * static_cast<double>(m),
          .bytes_per_slot = 12 * m + 200 + static_cast<Index>(design_bytes() / (is_shared ? 8 : 1)),
          .permuted_arrays = 1};
}

std::shared_ptr<const Comparison> CycleDifference::ThreadState::find_comparison(Index series) {
  const CycleInput& input = shared_.input_;
  const CompareOptions& options = shared_.options_;
  std::vector<double> conditions;
  std::vector<double> subjects(row_.values.count);
  row_.gather(*input.groups, series, conditions);
  if (input.subjects != nullptr) row_.gather(*input.subjects, series, subjects);
  std::vector<Cell> cells;
  std::vector<double> key;
  row_.add_to_key(key);
  for (const IndexRange own : row_.groups) {
    cells.push_back(
        {own, static_cast<Index>(conditions[own.begin]), static_cast<Index>(subjects[own.begin])});
    key.insert(key.end(), {conditions[own.begin], subjects[own.begin]});
  }
  return shared_.comparisons_.find(key, [&]() -> std::shared_ptr<const Comparison> {
    Sampling sampling(row_.times, row_.groups);
    require_phase(static_cast<double>(options.harmonics) / options.period, options.period,
                  sampling.span, "the times");
    CellRegression regression(std::move(sampling), std::move(cells), row_.regressors, options);
    if (input.subjects != nullptr)
      return std::make_shared<SubjectComparison>(std::move(regression), options.conditions);
    return std::make_shared<ValueComparison>(std::move(regression), options.conditions);
  });
}

// If this series and the last are both complete and share their design, only the values are new.
void CycleDifference::ThreadState::read(Index series) {
  Observations& values = row_.values;
  if (comparison_ && values.count == values.length() && shared_.input_.shares_design()) {
    next_values_.read(*shared_.input_.x, series);
    if (next_values_.count == values.count) {
      for (Index i = 0; i < values.count; ++i)
        values.values[i] = next_values_.values[values.positions[i]];
      return;
    }
  }
  row_.read(shared_.input_, series);
  bound_.reset();
  comparison_ = values.count > 0 ? find_comparison(series) : nullptr;
  if (comparison_ && comparison_->facts.failure == FailureReason::kNone &&
      shared_.input_.subjects == nullptr)
    bound_.emplace(static_cast<const ValueComparison&>(*comparison_));
}

FailureReason CycleDifference::ThreadState::fit(ComparedSeries& out) {
  if (!comparison_) return FailureReason::kTooFewValues;
  if (comparison_->facts.failure != FailureReason::kNone) return comparison_->facts.failure;
  if (!scale_.standardise(row_.values)) return FailureReason::kConstant;
  const double rounding = 1e-13 + 2 * scale_.negligible();
  comparison_->fit(row_.values.values.data(), rounding, fit_, out.exchangeable);
  const Index width = comparison_->regression.width();
  bool has_more = largest_size(fit_.of_cells.residuals) > 4 * rounding;
  for (Index i = 0; i < std::ssize(fit_.of_cells.estimates) && !has_more; ++i)
    has_more = i % width < width - 1 && std::abs(fit_.of_cells.estimates[i]) > 4 * rounding;
  return has_more ? FailureReason::kNone : FailureReason::kOnlyBaseline;
}

void CycleDifference::ThreadState::write_facts(Index series, FailureReason failure) const {
  static const DesignFacts none;
  const CompareOutputs& out = shared_.out_;
  const DesignFacts& facts = comparison_ ? comparison_->facts : none;
  const Index conditions = shared_.options_.conditions;
  for (Index c = 0; c < conditions; ++c)
    out.units[series * conditions + c] = comparison_ ? facts.units[c] : 0;
  out.observed[series] = static_cast<double>(row_.values.count);
  out.failure[series] = static_cast<std::uint8_t>(failure);
  out.failed_condition[series] = facts.failed_condition;
  out.subjects[series] = facts.subjects;
  out.cells_left_out[series] = facts.cells_left_out;
  out.least_degrees[series] = facts.least_degrees;
  out.least_pvalue[series] = facts.least_pvalue;
  out.flips_signs[series] = facts.flips_signs;
  out.has_confounded_regressor[series] =
      comparison_ && comparison_->regression.has_confounded_regressor();
}

void CycleDifference::ThreadState::describe_curve(FittedCurve& curve) const {
  const CellRegression& regression = comparison_->regression;
  const Index width = regression.width();
  curve.centre = regression.sampling.centre;
  for (Index i = 0; i < std::ssize(fit_.estimates); ++i) {
    if (i % width < width - 1) curve.coefficients.push_back(scale_.size_of(fit_.estimates[i]));
  }
  curve.baselines.assign(row_.values.length(), kMissing);
  Wave wave;
  for (Index c = 0; c < std::ssize(regression.cells); ++c) {
    if (std::isinf(regression.cycle_variance(c))) continue;
    const double* own = &fit_.of_cells.estimates[c * width];
    wave.coefficients.assign(own, own + width - 1);
    for (Index i = regression.cells[c].values.begin; i < regression.cells[c].values.end; ++i) {
      const double cycle =
          wave.at(2 * std::numbers::pi * regression.sampling.times[i] / shared_.options_.period);
      curve.baselines[row_.values.positions[i]] =
          scale_.level_of(row_.values.values[i] - fit_.of_cells.residuals[i] - cycle);
    }
  }
}

std::optional<Observed> CycleDifference::ThreadState::prepare(Index series, Index slot) {
  const CompareOutputs& out = shared_.out_;
  const CompareOptions& options = shared_.options_;
  ComparedSeries& prepared = shared_.slots_[slot];
  read(series);
  const FailureReason failure = fit(prepared);
  write_facts(series, failure);
  const std::span<const ConditionEstimates> estimates =
      failure == FailureReason::kNone
          ? estimator_.estimate(*comparison_, options.period, scale_, fit_)
          : std::span<const ConditionEstimates>();
  for (const auto& [field, array] : out.estimates) {
    for (Index c = 0; c < options.conditions; ++c)
      array[series * options.conditions + c] = estimates.empty() ? kMissing : estimates[c].*field;
  }
  if (prepared.comparison != comparison_) prepared.comparison = comparison_;
  if (failure != FailureReason::kNone) return std::nullopt;
  if (out.curve != nullptr) describe_curve(*out.curve);

  const Arrangements& arrangements = comparison_->arrangements;
  for (Index i = std::ssize(in_order_); i < arrangements.size(); ++i) in_order_.push_back(i);
  const double statistic =
      comparison_->statistics(prepared.exchangeable.data(), in_order_.data(), 0, scratch_)[0];
  // Ties differ by the rounding of the sums, and by that of the times through the phases.
  const double of_times = comparison_->regression.sampling.phase_error(
      static_cast<double>(options.harmonics) / options.period);
  const double shift = 1e-10 + std::min(4 * of_times, 1e-6);
  Observed observed{arrangements.size(), statistic, shift * (2 * std::sqrt(statistic) + shift),
                    comparison_->facts.flips_signs ? Symmetry::kNotEnumerable : Symmetry::kNone,
                    arrangements.count()};
  // A table cannot enumerate.
  const bool is_random =
      shared_.sims_ > 0 && arrangements.count() > static_cast<double>(shared_.sims_);
  if (is_random && bound_ && bound_->prepare(prepared)) observed.table_key = comparison_.get();
  return observed;
}

// Outside a table, all draws are computed in double precision. The margin covers their conversion
// to single precision.
bool CycleDifference::ThreadState::prefilter(Index slot, Permutations& permutations, Index count,
                                             Estimates& out) {
  const ComparedSeries& series = shared_.slots_[slot];
  const Comparison& comparison = *series.comparison;
  const Index size = comparison.arrangements.size();
  if (size > ArrangementReader::kMostItems) return false;
  if (read_for_ != series.comparison) {
    read_for_ = series.comparison;
    reader_.forget();
  }
  const std::uint32_t* items = nullptr;
  Poller poller;
  for (Index lane = 0; lane < round_up(count, kFloatLanes);
       lane += kDoubleLanes, poller.tick(8 * size)) {
    items = lane % kFloatLanes == 0 ? reader_.several(comparison.arrangements, permutations, lane)
                                    : items + kDoubleLanes * size;
    const Doubles statistics =
        comparison.statistics(series.exchangeable.data(), items, size, scratch_);
    for (int i = 0; i < kDoubleLanes; ++i) {
      out.statistic[lane + i] = static_cast<float>(statistics[i]);
      out.margin[lane + i] = static_cast<float>(4 * kSingleRounding * statistics[i] + 1e-30);
    }
  }
  return true;
}

double CycleDifference::ThreadState::exact(Index slot, Permutations& permutations, Index lane) {
  const ComparedSeries& series = shared_.slots_[slot];
  const std::uint32_t* items = reader_.one(series.comparison->arrangements, permutations, lane);
  return series.comparison->statistics(series.exchangeable.data(), items, 0, scratch_)[0];
}

}  // namespace

double comparison_nanoseconds(Index length, const CompareOptions& options) {
  const auto differences = static_cast<double>((options.conditions - 1) * 2 * options.harmonics);
  return 0.1 * static_cast<double>(length * (2 * options.harmonics + options.trend)) +
         0.05 * differences * differences * (differences + static_cast<double>(options.conditions));
}

Index compare_cycles(const CycleInput& input, const CompareOptions& options,
                     const DrawOptions& draws, const CompareOutputs& out,
                     const CountOutputs& counts) {
  CycleDifference statistic(input, options, draws.sims, out);
  return count_permutations(statistic, draws, counts);
}

}  // namespace tsextend
