// Tests the permutation engine with a simple statistic whose exact p-value is known.
#include <algorithm>
#include <atomic>
#include <memory>

#include "base/runtime/parallel.hpp"
#include "engine/run/statistic.hpp"
#include "engine/run/stopping.hpp"
#include "first_half.hpp"
#include "support.hpp"

namespace tsextend::testing {
namespace {

// The statistic is the sum of the first half of a series of zeros and ones, as in Fisher's exact
// test.
class FirstHalf final : public Statistic {
 public:
  // The prefilter is off by `error`, and reports that as its margin. Without an error, there is no
  // prefilter.
  FirstHalf(std::vector<std::vector<double>> batch, std::optional<float> error)
      : batch_(std::move(batch)), error_(error) {}

  Index series_count() const override { return std::ssize(batch_); }

  // Claims so much time and memory that a few series need several batches, ranges and threads.
  Costs costs() const override { return {1e5, 2e3, 0, 1 << 22, 1}; }
  void make_slots(Index count) override { slots_.resize(count); }
  std::unique_ptr<Evaluator> evaluator() override { return std::make_unique<Sums>(*this); }
  std::unique_ptr<Terms> terms(Index slot) override { return halves(slots_[slot], {0}); }

  std::atomic<Index> exact_draws = 0;

 private:
  static double sum(const std::vector<double>& x) {
    return std::accumulate(x.begin(), x.begin() + std::ssize(x) / 2, 0.0);
  }

  struct Sums final : Evaluator {
    explicit Sums(FirstHalf& shared) : shared(shared) {}

    std::optional<Observed> prepare(Index series, Index slot) override {
      const std::vector<double>& x = shared.slots_[slot] = shared.batch_[series];
      if (std::ranges::min(x) == std::ranges::max(x)) return std::nullopt;
      return Observed{std::ssize(x), sum(x), 1e-9};
    }

    bool prefilter(Index slot, Permutations& block, Index count, Estimates& out) override {
      if (!shared.error_) return false;
      const std::vector<double>& x = shared.slots_[slot];
      std::vector<float> values(x.size() + kTablePadding);
      std::ranges::transform(x, values.begin(), [](double v) { return static_cast<float>(v); });
      std::vector<std::uint32_t> first_half(x.size() / 2);
      std::iota(first_half.begin(), first_half.end(), 0);
      block.read_as(first_half);
      for (Index first = 0; first < count; first += Index{2} * kFloatLanes) {
        const PermutedView rows = block.apply(0, values.data(), first);
        for (Index group = 0; group < 2; ++group) {
          auto total = splat<Floats>(group == 0 ? *shared.error_ : -*shared.error_);
          for (Index t = 0; t < std::ssize(first_half); ++t) total += rows[group][t];
          store(&out.statistic[first + group * kFloatLanes], total);
        }
      }
      out.margin.fill(*shared.error_ + 1e-4F);
      return true;
    }

    double exact(Index slot, Permutations& block, Index lane) override {
      ++shared.exact_draws;
      std::vector<double> permuted(shared.slots_[slot].size());
      block.apply_one(shared.slots_[slot].data(), lane, permuted.data());
      return sum(permuted);
    }

    FirstHalf& shared;
  };

