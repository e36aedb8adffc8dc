// The interface of the noise models that a null hypothesis can have.
//
// Fitting a model to a series gives a Whitening, which whitens, colours and gives the log
// determinant. Most models choose among fixed candidates, so that all draws with the same choice
// can share their normal equations.
#pragma once

#include <cstdint>
#include <memory>

#include "cycle/model/design.hpp"

namespace tsextend {

struct NoiseFit {
  const Whitening* whitening;
  Index candidate = 0;
};

// All threads may share one object.
class NoiseModel {
 public:
  virtual ~NoiseModel() = default;

  // Fits the model to values, which may still hold their baseline. `inverse_errors` is read only if
  // has_own_weights(), and the whitening is then written to `own`. `scratch` has room for the
  // values.
  virtual NoiseFit fit(const double* values, const double* inverse_errors, Whitening& own,
                       double* scratch) const = 0;

  virtual Index candidates() const { return 1; }
  virtual const Whitening& candidate(Index number) const = 0;

  // Returns the correlation time of a candidate, or NaN if the model has none.
  virtual double timescale(Index /*candidate*/) const { return kMissing; }

  // Whether each value keeps its own error when it is permuted. Every draw then has its own
  // whitening, and the one candidate, which has equal errors, serves only to choose the columns.
  virtual bool has_own_weights() const { return false; }

  // Whether the fit depends on the values. Every draw must then be coloured and fitted again.
  bool is_estimated() const { return candidates() > 1; }

  // Whether the noise at different times is correlated.
  bool is_serial() const { return !candidate(0).is_diagonal(); }
};

enum class NoiseKind : std::uint8_t {
  kEqualErrors,  // independent, with one variance
  kGivenErrors,  // independent, with variances in proportion to the squares of given errors
  kRed,          // see red_noise.hpp
};

// The design must outlive the model.
std::unique_ptr<const NoiseModel> make_noise_model(NoiseKind kind, const Design& design);

}  // namespace tsextend
