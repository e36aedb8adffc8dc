// The permutations are uniform, independent, and the same at every level and by every route.
#include <algorithm>
#include <map>
#include <memory>

#include "engine/permute/permutations.hpp"
#include "support.hpp"

namespace tsextend::testing {
namespace {

using Rows = std::vector<std::vector<double>>;

// As the screen gets them, in lanes.
Rows drawn(Index size, Index count, Index uses = 1) {
  std::vector<float> items(size + kTablePadding);
  std::iota(items.begin(), items.end(), 0.0F);
  std::vector<std::uint32_t> positions(size);
  std::iota(positions.begin(), positions.end(), 0);
  const Buffer<Floats> lanes(2 * size);
  const auto block = std::make_unique<Permutations>(kKey);
  Rows rows(count, std::vector<double>(size));
  for (Index j = 0; j < count; ++j) {
    if (j % kBlockSize == 0) block->draw(size, j / kBlockSize, uses);
    const Index lane = j % (Index{2} * kFloatLanes);
    if (lane == 0) {
      block->set_values(0, items.data());
      block->apply(0, j % kBlockSize, {{&lanes[0], &lanes[1]}, positions.data()});
    }
    for (Index t = 0; t < size; ++t) {
      const auto across =
          std::bit_cast<std::array<float, kFloatLanes>>(lanes[2 * t + lane / kFloatLanes]);
      rows[j][t] = across[lane % kFloatLanes];
    }
  }
  return rows;
}

// How many standard deviations Pearson's statistic is too large (Wilson and Hilferty, 1931).
double unevenness(const std::vector<double>& counts, double freedom, double factor = 1) {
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
    CHECK(unevenness(counts, all - 1) < 3.5);
  }
}

TEST_CASE("long permutations are uniform and independent") {
  constexpr Index kCount = 12'800;
  for (const Index size : {9, 30, 129, 192, 193, 300}) {
    CAPTURE(size);
    const Rows rows = drawn(size, kCount);
    CHECK(are_permutations(rows));
    std::vector<double> places(size * size);
    Index rises = 0;
    for (const auto& row : rows) {
      for (Index t = 0; t < size; ++t) ++places[t * size + static_cast<Index>(row[t])];
      for (Index t = 1; t < size; t += 2) rises += row[t - 1] < row[t];
    }
    const auto n = static_cast<double>(size);
    CHECK(unevenness(places, (n - 1) * (n - 1), (n - 1) / n) < 3.7);
    CHECK(has_rate(rises, kCount * (size / 2), 0.5));
    for (const Index apart : {1, 16, 64}) {
      Index same = 0;
      for (Index j = apart; j < kCount; ++j) {
        for (Index t = 0; t < size; ++t) same += rows[j][t] == rows[j - apart][t];
      }
      CHECK(has_rate(same, (kCount - apart) * size, 1 / n));
    }
  }
}

TEST_CASE("permutations past sixteen bits are unbiased") {
  constexpr Index kSize = 100'000;
  const Rows rows = drawn(kSize, 16);
  CHECK(are_permutations(rows));
  std::vector<double> cells(400);
  for (const auto& row : rows) {
    for (Index t = 0; t < kSize; ++t)
      ++cells[t * 20 / kSize * 20 + static_cast<Index>(row[t]) * 20 / kSize];
  }
  CHECK(unevenness(cells, 19 * 19) < 3.5);
}

TEST_CASE("lanes, stored items and single draws give the same permutations") {
  for (const Index size : {2, 17, 64, 130, 192, 193, 1000, 5000}) {
    const Rows rows = drawn(size, kBlockSize);
    CHECK(rows == drawn(size, kBlockSize, 10));
    const auto block = std::make_unique<Permutations>(kKey);
    block->draw(size, 0, 0);
    std::vector<double> items(size);
    std::iota(items.begin(), items.end(), 0);
    Rows singly(kBlockSize, items);
    for (Index j = 0; j < kBlockSize; ++j) block->apply_one(items.data(), j, singly[j].data());
    CHECK(rows == singly);
  }
}

TEST_CASE("every level draws the permutations that the baseline does") {
  std::uint64_t hash = 0;
  for (const Index size : {30, 192, 1000, 5000}) {
    for (const auto& row : drawn(size, 200)) {
      for (const double item : row) hash = hash * 1'000'003 + static_cast<std::uint64_t>(item);
    }
  }
  CHECK(hash == 11847476896879390886U);
}

}  // namespace
}  // namespace tsextend::testing
