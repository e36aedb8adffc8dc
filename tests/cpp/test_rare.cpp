// Tests the estimates of small p-values, with statistics whose tail probabilities are known
// exactly.
#include <algorithm>
#include <map>

#include "base/runtime/parallel.hpp"
#include "engine/rare/summed_chains.hpp"
#include "engine/rare/swaps.hpp"
#include "engine/rare/tail.hpp"
#include "first_half.hpp"

namespace tsextend::testing {
namespace {

TailEstimate tail_of(Index size, Index early, const std::vector<Index>& starts,
                     std::uint64_t seed = 0, const HalfSums::Shape& shape = std::identity{},
                     int workers = 1) {
  const Job job(workers, [](double) {});
  return estimate_tail({[&] { return halves(zeros_and_ones(size, early), starts, shape); },
                        shape(static_cast<double>(early)),
                        1e-9,
                        {seed, 1, 2, 3},
                        1});
}

TEST_CASE("an arrangement counts once, however many terms reach the level") {
  // The second half is a mode of its own, and the other terms repeat the first.
  double sum = 0;
  for (std::uint64_t seed = 0; seed < 8; ++seed) sum += tail_of(24, 10, {0, 0, 12, 0}, seed).pvalue;
  CHECK(std::abs(std::log(sum / 8 / (2 * hypergeometric_tail(24, 10)))) < 0.15);
}

TEST_CASE("threads do not change an estimate") {
  const TailEstimate alone = tail_of(30, 13, {0, 15});
  const TailEstimate shared = tail_of(30, 13, {0, 15}, 0, std::identity{}, 3);
  CHECK(std::abs(std::log(alone.pvalue / (2 * hypergeometric_tail(30, 13)))) < 0.5);
  CHECK(alone.pvalue == shared.pvalue);
  CHECK(alone.error == shared.error);
}

TEST_CASE("a peak that no chain can find gives an upper bound, with an error as large") {
  const auto needle = [](double sum) { return sum == 20 ? 20 : std::min(sum, 14.0); };
  const TailEstimate tail = tail_of(40, 20, {0}, 0, needle);
  CHECK(tail.pvalue > hypergeometric_tail(40, 20));
  CHECK(tail.pvalue < 3 * hypergeometric_tail(40, 14));
  CHECK(tail.error == tail.pvalue);
}

TEST_CASE("no estimate is under the fraction of arrangements that only exchange equal values") {
  for (std::uint64_t seed = 0; seed < 6; ++seed)
    CHECK(tail_of(16, 8, {0}, seed).pvalue > hypergeometric_tail(16, 8) * (1 - 1e-12));
}

TEST_CASE("swaps and shuffles stay within exchangeability blocks, and swaps join unequal items") {
  const std::vector<double> values{3, -9, 3, 2, 5, 5, 0, 9, 9};
  const std::vector<double> companions{0, 0, 0, 0, 0, 0, 0, 1, 2};
  const Swaps swaps({values, companions, {4, 6, 9}});
  CHECK(std::exp(swaps.log_share_of_equals()) == doctest::Approx(2.0 / 24 / 6));
  RandomWords random(kKey, Purpose::kSplitting, 0);
  std::vector<Swap> drawn(4000);
  swaps.draw(random, 1, 1, drawn);
  std::map<std::pair<int, int>, Index> pairs;
  for (const auto& [first, second] : drawn) ++pairs[std::minmax<int>({int(first), int(second)})];
  std::vector<std::pair<int, int>> found;
  found.reserve(pairs.size());
  for (const auto& entry : pairs) found.push_back(entry.first);
  CHECK(found == decltype(found){{0, 1}, {0, 3}, {1, 2}, {1, 3}, {2, 3}, {6, 7}, {6, 8}, {7, 8}});

  std::map<std::array<std::uint32_t, 9>, Index> arrangements;
  constexpr Index kAll = Index{24} * 2 * 6;
  for (Index i = 0; i < 200 * kAll; ++i) {
    std::array<std::uint32_t, 9> positions{};
    swaps.shuffle(random, positions.data());
    ++arrangements[positions];
  }
  CHECK(arrangements.size() == kAll);
  for (const auto& entry : arrangements) CHECK(has_rate(entry.second, 200 * kAll, 1.0 / kAll));
}

// Defines terms for SummedChains. Term k is the sum of value x cos(k x position), less the square
// of the sum of companion x sin(k x position).
struct TwoSums {
  static constexpr Index kMostSums = 2;
  static constexpr Index features() { return 2; }
  static constexpr Index firsts() { return 1; }
  static constexpr Index seconds() { return 1; }
  static double cost() { return 0; }
  const double* part(int which) const { return parts[which].data(); }
  static Doubles value(const Doubles* sums) { return sums[0] - sums[1] * sums[1]; }

  void fill(const PerChain<Index>& terms, double* out) const {
    for (const Index term : terms) {
      for (Index t = 0; t < std::ssize(parts[0]); ++t) {
        *out++ = std::cos(term * t);
        *out++ = std::sin(term * t);
      }
    }
  }

  double direct_value(Index term, const std::vector<std::uint32_t>& positions) const {
    double first = 0;
    double second = 0;
    for (std::size_t i = 0; i < positions.size(); ++i) {
      first += parts[0][i] * std::cos(term * positions[i]);
      second += parts[1][i] * std::sin(term * positions[i]);
    }
    return first - second * second;
  }

  std::array<std::vector<double>, 2> parts;
};

TEST_CASE("chains in lanes make the moves that plain ones do") {
  constexpr Index kSize = 13;
  Noise noise;
  TwoSums form;
  for (Index i = 0; i < 2 * kSize; ++i) form.parts[i % 2].push_back(noise.normal());
  const Swaps swaps({form.parts[0], form.parts[1], {kSize}});
  RandomWords random(kKey, Purpose::kSplitting, 1);
  PerChain<Index> terms{};
  PerChain<Index> origins{};
  PerChain<double> levels{};
  PerChain<std::vector<std::uint32_t>> positions;
  PerChain<const std::uint32_t*> starts{};
  for (Index i = 0; i < kChains; ++i) {
    terms[i] = 1 + i;
    origins[i] = 3 * i % 7;
    positions[i].resize(kSize);
    swaps.shuffle(random, positions[i].data());
    starts[i] = positions[i].data();
    levels[i] = form.direct_value(1 + origins[i], positions[i]) - 0.5;
  }
  const auto chains = std::make_unique<SummedChains<TwoSums>>(kSize, form);
  chains->set_terms(terms);
  chains->load(origins, starts);
  std::vector<Swap> proposed(300);
  for (int round = 0; round < 3; ++round) {
    swaps.draw(random, kSize, 1, proposed);
    Index accepted = chains->move(proposed, 1, levels);
    for (Index i = 0; i < kChains; ++i) {
      for (const auto& [first, second] : proposed) {
        std::swap(positions[i][first], positions[i][second]);
        if (form.direct_value(1 + origins[i], positions[i]) >= levels[i]) {
          --accepted;
        } else {
          std::swap(positions[i][first], positions[i][second]);
        }
      }
      std::vector<std::uint32_t> saved(kSize);
      chains->save(i, saved.data());
      CHECK(saved == positions[i]);
      CHECK(std::abs(chains->values()[i] - form.direct_value(1 + origins[i], saved)) < 1e-12);
    }
    CHECK(accepted == 0);
  }
}

}  // namespace
}  // namespace tsextend::testing
