// Chooses the draws that are stored as the null distribution, when there are too many to store them
// all.
//
// Random draws are a random sample, so the first ones serve. Neighbours in an enumeration are
// alike, so an enumeration is cut into equal intervals, and one arrangement is taken from each by a
// fixed hash.
#pragma once

#include <algorithm>

#include "base/random/stream.hpp"

namespace tsextend {

class KeptDraws {
 public:
  // `most` is the largest number to store, and must be below 2^24.
  KeptDraws(Index total, bool is_enumerated, Index most)
      : total_(total),
        count_(std::min(total, most)),
        interval_(is_enumerated && total > most && most > 0
                      ? static_cast<double>(total) / static_cast<double>(most)
                      : 1) {}

  // Whether the stored draws are just the first ones.
  bool is_in_order() const { return interval_ == 1; }

  // Returns the number of the draw that is stored at this position. It is a non-decreasing
  // function.
  Index draw(Index position) const {
    if (is_in_order()) return position;
    const auto hash = static_cast<double>(detail::split_mix<std::uint64_t>(position, 0) >> 35);
    const double exact_sum = static_cast<double>(position) + hash * 0x1p-29;
    return std::min(static_cast<Index>(exact_sum * interval_), total_ - 1);
  }

  bool keeps_any_from(Index number) const { return !is_in_order() || number < count_; }

  // Returns how many stored draws have a lower number than this one.
  Index before(Index number) const {
    if (is_in_order()) return std::min(number, count_);
    const auto near = static_cast<Index>(static_cast<double>(number) / interval_);
    Index position = std::clamp<Index>(near - 1, 0, count_);
    while (position < count_ && draw(position) < number) ++position;
    return position;
  }

 private:
  Index total_;
  Index count_;
  double interval_;
};

}  // namespace tsextend
