// Finds where an AR root beside an MA root would raise the likelihood most.
//
// Such a pair puts a narrow peak or notch into the spectrum. A model with roots to spare has a
// local maximum for every such feature that its residuals happen to show. Let the MA inverse root
// be z and the AR one z + d, and let r_k be the residuals' autocorrelations. The score for d is
//
//   S(z) = sum over k >= 1 of r_k z^(k - 1),
//
// and the best d is about conj(S) (1 - |z|^2). One FFT gives S all round a circle.
#pragma once

#include <map>
#include <vector>

#include "fft/dft.hpp"
#include "fit/likelihood/polynomial.hpp"

namespace tsextend {

// Two inverse roots. A complex one stands for itself and its conjugate.
struct RootPair {
  Root ar;
  Root ma;
};

struct RootPairs {
  std::vector<RootPair> real;
  std::vector<RootPair> complex;
};

class PairFinder {
 public:
  // Overwrites the residuals. Complex pairs are found only if they are asked for.
  void find(std::vector<double>& residuals, bool with_complex, RootPairs& out);

 private:
  const Dft& dft(Index length);
  void autocorrelate(std::vector<double>& values);
  void add_complex(double radius, double nearest, RootPairs& out);

  std::map<Index, Dft> dfts_;
  std::vector<double> scores_;
  std::vector<double> merits_;
};

}  // namespace tsextend
