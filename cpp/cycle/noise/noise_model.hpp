// The interface of the noise models that a null hypothesis can have. Fitting a model to a series
// gives a Whitening, which whitens, colours and gives the log determinant.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "cycle/model/design.hpp"

namespace tsextend {

// How much of a model's correlation to fit. Only red noise (red_noise.hpp) has more than the first.
enum class Correlation : std::uint8_t {
  kNone,
  kOneComponent,
  kTwoComponents,
  kAsNeeded,  // two components if they fit clearly better than one
};

struct NoiseRequest {
  const double* values;                    // which may still hold their baseline
  const double* inverse_errors = nullptr;  // read only if the model has_own_weights()
  Correlation correlation = Correlation::kNone;
  Index start = 0;              // the candidate from which the fit starts
  double frequency = kMissing;  // of a cycle that is fitted together with the baseline
};

struct NoiseFit {
  const Whitening* whitening;
  Correlation correlation = Correlation::kNone;  // that of the whitening
  double timescale = kMissing;
  double white_share = kMissing;  // the fraction of the variance that is measurement noise
  int components = 0;             // of the model that those two describe
  double timescales_score = 0;    // a normal deviate for a second component of positive variance
};

// One of the fixed whitenings among which the test statistic chooses, which all draws share.
struct NoiseCandidate {
  Whitening whitening;
  double penalty;  // the restricted likelihood is greatest where penalty x RSS is least
};

// All threads may share one object.
class NoiseModel {
 public:
  virtual ~NoiseModel() = default;

  // The whitening of the result may be written to `own`.
  virtual NoiseFit fit(const NoiseRequest& request, Whitening& own) const = 0;

  // A model with parameters has a grid of candidates, of which the first is independent noise.
  virtual std::span<const NoiseCandidate> candidates() const { return {}; }

  // Whether each value keeps its own error when it is permuted, so that every draw has its own
  // whitening.
  virtual bool has_own_weights() const { return false; }

  // Whether the noise is serially correlated, by an amount that is estimated from the values.
  bool is_estimated() const { return !candidates().empty(); }
};

enum class NoiseKind : std::uint8_t {
  kEqualErrors,  // independent, with one variance
  kGivenErrors,  // independent, with variances in proportion to the squares of given errors
  kRed,          // see red_noise.hpp
};

// The design must outlive the model. Only red noise reads the inverse errors, which may be empty.
std::unique_ptr<const NoiseModel> make_noise_model(NoiseKind kind, const Design& design,
                                                   std::span<const double> inverse_errors);

}  // namespace tsextend