  std::vector<std::vector<double>> batch_;
  std::vector<std::vector<double>> slots_;
  std::optional<float> error_;
};

Counted test_half(Index size, Index early, const DrawOptions& options, int workers = 1,
                  std::optional<float> error = 0) {
  const Job job(workers, [](double) {});
  FirstHalf statistic({zeros_and_ones(size, early)}, error);
  return count_one(statistic, options);
}

TEST_CASE("a count of few random draws is refined, and no other") {
  const auto refined = [](Index size, Index early, DrawOptions options) {
    options.refine = true;
    return test_half(size, early, options).estimate;
  };
  CHECK(std::abs(std::log(refined(40, 18, {kKey, 100, {}}) / hypergeometric_tail(40, 18))) < 0.5);
  CHECK(std::isnan(test_half(40, 18, {kKey, 100, {}}).estimate));
  CHECK(std::isnan(refined(40, 11, {kKey, 100, {}})));
  CHECK(std::isnan(refined(40, 11, {kKey, 100, 5})));
  CHECK(std::isnan(refined(40, 18, {kKey, 0, {}})));
  CHECK(std::isnan(refined(4, 2, {kKey, 24, {}})));
}

TEST_CASE("an enumeration gives the exact p-value, and does not stop early") {
  const Counted counted = test_half(8, 3, {kKey, 50'000, 10}, 3);
  CHECK(counted.exact);
  CHECK(counted.draws == 40'320);
  CHECK(counted.exceedances == 40'320 * 17 / 70);
  CHECK_FALSE(test_half(8, 3, {kKey, 40'319, {}}).exact);
}

TEST_CASE("random draws estimate the exact p-value") {
  for (const auto& [size, early] : {std::pair(12, 4), {40, 13}, {192, 53}, {400, 108}}) {
    const Counted counted = test_half(size, early, {kKey, 20'001, {}});
    CHECK(counted.draws == 20'001);
    CHECK(has_rate(counted.exceedances, counted.draws, hypergeometric_tail(size, early)));
  }
}

TEST_CASE("the prefilter changes no count, and leaves only doubtful draws to double precision") {
  const DrawOptions options{kKey, 5000, {}};
  const Counted plain = test_half(40, 13, options, 1, std::nullopt);
  for (const float error : {0.0F, 1.5F, 100.0F}) {
    CHECK(test_half(40, 13, options, 1, error).exceedances == plain.exceedances);
  }
  FirstHalf statistic({zeros_and_ones(40, 13)}, 0);
  CHECK(count_one(statistic, options).null_distribution == plain.null_distribution);
  CHECK(statistic.exact_draws == std::ranges::count(plain.null_distribution, 13));
}

// Returns the number of draws up to the h-th that reaches the statistic, or all of them if fewer
// do.
Index sequential_stop(const Counted& whole, Index h) {
  Index draws = 0;
  while (h > 0 && draws < whole.draws) h -= whole.null_distribution[draws++] >= whole.statistic;
  return draws;
}

TEST_CASE("a series stops where one pass in order would, on any number of threads") {
  const Counted whole = test_half(40, 14, {kKey, 30'000, {}});
  for (const Index h : {1, 7, 100, 350, 30'000}) {
    for (const int workers : {1, 2, 7}) {
      const Counted stopped = test_half(40, 14, {kKey, 30'000, h}, workers);
      CHECK(stopped.draws == sequential_stop(whole, h));
      CHECK(stopped.exceedances == std::min(h, whole.exceedances));
    }
  }
}

TEST_CASE("ranges that were run apart join into the same count") {
  const DrawOptions options{kKey, 6400, 40};
  Count count(options, options.sims, false);
  Index reruns = 0;
  while (!count.is_finished()) {
    const auto run = [&](Index wanted) {
      const Counted part =
          test_half(40, 14, {kKey, 6400, wanted, count.next(), count.next() + 640});
      return Tally{wanted, part.draws, part.exceedances};
    };
    if (count.add(run(40))) continue;
    ++reruns;
    CHECK(count.add(run(count.wanted())));
  }
  CHECK(reruns == 1);
  CHECK(count.draws() == sequential_stop(test_half(40, 14, {kKey, 6400, {}}), 40));
}

TEST_CASE("a series of a batch gets the count that it gets alone") {
  std::vector<std::vector<double>> batch;
  for (const Index size : {6, 40, 6, 40, 300, 40, 300, 300, 300, 40}) {
    batch.push_back(zeros_and_ones(size, size / 4 + std::ssize(batch) % 3));
  }
  batch[3].assign(40, 1);
  const DrawOptions options{kKey, 9000, 1500};
  std::array<double, 10> statistics{};
  std::array<Index, 10> totals{};
  std::array<Index, 10> draws{};
  std::array<Index, 10> found{};
  std::array<bool, 10> exact{};
  std::array<double, 20> estimates{};
  const Job job(3, [](double) {});
  FirstHalf all(batch, 0);
  count_permutations(all, options,
                     {statistics.data(),
                      totals.data(),
                      exact.data(),
                      draws.data(),
                      found.data(),
                      estimates.data(),
                      &estimates[10],
                      {}});
  for (Index i = 0; i < 10; ++i) {
    FirstHalf one({batch[i]}, 0);
    const Counted alone = count_one(one, options);
    CHECK(std::tie(totals[i], exact[i], draws[i], found[i]) ==
          std::tie(alone.total, alone.exact, alone.draws, alone.exceedances));
    CHECK(std::isnan(statistics[i]) == (i == 3));
  }
}

}  // namespace
}  // namespace tsextend::testing
