// Computes the discrete Fourier transform (DFT) of one series in double precision, by pocketfft:
//
//   X_k = sum over t of x_t exp(-2 pi i k t / n).
#pragma once

#include <memory>

#include "base/simd/lanes.hpp"

namespace tsextend {

// Copies share one plan, which any number of threads may run at once.
class Dft {
 public:
  Dft(Index length, bool is_complex);

  Index length() const { return length_; }
  bool is_complex() const { return is_complex_; }

  // Transforms `data` in place. Complex values have their parts interleaved. A real series becomes
  // Re X_0, Re X_1, Im X_1, Re X_2, Im X_2, ..., which ends on a real part if the length is even.
  void forward(double* data) const;

 private:
  struct Plan;
  Index length_;
  bool is_complex_;
  std::shared_ptr<Plan> plan_;
};

// The same for complex series of one length, with a different series in each lane.
//
// A long transform would run through memory once for each of its radices. So the values are taken
// as a matrix, whose columns and then rows are transformed within the cache (Bailey, "FFTs in
// external or hierarchical memory", 1990). That leaves the result transposed.
class LaneDft {
 public:
  // The length should have no prime factor above 5.
  explicit LaneDft(Index length);

  // Each value is a vector of real parts and then one of imaginary parts.
  void forward(Doubles* data) const;

  // Returns the position at which forward() leaves a frequency.
  Index slot(Index frequency) const {
    const auto number = static_cast<std::uint32_t>(frequency);
    return Index{number % rows_} * columns_ + number / rows_;
  }

 private:
  struct Plan;
  std::uint32_t rows_ = 1;
  Index columns_ = 0;
  std::shared_ptr<Plan> plan_;
};

}  // namespace tsextend
