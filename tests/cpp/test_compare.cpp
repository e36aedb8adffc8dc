// The enumeration of arrangements, and the error bound of the comparison's prefilter.
#include <algorithm>
#include <memory>
#include <set>
#include <vector>

#include "cycle/compare/wald_table.hpp"
#include "engine/run/table.hpp"
#include "support.hpp"

namespace tsextend::testing {
namespace {

TEST_CASE("an enumeration divides each block among its classes in every way once") {
  Arrangements arrangements;
  const std::vector<std::vector<Index>> blocks{{2, 1, 3}, {1, 1}, {4}, {2, 2}};
  for (const std::vector<Index>& classes : blocks) {
    arrangements.add_block();
    for (const Index size : classes) arrangements.add_class(size);
  }
  REQUIRE(arrangements.count() == 60 * 2 * 6);
  std::set<std::vector<std::uint32_t>> seen;
  for (Index number = 0; number < 720; ++number) {
    std::vector<std::uint32_t> items(arrangements.size());
    arrangements.write(number, items.data());
    CHECK(std::ranges::is_sorted(items) == (number == 0));
    auto next = items.begin();
    for (std::uint32_t block = 0; const std::vector<Index>& classes : blocks) {
      for (const Index size : classes) {
        std::sort(next, next + size);
        for (Index i = 0; i < size; ++i) CHECK(arrangements.block_of()[*next++] == block);
      }
      ++block;
    }
    CHECK(std::set(items.begin(), items.end()).size() == items.size());
    seen.insert(items);
  }
  CHECK(seen.size() == 720);
}

std::shared_ptr<const ValueComparison> make_comparison(const CompareOptions& options, Index size,
                                                       Index replicates) {
  std::vector<double> times;
  std::vector<IndexRange> ranges;
  std::vector<Cell> cells;
  for (Index c = 0; c < options.conditions; ++c) {
    for (Index i = 0; i < size; ++i)
      times.push_back(static_cast<double>((i - i % replicates) * (20 + c)) /
                      static_cast<double>(size));
    ranges.push_back({c * size, (c + 1) * size});
    cells.push_back({ranges.back(), c, 0});
  }
  return std::make_shared<ValueComparison>(CellRegression({times, ranges}, cells, {}, options),
                                           options.conditions);
}

// Returns the largest error of the prefilter over many draws, as a fraction of its bound.
double largest_share_of_bound(const std::shared_ptr<const ValueComparison>& comparison,
                              double spread) {
  constexpr Index kSeries = Table::kVectorsAtOnce * kFloatLanes;
  const Index n = comparison->regression.size();
  Noise noise;
  std::vector<ComparedSeries> series(kSeries);
  std::vector<Floats> tile(Table::kVectorsAtOnce * n);
  for (Index s = 0; s < kSeries; ++s) {
    std::vector<double> values(n);
    for (Index i = 0; i < n; ++i) values[i] = noise.normal() * (2 * i < n ? spread : 1);
    ConditionFit fit;
    series[s].comparison = comparison;
    comparison->fit(values.data(), 0, fit, series[s].exchangeable);
    WaldErrorBound(*comparison).prepare(series[s]);
    for (Index i = 0; i < n; ++i)
      tile[s / kFloatLanes * n + i][s % kFloatLanes] = series[s].single[i];
  }
  WaldTable table;
  table.start(series, 0);
  table.load(tile.data(), Table::kVectorsAtOnce);
  const auto permutations = std::make_unique<Permutations>(kKey);
  permutations->draw(n, 0, 1);
  ArrangementReader reader;
  Buffer<Doubles> scratch;
  double largest = 0;
  for (Index draw = 0; draw < kBlockSize; ++draw) {
    const std::uint32_t* items = reader.one(comparison->arrangements, *permutations, draw);
    std::vector<std::uint32_t> offsets(items, items + n);
    for (std::uint32_t& offset : offsets) offset *= PermutedRows::kStep;
    std::array<Floats, Table::kVectorsAtOnce> found;
    table.largest({{tile.data(), offsets.data()}, n, Table::kVectorsAtOnce}, found.data());
    for (Index s = 0; s < kSeries; ++s) {
      const double statistic =
          comparison->statistics(series[s].exchangeable.data(), items, 0, scratch)[0];
      const double root = std::sqrt(comparison->facts.degrees * statistic / (1 - statistic));
      const double error =
          std::abs(std::sqrt(static_cast<double>(found[s / kFloatLanes][s % kFloatLanes])) - root);
      largest =
          std::max(largest, error / (series[s].absolute_error + series[s].relative_error * root));
    }
  }
  return largest;
}

TEST_CASE("the prefilter of a comparison stays within its bound, which is not far too wide") {
  for (const double spread : {1.0, 5.0}) {
    for (const auto& comparison :
         {make_comparison({2, 24, 1, 0}, 18, 3), make_comparison({2, 24, 1, 0}, 5, 1),
          make_comparison({2, 24, 1, 0}, 128, 1), make_comparison({4, 24, 2, 1}, 20, 2)}) {
      const double share = largest_share_of_bound(comparison, spread);
      CHECK(share < 1);
      // The bound takes the worst case in each step of the elimination, so its slack grows with
      // those.
      CHECK(share * static_cast<double>(comparison->differences()) > 2e-4);
    }
  }
}

}  // namespace
}  // namespace tsextend::testing
