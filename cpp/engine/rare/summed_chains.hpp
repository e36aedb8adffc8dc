// Markov chains whose term is a function of a few sums of the form
//
//   S_f = sum over items i of v_i c_f(position of i),
//
// where v_i is the item's value and c_f is a feature of a position, such as a cosine. Swapping
// items i and j changes S_f by (v_i - v_j) (c_f(position of j) - c_f(position of i)), so a move
// takes a time that does not depend on the length of the series.
//
// An item may have two values, such as a real and an imaginary part. The class Form describes the
// term, by these members:
//
//   kMostSums        the largest possible number of sums
//   features()       the number of features of a position, as a constant if possible
//   part(0), part(1) the items' first and second values
//   firsts()         the number of features, from the first on, that multiply the first values
//   seconds()        the number of features, up to the last, that multiply the second values
//   fill(terms, out) writes the features, by chain, position and feature
//   value(sums)      the term, from the sums of the first values and then those of the second
//   cost()           the cost of value(), in moves
#pragma once

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>

#include "base/runtime/buffer.hpp"
#include "base/runtime/parallel.hpp"
#include "base/simd/lanes.hpp"
#include "engine/rare/chains.hpp"

namespace tsextend {

template <class Form>
class SummedChains final : public Chains {
 public:
  SummedChains(Index size, Form form)
      : size_(size),
        form_(std::move(form)),
        features_(kChains * size * form_.features()),
        rows_(size * kVectors * width()) {}

  ChainCosts costs() const override {
    const double each = static_cast<double>(width()) / 3 * (is_cached() ? 1 : 3);
    return {each + form_.cost(), 4 * each * static_cast<double>(size_), false};
  }

  void set_terms(const PerChain<Index>& terms) override {
    if (terms_ != terms) form_.fill(terms, features_.data());
    terms_ = terms;
  }

  void load(const PerChain<Index>& origins,
            const PerChain<const std::uint32_t*>& positions) override {
    const auto features = form_.features();
    for (Index vector = 0; vector < kVectors; ++vector, check_interrupt()) {
      std::array<const double*, kDoubleLanes> own;
      for (Index i = 0; i < kDoubleLanes; ++i)
        own[i] = &features_[origins[vector * kDoubleLanes + i] * size_ * features];
      for (Index item = 0; item < size_; ++item) {
        auto* out = reinterpret_cast<double*>(row(item) + vector * width());
        unrolled<kDoubleLanes>([&](auto i) TSEXTEND_LAMBDA {
          const Index position = positions[vector * kDoubleLanes + i][item];
          for (Index f = 0; f < features; ++f)
            out[f * kDoubleLanes + i] = own[i][position * features + f];
          out[features * kDoubleLanes + i] = std::bit_cast<double>(position);
        });
      }
    }
    recompute_sums();
    evaluate();
  }

  void save(Index chain, std::uint32_t* positions) const override {
    const Doubles* first = row(0) + chain / kDoubleLanes * width() + form_.features();
    const double* position = reinterpret_cast<const double*>(first) + chain % kDoubleLanes;
    for (Index item = 0; item < size_; ++item)
      positions[item] = std::bit_cast<std::uint64_t>(position[item * kChains * width()]);
  }

  Index move(std::span<const Swap> swaps, Index /*per_move*/,
             const PerChain<double>& levels) override {
    PerVector<Doubles> floors;
    for (Index v = 0; v < kVectors; ++v)
      floors[v] = tsextend::load<Doubles>(&levels[v * kDoubleLanes]);
    Index accepted = 0;
    if constexpr (Form::kMostSums <= 4) {
      PerVector<Sums> in_registers = sums_;
      accepted = try_swaps(swaps, floors, in_registers);
      sums_ = in_registers;
    } else {
      accepted = try_swaps(swaps, floors, sums_);
    }
    // The sums are recomputed from time to time, or their rounding errors would grow until they
    // broke ties.
    since_recomputed_ += std::ssize(swaps);
    if (since_recomputed_ > 4 * size_ + 512) recompute_sums();
    evaluate();
    return accepted;
  }

 private:
  using Mask = decltype(Doubles{} < 0);
  using Sums = std::array<Doubles, Form::kMostSums>;
  static constexpr Index kVectors = kChains / kDoubleLanes;
  static constexpr Index kAhead = 4;
  template <class T>
  using PerVector = std::array<T, kVectors>;

