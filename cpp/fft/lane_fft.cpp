#include "fft/lane_fft.hpp"

#include <algorithm>

#include "base/runtime/parallel.hpp"
#include "fft/prime.hpp"

namespace tsextend {
namespace {

// Blocks of up to 24 KB, which fit a first-level cache of 32 KB, are transformed pass by pass.
// Larger ones are transformed depth first.
constexpr Index kCachedBlock = Index{24} * 1024 / sizeof(FloatsPair);
// Shorter blocks finish too soon to need a check for an interrupt.
constexpr Index kInterruptibleBlock = 1 << 15;

}  // namespace

LaneFft::LaneFft(Index length, Planner& planner) {
  std::vector<Index> radices;
  for (; length > 1; length /= radices.back()) {
    radices.push_back(planner.complex(length).radix);
  }
  for (Index stage = std::ssize(radices) - 1; stage >= 0; --stage) {
    const Split split{radices[stage], std::ssize(times_)};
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
  for (Index stage = std::ssize(passes_) - 1; stage >= 0; --stage) {
    const Split& split = passes_[stage]->split();
    position += frequency % split.radix * split.stride;
    frequency = split.sub_frequency(frequency);
  }
  return position;
}

// Runs the passes from `stage` down, and calls finish(data, size) instead of the last.
template <class Finish>
void LaneFft::descend(std::size_t stage, FloatsPair* data, Index size, FloatsPair* scratch,
                      const Finish& finish) const {
  const Pass& pass = *passes_[stage];
  const Index block = pass.split().length();
  if (size > std::max(block, kCachedBlock)) {
    const Index piece = std::max<Index>(kCachedBlock / block, 1) * block;
    for (Index i = 0; i < size; i += piece) {
      if (size >= kInterruptibleBlock) check_interrupt();
      descend(stage, data + i, std::min(piece, size - i), scratch, finish);
    }
  } else if (stage == 0) {
    finish(data, size);
  } else {
    pass.forward(data, size, scratch);
    descend(stage - 1, data, size, scratch, finish);
  }
}

void LaneFft::forward(FloatsPair* data, Index size, FloatsPair* scratch) const {
  if (passes_.empty()) return;
  descend(passes_.size() - 1, data, size, scratch,
          [&](FloatsPair* part, Index count) { passes_[0]->forward(part, count, scratch); });
}

void LaneFft::largest(VectorData data, FloatsPair* scratch, Floats* maxima) const {
  if (passes_.empty()) {
    update_maxima(data, maxima);
  } else if (data.vectors * data.size <= kCachedBlock) {
    for (std::size_t stage = passes_.size() - 1; stage > 0; --stage) {
      passes_[stage]->forward(data.values, data.vectors * data.size, scratch);
    }
    passes_[0]->largest(data, scratch, maxima);
  } else {
    for (Index vector = 0; vector < data.vectors; ++vector) {
      descend(passes_.size() - 1, data.values + vector * data.size, data.size, scratch,
              [&](FloatsPair* part, Index size) {
                passes_[0]->largest({part, size, 1}, scratch, maxima + vector);
              });
    }
  }
}

}  // namespace tsextend
