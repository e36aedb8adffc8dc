// Tests the single-precision prefilter of the spectrum test against double precision.
#include <algorithm>
#include <complex>
#include <limits>
#include <string_view>

#include "spectrum/fourier/maximum.hpp"
#include "support.hpp"

namespace tsextend::testing {
namespace {

using Kind = std::string_view;
constexpr std::array<Kind, 10> kKinds{"normal", "cauchy",        "binary",      "spike",
                                      "gappy",  "nearly a walk", "alternating", "rounded red",
                                      "sparse", "red wave"};

std::vector<double> series_of(Kind kind, Index length, Noise& noise) {
  const double phi = kind == "nearly a walk" ? 0.9999 : kind == "alternating" ? -0.999 : 0.95;
  double red = noise.normal() / std::sqrt(1 - phi * phi);
  std::vector<double> x(length);
  for (Index t = 0; t < length; ++t) {
    const double normal = noise.normal();
    x[t] = red = phi * red + normal;
    if (kind == "normal") x[t] = normal;
    if (kind == "cauchy") x[t] = normal / noise.normal();
    if (kind == "binary") x[t] = t == 0 || (t > 1 && normal > 0.4) ? 1 : 0;
    if (kind == "spike") x[t] = t == 0 ? 1e6 : normal;
    if (kind == "gappy") x[t] = t % 5 == 3 ? std::numeric_limits<double>::quiet_NaN() : normal;
    if (kind == "sparse") x[t] = t == 0 || normal > 1.88 ? 1 : 0;
    if (kind == "rounded red") x[t] = std::round(red);
    if (kind == "red wave") x[t] += 30 * std::sin(t);
  }
  return x;
}

// Sets up the statistic for one series. Complex values have two parts, which are interleaved.
struct OneSeries {
  OneSeries(const std::vector<double>& x, std::optional<Model> known, std::optional<Index> order,
            Index parts = 1)
      : view("x", x.data(), {parts == 1 ? 'f' : 'c', static_cast<int>(8 * parts)},
             {std::ssize(x) / parts, 8 * parts}),
        options{{1, parts == 1 ? view.length() / 2 : view.length() - 1}, std::move(known), order},
        statistic(view, options, out) {}

  SeriesView view;
  SpectrumOptions options;
  Index size = 0;
  Index peak = 0;
  Index stride = 0;
  std::array<double, 10> numbers{};
  std::array<double, 3> checks{};
  std::uint8_t failure = 0;
  SpectrumOutputs out{&size,    &peak,          &stride, checks.data(), &checks[1], &checks[2],
                      &failure, numbers.data(), {}};
  FourierMaximum statistic;
};

// Checks that each draw is within its margin, and returns the sorted margins. An infinite margin
// passes here, so callers check that the margins are small enough to be useful.
std::vector<double> checked_margins(OneSeries&& test, Index count) {
  test.statistic.make_slots(1);
  const auto evaluator = test.statistic.evaluator();
  const Index size = evaluator->prepare(0, 0).value().size;
  const auto block = std::make_unique<Permutations>(kKey);
  std::vector<double> margins;
  Estimates estimates{};
  for (Index j = 0; j < count; ++j) {
    const Index lane = j % kBlockSize;
    if (lane == 0) {
      // The first block holds independent shuffles, and the second holds products of two shuffles.
      block->draw(size, (kIndependentDraws + j) / kBlockSize - 1, 1);
      REQUIRE(evaluator->prefilter(0, *block, std::min(kBlockSize, count - j), estimates));
    }
    margins.push_back(estimates.margin[lane]);
    const double error = std::abs(estimates.statistic[lane] - evaluator->exact(0, *block, lane));
    CHECK((error <= margins.back() || std::isinf(margins.back())));
  }
  std::ranges::sort(margins);
  return margins;
}

TEST_CASE("the prefilter stays within its margin") {
  Noise noise;
  for (const Kind kind : kKinds) {
    for (const Index m : {13, 30, 97, 256, 1009, 6000}) {
      CAPTURE(kind);
      CAPTURE(m);
      const std::vector<double> x = series_of(kind, m, noise);
      for (const auto& known : {std::optional<Model>(), {{{0.99}, {}}}, {{{0.5}, {-1}}}}) {
        CHECK(checked_margins({x, known, {}}, 128).back() < 0.01);
      }
      CHECK(checked_margins({series_of(kind, 2 * m, noise), {}, {}, 2}, 64).back() < 0.01);
      for (const Index order : {1, 2, 5}) {
        if (order > 1 && kind == "gappy") break;
        const double median = checked_margins({x, {}, order}, 128)[64];
        CHECK((kind != "normal" || median < 0.02));
      }
    }
  }
}

// Wraps a statistic so that every draw is computed in double precision.
struct WithoutPrefilter final : Statistic {
  struct ExactOnly final : Evaluator {
    std::optional<Observed> prepare(Index series, Index slot) override {
      return inner->prepare(series, slot);
    }
    bool prefilter(Index, Permutations&, Index, Estimates&) override { return false; }
    double exact(Index slot, Permutations& block, Index lane) override {
      return inner->exact(slot, block, lane);
    }
    std::unique_ptr<Evaluator> inner;
  };

