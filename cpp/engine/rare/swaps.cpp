#include "engine/rare/swaps.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

double companion_of(const Items& items, Index item) {
  return items.companions.empty() ? 0 : items.companions[item];
}

// Returns an integer below `count`, from the lower 32 random bits.
TSEXTEND_INLINE std::uint32_t pick(std::uint64_t bits, std::uint64_t count) {
  return (bits & 0xffffffffU) * count >> 32;
}

}  // namespace

Swaps::Swaps(const Items& items) : ranked_(items.size()) {
  for (Index begin = 0; const Index end : items.ends) {
    rank_block(items, begin, end);
    begin = end;
  }
  if (exist()) list_outlying(items);
}

// Values that differ only by the rounding of a fitted baseline count as one kind.
void Swaps::rank_block(const Items& items, Index begin, Index end) {
  std::vector<std::tuple<double, double, std::uint32_t>> sorted;
  for (Index i = begin; i < end; ++i)
    sorted.emplace_back(items.values[i], companion_of(items, i), i);
  Poller poller;
  std::ranges::sort(sorted, [&](const auto& a, const auto& b) {
    poller.tick(1);
    return a < b;
  });
  const double rounding = 0x1p-50 * (std::get<0>(sorted.back()) - std::get<0>(sorted.front()));
  double kept = std::get<0>(sorted.front());
  for (auto& [value, companion, item] : sorted)
    value = kept = value - kept > rounding ? value : kept;
  if (!std::ranges::is_sorted(sorted)) std::ranges::sort(sorted);

  const auto kind = [&](Index rank) {
    return std::pair(std::get<0>(sorted[rank - begin]), std::get<1>(sorted[rank - begin]));
  };
  for (Index first = begin, last = begin; first < end; first = last) {
    while (last < end && kind(last) == kind(first)) ++last;
    for (Index rank = first; rank < last; ++rank) {
      ranked_[rank] = {std::get<2>(sorted[rank - begin]), static_cast<std::uint32_t>(first),
                       static_cast<std::uint32_t>(last), static_cast<std::uint32_t>(begin),
                       static_cast<std::uint32_t>(end)};
      if (last - first < end - begin) movable_.push_back(rank);
    }
  }
}

void Swaps::list_outlying(const Items& items) {
  std::vector<double> running;
  double total = 0;
  for (const std::uint32_t rank : movable_) {
    const Ranked& own = ranked_[rank];
    const Index middle = ranked_[std::midpoint(own.block_begin, own.block_end)].item;
    total += std::pow(items.values[own.item] - items.values[middle], 2) +
             std::pow(companion_of(items, own.item) - companion_of(items, middle), 2);
    running.push_back(total);
  }
  // This is systematic sampling. Its offset is irrational, so that rounding never decides between
  // equal squares.
  constexpr double kOffset = 0.3819660112501051;
  const Index count = std::ssize(movable_);
  for (Index i = 0, at = 0; i < count; ++i) {
    const double wanted = (static_cast<double>(i) + kOffset) / static_cast<double>(count) * total;
    while (at + 1 < count && running[at] < wanted) ++at;
    outlying_.push_back(movable_[at]);
  }
}

std::vector<std::uint32_t> Swaps::kinds() const {
  std::vector<std::uint32_t> kinds(size());
  for (const Ranked& each : ranked_) kinds[each.item] = each.kind_begin;
  return kinds;
}

double Swaps::log_share_of_equals() const {
  double sum = 0;
  polling_for(size(), [&](Index rank) {
    sum += std::log(static_cast<double>(rank + 1 - ranked_[rank].kind_begin) /
                    static_cast<double>(rank + 1 - ranked_[rank].block_begin));
  });
  return sum;
}

void Swaps::draw(RandomWords& random, Index distance, Index per_move, std::span<Swap> out) const {
  const Ranked* ranked = ranked_.data();
  bool is_far = false;
  Poller poller;
  for (Index left = 0; Swap& swap : out) {
    poller.tick(4);
    const std::uint64_t bits = random.next();
    const std::uint64_t more = random.next();
    if (left-- == 0) {
      is_far = more >> 61 == 0;
      left = per_move - 1;
    }
    const std::uint32_t* list = is_far ? outlying_.data() : movable_.data();
    const std::uint32_t most = is_far ? ~std::uint32_t{0} : static_cast<std::uint32_t>(distance);
    const Ranked& own = ranked[list[pick(bits, movable_.size())]];
    const std::uint32_t below = std::min(most, own.kind_begin - own.block_begin);
    const std::uint32_t above = std::min(most, own.block_end - own.kind_end);
    const std::uint32_t choice = pick(bits >> 32, below + above);
    const std::uint32_t skipped = choice < below ? 0 : own.kind_end - own.kind_begin;
    const Ranked& other = ranked[own.kind_begin - below + choice + skipped];
    swap = {own.item,
            ranked[other.kind_begin + pick(more, other.kind_end - other.kind_begin)].item};
  }
}

void Swaps::shuffle(RandomWords& random, std::uint32_t* positions) const {
  polling_for(size(), [&](Index i) {
    const Index begin = ranked_[i].block_begin;
    positions[i] = i;
    std::swap(positions[i], positions[begin + random.below(i + 1 - begin)]);
  });
}

}  // namespace tsextend