  // The row of an item holds the features of its current position, and then that position as the
  // bits of a double.
  Index width() const { return form_.features() + 1; }
  Doubles* row(Index item) const { return &rows_[item * kVectors * width()]; }
  bool is_cached() const { return size_ * kChains * width() < (1 << 17); }

  void prefetch(Swap swap) const {
    for (Index i = 0; i < kVectors * width(); i += 64 / kVectorBytes) {
      __builtin_prefetch(row(swap.first) + i);
      __builtin_prefetch(row(swap.second) + i);
    }
  }

  // Calls body(sum, part, feature).
  template <class Body>
  TSEXTEND_INLINE void each_sum(Body body) const {
    for (Index f = 0; f < form_.firsts(); ++f) body(f, 0, f);
    for (Index f = 0; f < form_.seconds(); ++f)
      body(form_.firsts() + f, 1, form_.features() - form_.seconds() + f);
  }

  TSEXTEND_INLINE Mask decide(const std::array<double, 2>& differences, const Doubles* a,
                              const Doubles* b, Sums& sums, Doubles level) const {
    Sums tried;
    each_sum([&](Index sum, int part, Index f)
                 TSEXTEND_LAMBDA { tried[sum] = sums[sum] + differences[part] * (b[f] - a[f]); });
    const Mask is_accepted = form_.value(tried.data()) >= level;
    each_sum([&](Index sum, int, Index)
                 TSEXTEND_LAMBDA { sums[sum] = is_accepted ? tried[sum] : sums[sum]; });
    return is_accepted;
  }

  // All vectors decide before any of them stores, so that their long chains of dependent operations
  // overlap.
  TSEXTEND_INLINE Index try_swaps(std::span<const Swap> swaps, const PerVector<Doubles>& levels,
                                  PerVector<Sums>& sums) {
    const bool fetches_ahead = !is_cached();
    const std::array parts{form_.part(0), form_.part(form_.seconds() > 0 ? 1 : 0)};
    const Index each = width();
    Doubles* rows = row(0);
    Mask accepted{};
    for (Index k = 0; k < std::ssize(swaps); ++k) {
      if (fetches_ahead && k + kAhead < std::ssize(swaps)) prefetch(swaps[k + kAhead]);
      const auto [first, second] = swaps[k];
      const std::array differences{parts[0][first] - parts[0][second],
                                   parts[1][first] - parts[1][second]};
      Doubles* __restrict a = rows + first * kVectors * each;
      Doubles* __restrict b = rows + second * kVectors * each;
      PerVector<Mask> is_accepted;
      unrolled<kVectors>([&](auto v) TSEXTEND_LAMBDA {
        is_accepted[v] = decide(differences, a + v * each, b + v * each, sums[v], levels[v]);
      });
      unrolled<kVectors>([&](auto v) TSEXTEND_LAMBDA {
        accepted -= is_accepted[v];
        for (Index f = v * each; f < (v + 1) * each; ++f) {
          const Doubles was = a[f];
          a[f] = is_accepted[v] ? b[f] : was;
          b[f] = is_accepted[v] ? was : b[f];
        }
      });
    }
    return static_cast<Index>(sum_of_lanes(accepted));
  }

  void recompute_sums() {
    for (Sums& sums : sums_) std::fill_n(sums.begin(), form_.firsts() + form_.seconds(), Doubles{});
    for (Index item = 0; item < size_; ++item) {
      for (Index v = 0; v < kVectors; ++v) {
        const Doubles* features = row(item) + v * width();
        each_sum([&](Index sum, int part, Index f)
                     TSEXTEND_LAMBDA { sums_[v][sum] += form_.part(part)[item] * features[f]; });
      }
    }
    since_recomputed_ = 0;
  }

  void evaluate() {
    for (Index v = 0; v < kVectors; ++v) {
      const auto least = splat<Doubles>(std::numeric_limits<double>::lowest());
      store(&values_[v * kDoubleLanes], larger(form_.value(sums_[v].data()), least));
    }
  }

  Index size_;
  Form form_;
  std::optional<PerChain<Index>> terms_;
  Buffer<double> features_;
  Buffer<Doubles> rows_;  // by item, vector and feature
  PerVector<Sums> sums_{};
  Index since_recomputed_ = 0;  // the swaps since the sums were recomputed
};

}  // namespace tsextend
