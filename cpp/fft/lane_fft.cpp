#include "fft/lane_fft.hpp"

#include <algorithm>
#include <cmath>

#include "base/runtime/parallel.hpp"
#include "fft/rader.hpp"

namespace tsextend {
namespace {

// Blocks that fit the first-level cache go pass by pass, and larger ones depth first.
constexpr Index kCachedBlock = Index{24} * 1024 / sizeof(FloatsPair);
constexpr Index kCheckedBlock = 1 << 15;

// As few passes as will fit the registers. The last needs no twiddles, so it takes the largest
// radix.
std::vector<Index> choose_radices(Index length) {
  constexpr Index kMaxTwiddledRadix = 12;
  constexpr Index kMaxLastRadix = kVectorBytes == 64 ? kMaxUnrolledRadix : kMaxTwiddledRadix;
  std::vector<Index> radices;
  for (const Index prime : prime_factors(length)) {
    if (prime <= kMaxTwiddledRadix) continue;
    radices.insert(radices.begin(), prime);
    length /= prime;
  }
  while (length > 1) {
    Index radix = radices.empty() ? kMaxLastRadix : kMaxTwiddledRadix;
    while (length % radix != 0) --radix;
    radices.push_back(radix);
    length /= radix;
  }
  std::ranges::reverse(radices);
  return radices;
}

}  // namespace

LaneFft::LaneFft(Index length, Primes primes) : length_(length) {
  for (const Index radix : choose_radices(length)) {
    length /= radix;
    std::unique_ptr<Pass> pass;
    if (primes == Primes::kFastest && radix > kMaxUnrolledRadix)
      pass = make_rader_pass(radix, length);
    passes_.push_back(pass ? std::move(pass) : make_direct_pass(radix, length));
  }
}

double LaneFft::cost(Index length) {
  double operations = 0;
  for (const Index radix : choose_radices(length)) {
    operations += radix > kMaxUnrolledRadix ? 12 : 6;
    for (const Index prime : prime_factors(radix)) operations += static_cast<double>(prime);
  }
  return operations;
}

Index LaneFft::scratch_size() const {
  Index size = 0;
  for (const auto& pass : passes_) size = std::max(size, pass->scratch_size());
  return size;
}

Index LaneFft::slot(Index frequency) const {
  Index position = 0;
  for (const auto& pass : passes_) {
    position += frequency % pass->radix() * pass->stride();
    frequency /= pass->radix();
  }
  return position;
}

double LaneFft::roundings() const {
  double count = 0;
  for (const auto& pass : passes_) count += pass->roundings();
  return count;
}

void LaneFft::forward_from(std::size_t level, FloatsPair* data, FloatsPair* scratch) const {
  const Pass& pass = *passes_[level];
  const Index size = pass.radix() * pass.stride();
  if (size >= kCheckedBlock) checkpoint();
  pass.forward(data, size, scratch);
  if (size <= kCachedBlock || pass.stride() == 1) {
    while (++level < passes_.size()) passes_[level]->forward(data, size, scratch);
    return;
  }
  for (Index i = 0; i < size; i += pass.stride()) forward_from(level + 1, data + i, scratch);
}

FloatsPair LaneFft::convolve_from(std::size_t level, FloatsPair* data, const Twiddle* spectrum,
                                  FloatsPair* scratch) const {
  const Pass& pass = *passes_[level];
  const Index size = pass.radix() * pass.stride();
  if (size >= kCheckedBlock) checkpoint();
  pass.forward(data, size, scratch);
  FloatsPair sum{};
  if (size <= kCachedBlock || pass.stride() == 1) {
    for (auto i = level + 1; i < passes_.size(); ++i) passes_[i]->forward(data, size, scratch);
    sum = data[0];
    for (Index i = 0; i < size; ++i) data[i] = times(data[i], spectrum[i]);
    for (auto i = passes_.size() - 1; i > level; --i) passes_[i]->inverse(data, size, scratch);
  } else {
    for (Index i = 0; i < size; i += pass.stride()) {
      const FloatsPair part = convolve_from(level + 1, data + i, spectrum + i, scratch);
      if (i == 0) sum = part;
    }
  }
  pass.inverse(data, size, scratch);
  return sum;
}

}  // namespace tsextend
