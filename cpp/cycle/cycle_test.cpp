// Tests each series of a batch for one cycle.
#include "cycle/cycle.hpp"

#include "cycle/cosinor_observer.hpp"
#include "cycle/maximum.hpp"

namespace tsextend {
namespace {

class SingleCycleTest final : public CycleMaximum {
 public:
  SingleCycleTest(const CycleInput& input, const CycleOptions& options, const CycleOutputs& out)
      : CycleMaximum(input, options, 0), out_(out) {}

  Index series_count() const override { return input_.x->count(); }
  Costs costs() const override { return costs_beside(0); }
  std::unique_ptr<Evaluator> evaluator() override { return std::make_unique<ThreadState>(*this); }

 private:
  class ThreadState final : public DrawEvaluator {
   public:
    explicit ThreadState(SingleCycleTest& test)
        : DrawEvaluator(test),
          test_(test),
          observer_(test.input_, test.options_, test.designs_, draws_) {}

   private:
    std::optional<Observed> observe(Index series, ExchangeableResiduals& out) override {
      const auto result = observer_.observe(series, test_.trials(series), out, test_.out_.curve);
      test_.out_.write(series, result.fit);
      return result.observed;
    }

    SingleCycleTest& test_;
    CosinorObserver observer_;
  };

  const CycleOutputs& out_;
};

}  // namespace

CycleWork cycle_work(const CycleInput& input, const CycleOptions& options) {
  const CycleOutputs none{};
  const SingleCycleTest statistic(input, options, none);
  return {statistic.most_trials(), statistic.costs().nanoseconds_per_draw};
}

Index cycle_test(const CycleInput& input, const CycleOptions& options, const DrawOptions& draws,
                 const CycleOutputs& out, const CountOutputs& counts) {
  SingleCycleTest statistic(input, options, out);
  return count_permutations(statistic, draws, counts);
}

}  // namespace tsextend
