#include "engine/permute/arrangements.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace tsextend {
namespace {

// Returns the binomial coefficient, which must be small enough for an enumeration.
Index ways_to_choose(Index chosen, Index among) {
  Index ways = 1;
  for (Index i = 1; i <= std::min(chosen, among - chosen); ++i) ways = ways * (among - i + 1) / i;
  return ways;
}

}  // namespace

void Arrangements::add_class(Index size) {
  IndexRange& block = blocks_.back();
  classes_.push_back({block.end, block.end + size});
  for (Index i = 1; i <= size; ++i)
    count_ = std::round(count_ * static_cast<double>(block.size() + i) / static_cast<double>(i));
  block.end += size;
  block_of_.resize(block.end, blocks_.size() - 1);
}

// Each class in turn chooses its items among those of its block that are left. One digit of the
// number gives the rank of that choice in lexicographic order.
void Arrangements::write(Index number, std::uint32_t* items) const {
  std::iota(items, items + size(), 0);
  for (const IndexRange own : classes_) {
    const Index end = blocks_[block_of_[own.begin]].end;
    Index ways = ways_to_choose(own.size(), end - own.begin);
    Index rank = number % ways;
    number /= ways;
    for (Index next = own.begin, place = own.begin; place < own.end; ++next) {
      const Index with_next = ways * (own.end - place) / (end - next);
      if (rank < with_next) {
        std::rotate(items + place, items + next, items + next + 1);
        ++place;
        ways = with_next;
      } else {
        rank -= with_next;
        ways -= with_next;
      }
    }
  }
}

void ArrangementReader::count_up_to(Index size) {
  for (Index i = std::ssize(in_order_); i < size + kTablePadding; ++i) {
    in_order_.push_back(i);
    numbers_.push_back(static_cast<float>(i));
  }
}

const std::uint32_t* ArrangementReader::one(const Arrangements& arrangements,
                                            Permutations& permutations, Index lane) {
  const Index size = arrangements.size();
  std::uint32_t* out = one_.reserve(size);
  if (permutations.is_enumerated()) {
    arrangements.write(permutations.number(lane), out);
    return out;
  }
  double* numbers = work_.reserve(2 * size);
  std::iota(numbers, numbers + size, 0.0);
  permutations.apply_one(numbers, lane, numbers + size);
  sorter_.sort(
      arrangements.blocks(), arrangements.block_of(),
      [&](Index i) { return static_cast<std::uint32_t>(numbers[size + i]); },
      [&](Index position, std::uint32_t item) { out[position] = item; });
  return out;
}

// The engine runs each series of a group on up to kTileDraws draws in turn. That many are kept, if
// they fit into 4 MB.
const std::uint32_t* ArrangementReader::several(const Arrangements& arrangements,
                                                Permutations& permutations, Index lane) {
  const Index size = arrangements.size();
  if (first_draws_.empty()) {
    first_draws_.assign(std::clamp<Index>((1 << 20) / size, kFloatLanes, kTileDraws) / kFloatLanes,
                        -1);
    kept_.reserve(std::ssize(first_draws_) * kFloatLanes * size);
    count_up_to(size);
  }
  const Index first = permutations.number(lane);
  const Index place = first / kFloatLanes % std::ssize(first_draws_);
  std::uint32_t* kept = &kept_[place * kFloatLanes * size];
  if (std::exchange(first_draws_[place], first) == first) return kept;
  if (permutations.is_enumerated()) {
    for (Index i = 0; i < kFloatLanes; ++i) arrangements.write(first + i, kept + i * size);
    return kept;
  }
  permutations.read_as(std::span(in_order_).first(size));
  const PermutedRows rows = permutations.apply(0, numbers_.data(), lane)[0];
  for (Index i = 0; i < kFloatLanes; ++i) {
    std::uint32_t* out = kept + i * size;
    sorter_.sort(
        arrangements.blocks(), arrangements.block_of(),
        [&](Index t) { return static_cast<std::int32_t>(rows[t][i]); },
        [&](Index position, std::uint32_t item) { out[position] = item; });
  }
  return kept;
}

}  // namespace tsextend
