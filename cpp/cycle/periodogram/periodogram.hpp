// The generalised Lomb-Scargle periodogram in double precision: the power that cycle.hpp defines,
// at every trial frequency.
//
// A large grid goes through the normal equations (grid_equations.hpp). Frequencies at which those
// are nearly singular, and all frequencies of a list, of a small grid or under correlated noise, go
// through a QR factorisation (sinusoid_basis.hpp).
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "cycle/periodogram/grid_equations.hpp"
#include "cycle/periodogram/sinusoid_basis.hpp"

namespace tsextend {

// Each thread has its own object for each design. The design and the scratch space `basis` must
// outlive it.
class CyclePeriodogram {
 public:
  CyclePeriodogram(const Design& design, SinusoidBasis& basis);

  // The result is valid until the next call.
  std::span<const double> compute(const Residuals& residuals);

  // Returns the sum over the harmonics k of weight x |Q_k' u|^2, as frequency_weights.hpp defines
  // it.
  std::span<const double> compute_weighted(const double* u, const float* weights);

 private:
  // Returns the power, given the product of the residuals with each orthonormal column.
  template <class Number, class Product>
  Doubles weighted_sum(Number number, Product product) const;

  // Frequencies for the QR factorisation wait until they fill the lanes.
  void queue_for_qr(const Residuals& residuals, Index number);
  std::span<const double> run(const Residuals& residuals);
  void flush(const Residuals& residuals);

  const Design& design_;
  std::optional<GridEquations> grid_;  // absent if the QR factorisation is quicker
  SinusoidBasis& basis_;
  const float* weights_ = nullptr;
  std::vector<Index> waiting_;
  std::vector<Index> untried_;  // the frequencies that lie too close to a known cycle
  Buffer<double> power_;
};

}  // namespace tsextend
