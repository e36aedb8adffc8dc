// A single-precision transform of vectors of series, real or complex, that gathers its own input.
#pragma once

#include <algorithm>
#include <bit>
#include <memory>

#include "base/simd/floats_pair.hpp"
#include "base/simd/permuted_view.hpp"
#include "fft/planner.hpp"

namespace tsextend {

// Only complex series have an imaginary part, with as many vectors and in the same order.
struct SeriesStrip {
  SeriesStrip part(Index vector, Index most) const {
    return {real.part(vector, most), imaginary.part(vector, most)};
  }

  PermutedView real;
  PermutedView imaginary;
};

// All threads may share one.
class Transform {
 public:
  struct Slot {
    Index index;
    bool is_conjugate;  // whether the frequency is the conjugate of what is there
  };

  virtual ~Transform() = default;

  // The time of the value that each row of the input must hold.
  const Times& times() const { return times_; }

  // How many vectors the work holds at once, as the cache allows: 1, or an even number.
  Index vectors() const { return vectors_; }

  Index work_size() const { return work_size_; }

  // No output is off by more than this x 2^-24 x the sum of the moduli of the input.
  double roundings() const { return roundings_; }

  // For each of an even number of vectors, the largest squared modulus past frequency 0. That one
  // must be zero.
  virtual void largest(const SeriesStrip& view, FloatsPair* work, Floats* out) const = 0;

  // Leaves each frequency in its slot of `work`, with slot_count() slots for each vector. It takes
  // vectors() of them, or a lower even number.
  virtual void forward(const SeriesStrip& view, FloatsPair* work) const = 0;
  virtual Slot slot(Index frequency) const = 0;
  Index slot_count() const { return slot_count_; }

 protected:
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

// For a length of 2 or more.
std::unique_ptr<Transform> make_real_transform(Index length, Planner& planner);
std::unique_ptr<Transform> make_complex_transform(Index length, Planner& planner);

inline std::unique_ptr<Transform> make_transform(Index length, bool is_complex, Planner& planner) {
  return (is_complex ? make_complex_transform : make_real_transform)(length, planner);
}

}  // namespace tsextend
