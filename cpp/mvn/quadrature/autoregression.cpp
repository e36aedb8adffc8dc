#include "mvn/quadrature/autoregression.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <complex>

#include "base/runtime/parallel.hpp"

namespace tsextend {

HiddenAutoregression::HiddenAutoregression(const Process& process) : scale(process.ma()[0]) {
  std::ranges::copy(process.ar(), phi.begin());
  correlation = phi[0] / (1 - phi[1]);
  deviation = 1 / std::sqrt((1 - phi[1] * phi[1]) * (1 - correlation * correlation));
  for (std::size_t lag = 1; lag < process.ma().size(); ++lag) {
    theta[lag - 1] = process.ma()[lag] / scale;
  }

  // The MA polynomial is (1 - a B)(1 - b B), where |a| is at least |b|.
  const auto root = std::sqrt(std::complex(theta[0] * theta[0] - 4 * theta[1]));
  std::complex<double> a = -(theta[0] + (theta[0] < 0 ? -root : root)) / 2.0;
  if (std::abs(a) <= 1) return;
  std::complex<double> b = theta[1] / a;
  for (std::complex<double>* factor : {&a, &b}) {
    if (std::abs(*factor) <= 1) continue;
    scale *= std::abs(*factor);
    *factor = 1.0 / std::conj(*factor);
  }
  theta = {-(a + b).real(), (a * b).real()};
}

// The later evidence is a factor exp(h' s - s' J s / 2) in the state s = (w_t, w_(t-1)). Each step
// back multiplies it by the step's own density and site, and eliminates w_t.
std::vector<HiddenAutoregression::Transition> HiddenAutoregression::transitions(
    const Pattern& given, std::span<const Site> sites) const {
  using Eigen::Matrix3d, Eigen::Vector3d;
  std::vector<Transition> chain(kLead + given.size(), {phi, 1});
  chain[0] = {{0, 0}, deviation};
  chain[1] = {{correlation, 0}, deviation * std::sqrt(1 - correlation * correlation)};
  const Index end =
      sites.empty() ? given.rend() - std::find(given.rbegin(), given.rend(), 1) : std::ssize(given);
  if (end == 0) return chain;

  const Vector3d loading = scale * Vector3d(1, theta[0], theta[1]);
  Eigen::Matrix2d later_information = Eigen::Matrix2d::Zero();  // J
  Eigen::Vector2d later_shift = Eigen::Vector2d::Zero();        // h
  polling_for(kLead + end, [&](Index back) {
    const Index t = end - 1 - back;
    Transition& step = chain[kLead + t];
    const Site site = t < 0 || sites.empty() ? Site{} : sites[t];
    const Vector3d error = Vector3d(1, -step.slopes[0], -step.slopes[1]) / step.deviation;
    Matrix3d information =
        error * error.transpose() + site.precision * loading * loading.transpose();
    information.topLeftCorner<2, 2>() += later_information;
    Vector3d shift = site.linear * loading;
    shift.head<2>() += later_shift;

    const double precision = error[0] * error[0] + later_information(0, 0);
    const double variance = 1 / information(0, 0);
    step = {{-variance * information(1, 0), -variance * information(2, 0)},
            std::sqrt(variance),
            variance * shift[0]};
    if (t >= 0 && given[t] != 0) step = {{-theta[0], -theta[1]}, 0};
    step.precision = precision;
    const Eigen::Matrix<double, 3, 2> from_state{{step.slopes[0], step.slopes[1]}, {1, 0}, {0, 1}};
    later_information = from_state.transpose() * information * from_state;
    later_shift = from_state.transpose() * shift;
  });
  return chain;
}

}  // namespace tsextend
