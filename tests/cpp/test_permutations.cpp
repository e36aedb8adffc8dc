// Tests that the permutations are uniform, that any three are independent, and that they are the
// same at every SIMD level and however they are read.
#include <algorithm>
#include <map>
#include <memory>
#include <set>

#include "engine/permute/permutations.hpp"
#include "support.hpp"

namespace tsextend::testing {
namespace {

using Rows = std::vector<std::vector<double>>;

// Returns `count` permutations from number `first` on, read in lanes as the prefilter reads them.
// `first` must start a block.
Rows drawn(Index size, Index count, Index first = 0, Index uses = 1, const Key& key = kKey) {
  std::vector<float> items(size + kTablePadding);
  std::iota(items.begin(), items.end(), 0.0F);
  std::vector<std::uint32_t> positions(size);
  std::iota(positions.begin(), positions.end(), 0);
  const auto block = std::make_unique<Permutations>(key);
  Rows rows(count, std::vector<double>(size));
  PermutedView lanes{};
  for (Index j = 0; j < count; ++j) {
    if (j % kBlockSize == 0) {
      block->draw(size, (first + j) / kBlockSize, uses);
      block->read_as(positions);
    }
    const Index lane = j % (Index{2} * kFloatLanes);
    if (lane == 0) lanes = block->apply(0, items.data(), j % kBlockSize);
    for (Index t = 0; t < size; ++t) rows[j][t] = lanes[lane / kFloatLanes][t][lane % kFloatLanes];
  }
  return rows;
}

Key key_number(std::uint64_t number) { return {kKey[0] + number, kKey[1], ~number, number << 20}; }

// Returns the rank of a permutation of three items, from 0 to 5.
Index number_of(const std::vector<double>& row) {
  return 2 * static_cast<Index>(row[0]) + (row[1] < row[2] ? 0 : 1);
}

// Returns Pearson's chi-square statistic for equal counts, times `factor`, as a standard normal
// score (Wilson and Hilferty, 1931).
double chi_square_score(const std::vector<double>& counts, double freedom, double factor = 1) {
  const double mean =
      std::reduce(counts.begin(), counts.end()) / static_cast<double>(counts.size());
  double squares = 0;
  for (const double count : counts) squares += (count - mean) * (count - mean) / mean;
  const double variance = 2 / (9 * freedom);
  return (std::cbrt(squares * factor / freedom) - 1 + variance) / std::sqrt(variance);
}

bool are_permutations(Rows rows) {
  std::vector<double> items(rows[0].size());
  std::iota(items.begin(), items.end(), 0);
  for (auto& row : rows) std::ranges::sort(row);
  return std::ranges::count(rows, items) == std::ssize(rows);
}

TEST_CASE("every short permutation is equally likely") {
  for (const auto& [size, all] : {std::pair(2, 2), {3, 6}, {5, 120}, {6, 720}}) {
    std::map<std::vector<double>, double> seen;
    for (const auto& row : drawn(size, 200'000)) ++seen[row];
    std::vector<double> counts;
    counts.reserve(seen.size());
    for (const auto& entry : seen) counts.push_back(entry.second);
    CHECK(std::ssize(counts) == all);
    CHECK(chi_square_score(counts, all - 1) < 3.5);
  }
}

TEST_CASE("any three draws are independent, and so are any four of the first ones") {
  const auto score_of = [](Index first, const std::vector<Index>& draws) {
    std::vector<double> counts(static_cast<std::size_t>(std::pow(6, std::ssize(draws))));
    for (std::uint64_t seed = 0; seed < 6000; ++seed) {
      const Rows rows = drawn(3, draws.back() + 1, first, 1, key_number(seed));
      Index cell = 0;
      for (const Index j : draws) cell = 6 * cell + number_of(rows[j]);
      ++counts[cell];
    }
    return chi_square_score(counts, static_cast<double>(counts.size() - 1));
  };
  for (const Index first : {kIndependentDraws - kBlockSize, kIndependentDraws, kTileDraws - 64}) {
    for (const auto& draws : {std::vector<Index>{0, 1, 2}, {0, 1, 64}, {5, 69, 133}}) {
      CHECK(score_of(first, draws) < 3.5);
    }
  }
  // These four draws are the products of two shuffles with two others, so after the independent
  // draws any three of them determine the fourth.
  const std::vector<Index> corners{0, 1, 64, 65};
  CHECK(score_of(kIndependentDraws - 2 * kBlockSize, corners) < 3.5);
  CHECK(score_of(kIndependentDraws, corners) > 30);
}

TEST_CASE("no draw repeats another, across tiles and blocks") {
  for (const Index size : {30, 1025, 4097}) {
    const Rows rows = drawn(size, size == 30 ? 3 * kTileDraws : kTileDraws + 2 * kBlockSize);
    std::set<std::vector<double>> starts;
    for (const auto& row : rows) starts.emplace(row.begin(), row.begin() + 20);
    CHECK(starts.size() == rows.size());
  }
}

TEST_CASE("long permutations are uniform, and independent in pairs") {
  constexpr Index kCount = 12'800;
  for (const Index size : {9, 30, 129, 192, 193, 300}) {
    CAPTURE(size);
    const Rows rows = drawn(size, kCount);
    CHECK(are_permutations(rows));
    std::vector<double> positions(size * size);
    Index rises = 0;
    for (const auto& row : rows) {
      for (Index t = 0; t < size; ++t) ++positions[t * size + static_cast<Index>(row[t])];
      for (Index t = 1; t < size; t += 2) rises += row[t - 1] < row[t];
    }
    const auto n = static_cast<double>(size);
    CHECK(chi_square_score(positions, (n - 1) * (n - 1), (n - 1) / n) < 3.7);
    CHECK(has_rate(rises, kCount * (size / 2), 0.5));
    for (const Index apart : {1, 16, 64}) {
      Index same = 0;
      Index pairs = 0;
      // Along a diagonal of a tile, no two pairs make a rectangle.
      for (Index j = apart; j < kCount; j += j < kIndependentDraws ? 1 : kBlockSize + 1, ++pairs) {
        for (Index t = 0; t < size; ++t) same += rows[j][t] == rows[j - apart][t];
      }
      CHECK(has_rate(same, pairs * size, 1 / n));
    }
  }
}

TEST_CASE("permutations past sixteen bits are unbiased") {
  constexpr Index kSize = 100'000;
  for (const Index first : {Index{0}, kIndependentDraws}) {
    const Rows rows = drawn(kSize, 18, first);
    CHECK(are_permutations(rows));
    std::vector<double> cells(400);
    for (const auto& row : rows) {
      for (Index t = 0; t < kSize; ++t)
        ++cells[t * 20 / kSize * 20 + static_cast<Index>(row[t]) * 20 / kSize];
    }
    CHECK(chi_square_score(cells, 19 * 19) < 3.5);
  }
}

TEST_CASE("lanes, stored items and single draws give the same permutations") {
  for (const Index size : {2, 17, 64, 130, 192, 193, 1000, 1025, 5000}) {
    for (const Index first : {Index{0}, kIndependentDraws - kBlockSize, kTileDraws - kBlockSize}) {
      const Rows rows = drawn(size, 3 * kBlockSize, first);
      CHECK(rows == drawn(size, 3 * kBlockSize, first, 10));
      const auto block = std::make_unique<Permutations>(kKey);
      std::vector<double> items(size);
      std::iota(items.begin(), items.end(), 0);
      Rows singly(rows.size(), items);
      // The draws are made in reverse, so that none can depend on those before it.
      for (Index j = std::ssize(rows) - 1; j >= 0; --j) {
        block->draw(size, (first + j) / kBlockSize, 0);
        block->apply_one(items.data(), j % kBlockSize, singly[j].data());
      }
      CHECK(rows == singly);
    }
  }
}

TEST_CASE("every SIMD level draws the permutations that the baseline does") {
  const auto hash_from = [](Index first) {
    std::uint64_t hash = 0;
    for (const Index size : {30, 192, 1000, 5000}) {
      for (const auto& row : drawn(size, 200, first)) {
        for (const double item : row) hash = hash * 1'000'003 + static_cast<std::uint64_t>(item);
      }
    }
    return hash;
  };
  CHECK(hash_from(0) == 11847476896879390886U);
  CHECK(hash_from(kTileDraws - kBlockSize) == 5656535787304571798U);
}

}  // namespace
}  // namespace tsextend::testing
