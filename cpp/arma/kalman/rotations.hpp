// The covariance half of the Kalman filter as plane (Givens) rotations, which can be undone without
// loss of accuracy.
//
// Write the error of the predicted state as L sqrt(D) z, so that z holds r independent standard
// normals, and x_t is its prediction plus sqrt(F_t) z[0]. A step of the filter rotates the rest of
// z, together with the new shock, into the next z. If x_t is missing, z[0] is carried into that
// rotation too. The shock and the carried term each leave one normal over, on which no later value
// depends.
//
// Given all observations, z[0] is known at each observed step, while the last z and every left-over
// normal are still standard normal. Undoing the rotations from the end turns those into the
// conditional distribution at each gap.
#pragma once

#include <algorithm>
#include <cstring>
#include <vector>

#include "arma/kalman/gains.hpp"
#include "arma/kalman/steps.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {

template <class T>
struct Rotation {
  T cosine = 1;
  T sine = 0;
};

// The rotations of consecutive steps. T is double or DoubleDouble.
template <class T>
class Rotations {
 public:
  struct Step {
    // Returns whether the shock leaves a normal over. It does not if it only fills the column that
    // the step has emptied.
    bool shock_leaves_some() const { return !(shock[order - 1].cosine == T{0}); }

    Index order;
    T deviation;                 // sqrt(F_t)
    const Rotation<T>* shock;    // the rotations of the shock with each element of z in turn
    const Rotation<T>* carried;  // the same for the old z[0], or null if the value is observed
  };

  // Records the steps from `begin` up to `end`. The filter may run in a higher precision than T.
  template <class Wide>
  void record(StateCovariance<Wide, kAnyOrder>& covariance, const Pattern& observed, Index begin,
              Index end) {
    const Index r = order_ = covariance.order();
    const Index gaps = std::count(observed.begin() + begin, observed.begin() + end, 0);
    const Index size = (end - begin + gaps) * r;
    Rotation<T>* next = rotations_.reserve(size);
    Step* steps = steps_.reserve(end - begin);
    begin_ = begin;
    Poller poller;
    for (Index t = begin; t < end; ++t, poller.tick(r * r)) {
      const bool missing = observed[t] == 0;
      const Index count = missing ? 2 * r : r;
      steps[t - begin] = {r, static_cast<T>(sqrt(covariance.column(0)[0])), next,
                          missing ? next + r : nullptr};
      std::fill_n(next, count, Rotation<T>{});
      covariance.step(missing, [next](Index which, Wide held, Wide weight, Wide pivot, Wide sum) {
        if (!(sum > kLeastVariance)) return;
        next[which] = {static_cast<T>(sqrt(held / sum)),
                       static_cast<T>(pivot * sqrt(weight / sum))};
      });
      next += count;
    }
  }

  Index order() const { return order_; }
  const Step& operator[](Index t) const { return steps_[t - begin_]; }

 private:
  Index order_ = 0;
  Index begin_ = 0;
  Buffer<Step> steps_;
  Buffer<Rotation<T>> rotations_;
};

inline constexpr Index kAnyWidth = 0;

// Unlike std::copy_n, which must allow for overlap, this is inlined for a short row.
template <class T>
TSEXTEND_INLINE void copy_row(const T* __restrict from, T* __restrict to, Index width) {
  std::memcpy(to, from, width * sizeof(T));
}

// Several vectors z side by side, one in each column, with the two normals that a step leaves over.
template <class T, Index Width = kAnyWidth>
class Coordinates {
 public:
  using Step = typename Rotations<T>::Step;

  explicit Coordinates(Index order, Index capacity = Width)
      : order_(order), capacity_(capacity), values_((order + 2) * capacity) {}

  void clear() { std::ranges::fill(values_, T{0}); }

  T* row(Index j) { return stored(first_ + j < order_ ? first_ + j : first_ + j - order_); }
  // These return the rows of the left-over normals. The second follows the first in memory.
  T* left_by_shock() { return stored(order_); }
  T* left_by_carried() { return stored(order_ + 1); }

  // Turns z after a step into z before it. It reads the left-over normals, and overwrites them.
  TSEXTEND_INLINE void undo(const Step& step, Index width = Width) {
    for (Index j = order_ - 1; j >= 0 && step.carried != nullptr; --j) {
      rotate(step.carried[j].cosine, -step.carried[j].sine, row(j), left_by_carried(), width);
    }
    for (Index j = order_ - 1; j >= 0; --j) {
      rotate(step.shock[j].cosine, -step.shock[j].sine, row(j), left_by_shock(), width);
    }
    first_ = first_ > 0 ? first_ - 1 : order_ - 1;
    if (step.carried != nullptr) {
      copy_row(left_by_carried(), row(0), width);
    } else {
      std::fill_n(row(0), width, T{0});
    }
  }

  // Applies the transpose of undo().
  TSEXTEND_INLINE void apply(const Step& step, Index width = Width) {
    copy_row(row(0), left_by_carried(), width);
    std::fill_n(row(0), width, T{0});
    std::fill_n(left_by_shock(), width, T{0});
    first_ = first_ + 1 < order_ ? first_ + 1 : 0;
    for (Index j = 0; j < order_; ++j) {
      rotate(step.shock[j].cosine, step.shock[j].sine, row(j), left_by_shock(), width);
    }
    for (Index j = 0; j < order_ && step.carried != nullptr; ++j) {
      rotate(step.carried[j].cosine, step.carried[j].sine, row(j), left_by_carried(), width);
    }
  }

 private:
  T* stored(Index i) { return &values_[i * (Width == kAnyWidth ? capacity_ : Width)]; }

  TSEXTEND_INLINE static void rotate(T cosine, T sine, T* __restrict a, T* __restrict b,
                                     Index width) {
    if (sine == T{0}) return;
    for (Index i = 0; i < width; ++i) {
      const T old = a[i];
      a[i] = mul_add(cosine, old, sine * b[i]);
      b[i] = mul_add(-sine, old, cosine * b[i]);
    }
  }

  Index order_;
  Index capacity_;
  Index first_ = 0;  // the rows of z form a ring, which starts here
  std::vector<T> values_;
};

}  // namespace tsextend