  explicit WithoutPrefilter(Statistic& inner) : inner(inner) {}
  Index series_count() const override { return inner.series_count(); }
  Costs costs() const override { return inner.costs(); }
  void make_slots(Index count) override { inner.make_slots(count); }
  std::unique_ptr<Evaluator> evaluator() override {
    auto outer = std::make_unique<ExactOnly>();
    outer->inner = inner.evaluator();
    return outer;
  }
  std::unique_ptr<Terms> terms(Index slot) override { return inner.terms(slot); }

  Statistic& inner;
};

// Checks that the prefilter leaves the count unchanged, and returns the largest relative difference
// that it makes to a draw.
double checked_count(OneSeries&& test, Index sims) {
  WithoutPrefilter unfiltered(test.statistic);
  const Counted prefiltered = count_one(test.statistic, {kKey, sims, {}});
  const Counted plain = count_one(unfiltered, {kKey, sims, {}});
  CHECK(plain.draws > 0);
  REQUIRE(prefiltered.draws == plain.draws);
  CHECK(prefiltered.exceedances == plain.exceedances);
  double most = 0;
  for (Index j = 0; j < plain.draws; ++j) {
    const double ratio = prefiltered.null_distribution[j] / plain.null_distribution[j];
    most = std::max(most, std::isnan(ratio) ? kInfinity : std::abs(ratio - 1));
  }
  return most;
}

TEST_CASE("the prefilter gives the count of double precision") {
  Noise noise;
  for (const Kind kind : kKinds) {
    for (const Index m : {6, 12, 17, 30, 64, 97, 200, 309, 1009}) {
      CAPTURE(kind);
      CAPTURE(m);
      const std::vector<double> x = series_of(kind, m, noise);
      CHECK(checked_count({x, {}, {}}, 2000) < 3e-6);
      CHECK(checked_count({series_of(kind, 2 * m, noise), {}, {}, 2}, 1200) < 3e-6);
      for (const Index order : {1, 2, 5}) {
        if ((m == 17 || m == 200) && (order == 1 || kind != "gappy")) {
          checked_count({x, {}, order}, 1500);
        }
      }
    }
  }
}

TEST_CASE("a draw in double precision is the largest intensity of its permutation") {
  Noise noise;
  for (const Index m : {20, 250}) {
    const std::vector<double> x = series_of("normal", m, noise);
    const auto n = static_cast<double>(m);
    const double mean = std::reduce(x.begin(), x.end()) / n;
    double squares = 0;
    for (const double value : x) squares += (value - mean) * (value - mean);
    OneSeries test(x, {}, {});
    WithoutPrefilter unfiltered(test.statistic);
    const Counted counted = count_one(unfiltered, {kKey, kBlockSize, {}});
    const auto block = std::make_unique<Permutations>(kKey);
    block->draw(m, 0, 0);
    std::vector<double> permuted(m);
    for (Index lane = 0; lane < kBlockSize; lane += 9) {
      block->apply_one(x.data(), lane, permuted.data());
      double largest = 0;
      for (Index j = 1; j <= m / 2; ++j) {
        std::complex<double> sum;
        for (Index t = 0; t < m; ++t) {
          sum += permuted[t] *
                 std::polar(1.0, 2 * std::numbers::pi * static_cast<double>(j * t % m) / n);
        }
        largest = std::max(largest, std::abs(sum) / std::sqrt(n * squares / (n - 1)));
      }
      CHECK(std::abs(counted.null_distribution[lane] - largest) < 1e-12);
    }
  }
}

TEST_SUITE("long" * doctest::skip()) {
  TEST_CASE("the prefilter stays within its margin on long series") {
    Noise noise;
    for (const Kind kind : kKinds) {
      CAPTURE(kind);
      const std::vector<double> x = series_of(kind, (1 << 16) + 1, noise);
      checked_margins({x, {}, {}}, 8);
      checked_margins({x, {}, 1}, 8);
    }
    const std::vector<double> sparse = series_of("sparse", 1 << 20, noise);
    CHECK(checked_margins({sparse, {}, {}}, 8).back() < 0.1);
    CHECK(checked_margins({sparse, {}, 1}, 8).back() < 0.1);
    checked_count({sparse, {}, 1}, 32);
    checked_margins({series_of("spike", 1 << 20, noise), {}, 2}, 8);
    checked_margins({series_of("binary", 1 << 20, noise), {}, 3}, 8);
    checked_margins({series_of("nearly a walk", 1 << 20, noise), {}, 1}, 8);
  }

  TEST_CASE("a series too long for the prefilter runs in double precision") {
    Noise noise;
    CHECK(checked_count({series_of("normal", (1 << 20) + 2, noise), {}, {}}, 3) == 0);
  }
}

}  // namespace
}  // namespace tsextend::testing
