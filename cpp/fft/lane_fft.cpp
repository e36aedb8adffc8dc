#include "fft/lane_fft.hpp"

#include <algorithm>

#include "base/runtime/parallel.hpp"
#include "fft/prime.hpp"

namespace tsextend {
namespace {

// Blocks that fit the first-level cache go pass by pass, and larger ones depth first.
constexpr Index kCachedBlock = Index{24} * 1024 / sizeof(FloatsPair);
constexpr Index kCheckedBlock = 1 << 15;

}  // namespace

LaneFft::LaneFft(Index length, Planner& planner) {
  std::vector<Index> radices;
  for (; length > 1; length /= radices.back()) {
    radices.push_back(planner.complex(length).radix);
  }
  for (Index level = std::ssize(radices) - 1; level >= 0; --level) {
    const Split split{radices[level], std::ssize(times_)};
    passes_.push_back(split.radix <= kMaxRadix ? make_unrolled_pass(split, times_)
                                               : make_prime_pass(split, times_));
    Times longer(split.length());
    for (Index u = 0; u < split.radix; ++u) {
      polling_for(split.stride,
                  [&](Index j) { longer[u * split.stride + j] = split.time(u, times_[j]); });
    }
    times_ = std::move(longer);
  }
}

Index LaneFft::scratch_size() const {
  Index size = 0;
  for (const auto& pass : passes_) size = std::max(size, pass->scratch_size());
  return size;
}

double LaneFft::roundings() const {
  double count = 0;
  for (const auto& pass : passes_) {
    const Split& split = pass->split();
    count += complex_butterfly_roundings(split.radix) + (split.is_twiddled ? kTwiddleRoundings : 0);
  }
  return count;
}

Index LaneFft::slot(Index frequency) const {
  Index position = 0;
  for (Index level = std::ssize(passes_) - 1; level >= 0; --level) {
    const Split& split = passes_[level]->split();
    position += frequency % split.radix * split.stride;
    frequency = split.within(frequency);
  }
  return position;
}

// Runs the passes from `level` down, with finish(data, size) in place of the last.
template <class Finish>
void LaneFft::descend(std::size_t level, FloatsPair* data, Index size, FloatsPair* scratch,
                      const Finish& finish) const {
  const Pass& pass = *passes_[level];
  const Index block = pass.split().length();
  if (size > std::max(block, kCachedBlock)) {
    const Index piece = std::max<Index>(kCachedBlock / block, 1) * block;
    for (Index i = 0; i < size; i += piece) {
      if (size >= kCheckedBlock) check_interrupt();
      descend(level, data + i, std::min(piece, size - i), scratch, finish);
    }
  } else if (level == 0) {
    finish(data, size);
  } else {
    pass.forward(data, size, scratch);
    descend(level - 1, data, size, scratch, finish);
  }
}

void LaneFft::forward(FloatsPair* data, Index size, FloatsPair* scratch) const {
  if (passes_.empty()) return;
  descend(passes_.size() - 1, data, size, scratch,
          [&](FloatsPair* part, Index count) { passes_[0]->forward(part, count, scratch); });
}

void LaneFft::largest(VectorData data, FloatsPair* scratch, Floats* most) const {
  if (passes_.empty()) {
    raise_to_largest(data, most);
  } else if (data.vectors * data.size <= kCachedBlock) {
    for (std::size_t level = passes_.size() - 1; level > 0; --level) {
      passes_[level]->forward(data.values, data.vectors * data.size, scratch);
    }
    passes_[0]->largest(data, scratch, most);
  } else {
    for (Index vector = 0; vector < data.vectors; ++vector) {
      descend(passes_.size() - 1, data.values + vector * data.size, data.size, scratch,
              [&](FloatsPair* part, Index size) {
                passes_[0]->largest({part, size, 1}, scratch, most + vector);
              });
    }
  }
}

}  // namespace tsextend
