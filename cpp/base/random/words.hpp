// A keyed random stream that gives one 64-bit word at a time.
#pragma once

#include <array>
#include <bit>

#include "base/random/stream.hpp"

namespace tsextend {

class RandomWords {
 public:
  RandomWords(const Key& key, Purpose purpose, std::uint64_t number)
      : stream_(key, purpose, number) {}

  TSEXTEND_INLINE std::uint64_t next() {
    if (used_ == words_.size()) {
      words_ = std::bit_cast<decltype(words_)>(stream_.next());
      used_ = 0;
    }
    return words_[used_++];
  }

  // Returns a number that is uniform on [0, 1).
  double uniform() { return static_cast<double>(static_cast<Index>(next() >> 11)) * 0x1p-53; }

  // Returns an integer from 0 to bound - 1. The probabilities are equal to a relative error of
  // bound x 2^-53.
  Index below(Index bound) { return static_cast<Index>(uniform() * static_cast<double>(bound)); }

 private:
  RandomStream stream_;
  std::array<std::uint64_t, kRandomBytes / 8> words_{};
  std::size_t used_ = words_.size();
};

}  // namespace tsextend
