#include "cycle/noise/covariance.hpp"

#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// Let P be the covariance of the errors in the predictions of the components, c its row sums, and F
// the sum of those plus the measurement variance. The gain is decay x c / F, and
//
//   P_jk <- decay_j decay_k (P_jk - c_j c_k / F) + [j = k] amplitude_j (1 - decay_j^2).
//
// This is the Cholesky factorisation of a semiseparable matrix, so it also holds for a negative
// amplitude, although P is then no covariance.
template <int Count>
void run_recursion(const Sampling& sampling, std::span<const double> variances,
                   const RedParameters<Doubles>& model, InnovationsFilter<Doubles>& out) {
  const Doubles one = splat<Doubles>(1);
  const Doubles second = Count == 2 ? model.amplitude : Doubles{};
  const Doubles measurement = model.odds * (1 + second);
  const Doubles slow_rate = 1 / model.timescale;
  const Doubles fast_rate = Count == 2 ? slow_rate / model.ratio : one;
  Poller poller;
  for (const auto [begin, end] : sampling.groups) {
    Doubles p00 = one;
    Doubles p01{};
    Doubles p11 = second;
    Doubles slow{};
    Doubles fast{};
    double last_step = -1;
    for (Index i = begin; i < end; ++i, poller.tick(32)) {
      const double step = i + 1 < end ? sampling.times[i + 1] - sampling.times[i] : kInfinity;
      if (step != last_step) {
        slow = exp_lanes(-step * slow_rate);
        if constexpr (Count == 2) fast = exp_lanes(-step * fast_rate);
        last_step = step;
      }
      const Doubles c0 = Count == 2 ? p00 + p01 : p00;
      const Doubles c1 = p01 + p11;
      const Doubles inverse = 1 / ((Count == 2 ? c0 + c1 : c0) + measurement * variances[i]);
      out.scale[i] = sqrt(inverse);
      out.decay[Count * i] = slow;
      out.gain[Count * i] = slow * c0 * inverse;
      p00 = slow * slow * (p00 - c0 * c0 * inverse) + (1 - slow * slow);
      if constexpr (Count == 2) {
        out.decay[2 * i + 1] = fast;
        out.gain[2 * i + 1] = fast * c1 * inverse;
        p01 = slow * fast * (p01 - c0 * c1 * inverse);
        p11 = fast * fast * (p11 - c1 * c1 * inverse) + second * (1 - fast * fast);
      }
    }
  }
}

}  // namespace

void set_filter(const Sampling& sampling, std::span<const double> variances,
                const RedParameters<Doubles>& model, int components,
                InnovationsFilter<Doubles>& out) {
  out.resize(sampling.size(), components);
  (components == 1 ? run_recursion<1> : run_recursion<2>)(sampling, variances, model, out);
}

}  // namespace tsextend
