// Computes the discrete Fourier transform (DFT) of one series in double precision, by pocketfft:
//
//   X_k = sum over t of x_t exp(-2 pi i k t / n).
#pragma once

#include <memory>

#include "base/index.hpp"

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

}  // namespace tsextend
