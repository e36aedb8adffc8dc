// The interface to the single-precision DFT of real or complex series,
//
//   X_k = sum over t of x_t exp(-2 pi i k t / n).
//
// A vector holds one series in each lane. The transform gathers the rows of its input from a
// permuted view, and leaves each frequency at a position of its own choice, called a slot.
#pragma once

#include <algorithm>
#include <bit>
#include <memory>

#include "base/simd/floats_pair.hpp"
#include "base/simd/permuted_view.hpp"
#include "fft/planner.hpp"

namespace tsextend {

// Holds several vectors of series. `imaginary` is read only if they are complex, and must then have
// the same number of vectors and the same order of rows as `real`.
struct PermutedSeries {
  PermutedSeries part(Index vector, Index count) const {
    return {real.part(vector, count), imaginary.part(vector, count)};
  }

  PermutedView real;
  PermutedView imaginary;
};

// A transform is immutable, so all threads may share one. Each brings its own workspace, `work`.
class Transform {
 public:
  struct Slot {
    Index index;
    bool is_conjugate = false;  // whether the slot holds the conjugate of the frequency
  };

  virtual ~Transform() = default;

  // Returns the time of the value that each row of the input must hold.
  const Times& times() const { return times_; }

  // Returns how many vectors the workspace holds at once, which is 1 or an even number.
  Index vectors() const { return vectors_; }

  Index work_size() const { return work_size_; }

  // Returns a bound on the error: no output is off by more than this x 2^-24 x the sum of the
  // moduli of the input.
  double roundings() const { return roundings_; }

  // Writes the largest |X_k|^2 with k > 0, for each of an even number of vectors. X_0 must be zero,
  // since it may enter the maximum.
  virtual void largest(const PermutedSeries& view, FloatsPair* work, Floats* out) const = 0;

  // Leaves each frequency in its slot of `work`, which has slot_count() slots for each vector. The
  // view must have vectors() vectors, or a smaller even number.
  virtual void forward(const PermutedSeries& view, FloatsPair* work) const = 0;
  virtual Slot slot(Index frequency) const = 0;
  Index slot_count() const { return slot_count_; }

 protected:
  // Short series are transformed up to eight vectors at a time, to spread the cost of the calls, as
  // long as they fit in 8 KB of the first-level cache. Long ones go singly.
  static Index vectors_for(Index length) {
    const auto cached = std::bit_floor(Index{8192} / sizeof(Floats) / length);
    return length > 1024 ? 1 : std::clamp<Index>(static_cast<Index>(cached), 2, 8);
  }

  Times times_;
  Index vectors_ = 2;
  Index work_size_ = 0;
  Index slot_count_ = 0;
  double roundings_ = 0;
};

// The length must be 2 or more.
std::unique_ptr<Transform> make_real_transform(Index length, Planner& planner);
std::unique_ptr<Transform> make_complex_transform(Index length, Planner& planner);

inline std::unique_ptr<Transform> make_transform(Index length, bool is_complex, Planner& planner) {
  return (is_complex ? make_complex_transform : make_real_transform)(length, planner);
}

}  // namespace tsextend
