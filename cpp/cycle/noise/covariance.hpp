// The covariance of red noise, and the Kalman filter that whitens it.
//
// Two values of one group that lie d apart in time have the covariance
//
//   exp(-d / timescale) + amplitude x exp(-d / (ratio x timescale)),
//
// and each value has independent measurement noise too. The first term alone is an
// Ornstein-Uhlenbeck process, which is the AR(1) model for uneven times. A positive amplitude adds
// a second, faster process, and the sum imitates 1/f noise. A negative one makes the noise
// smoother, as averaging does. It may go down to -ratio, where the process is a continuous-time
// AR(2). The spectrum falls with frequency for all these values, so the noise cannot imitate a
// cycle.
#pragma once

#include <span>

#include "cycle/model/innovations.hpp"
#include "cycle/model/sampling.hpp"

namespace tsextend {

// T is double, or Doubles for a model in each lane.
template <class T>
struct RedParameters {
  T timescale{};
  T odds{};  // the variance of a typical value's measurement noise over that of the red noise
  T ratio{};
  T amplitude{};
};

// `variances` holds each value's measurement variance relative to the typical one. With one
// component, the amplitude is taken as 0.
void set_filter(const Sampling& sampling, std::span<const double> variances,
                const RedParameters<Doubles>& model, int components,
                InnovationsFilter<Doubles>& out);

}  // namespace tsextend
