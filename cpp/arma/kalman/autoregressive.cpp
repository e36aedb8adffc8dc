#include "arma/kalman/autoregressive.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <vector>

#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// Each lane of each of these partial sums takes about 128 values of a stretch, as one tile does.
constexpr int kPartialSums = 4;
constexpr Index kValuesAtOnce = Index{kPartialSums} * kDoubleLanes;
constexpr Index kStretch = 128 * kValuesAtOnce;
constexpr Index kValuesInTask = 1 << 16;

// Sums the errors of `size` values. The `order` values before x[0] are read too.
// keep(t, error) receives each error, before it is scaled.
template <int Order, class Keep>
Sums<double> sum_stretch(const StateSpace& space, const double* x, Index size, Keep keep) {
  const Index order = Order == kAnyOrder ? space.order : Order;
  auto phi = zeros<double, Order>(order);
  std::copy_n(space.phi.begin(), order, phi.begin());
  const double mean = space.process.mean();
  const auto add_error = [&]<class V>(Index t, V& squares) TSEXTEND_LAMBDA {
    V error = load<V>(x + t) - mean;
    for (Index lag = 1; lag <= order; ++lag) {
      error = mul_add(splat<V>(-phi[lag - 1]), load<V>(x + t - lag) - mean, error);
    }
    keep(t, error);
    squares = mul_add(error, error, squares);
  };
  std::array<Doubles, kPartialSums> partial{};
  Index t = 0;
  for (; t + kValuesAtOnce <= size; t += kValuesAtOnce) {
    unrolled<kPartialSums>(
        [&](auto i) TSEXTEND_LAMBDA { add_error(t + Index{i} * kDoubleLanes, partial[i]); });
  }
  double rest = 0;
  for (; t < size; ++t) add_error(t, rest);
  Doubles total{};
  Doubles peaks = splat<Doubles>(rest);
  for (const Doubles squares : partial) {
    total += squares;
    peaks = larger(squares, peaks);
  }
  const double precision = 1 / (space.process.scale() * space.process.scale());
  return {
      .squares = (sum_of_lanes(total) + rest) * precision,
      .observed = static_cast<double>(size),
      .peak = std::ranges::max(std::bit_cast<std::array<double, kDoubleLanes>>(peaks)) * precision};
}

}  // namespace

std::optional<Sums<double>> autoregressive_sums(const StateSpace& space, const FilterInput& input,
                                                Index series, Index first) {
  // The errors are squared before they are scaled, which an extreme scale would not survive.
  const double inverse_scale = 1 / space.process.scale();
  const bool is_moderate = inverse_scale > 1e-100 && inverse_scale < 1e100;
  if (space.process.ma().size() > 1 || input.keep != nullptr || !is_moderate) return std::nullopt;
  const Index length = input.x->length();
  const Index order = space.order;
  std::vector<Sums<double>> of_tasks(ceil_div(length - first, kValuesInTask));
  std::atomic<bool> is_finite = true;
  const double nanoseconds =
      static_cast<double>(length) * (0.1 + 0.05 * static_cast<double>(order));
  parallel({std::ssize(of_tasks), nanoseconds}, [&](Tasks& tasks) {
    std::vector<double> scratch(order + kStretch);
    for (auto task = tasks.next(); task && is_finite; task = tasks.next()) {
      const Index begin = first + *task * kValuesInTask;
      const Index end = std::min(length, begin + kValuesInTask);
      Sums<double> sums;
      for (Index start = begin; start < end && std::isfinite(sums.squares); start += kStretch) {
        const Index size = std::min(kStretch, end - start);
        const double* x =
            input.x->read(series, start - order, order + size, scratch.data()) + order;
        const auto keep = [&](Index t, auto error) TSEXTEND_LAMBDA {
          store(input.residuals + series * length + start + t, error * inverse_scale);
        };
        sums += with_order(order, [&](auto known) {
          if (input.residuals != nullptr) return sum_stretch<known>(space, x, size, keep);
          return sum_stretch<known>(space, x, size, [](Index, auto) {});
        });
      }
      of_tasks[*task] = sums;
      if (!std::isfinite(sums.squares)) is_finite = false;
    }
  });
  if (!is_finite) return std::nullopt;
  Sums<double> total;
  for (const Sums<double>& sums : of_tasks) total += sums;
  return total;
}

}  // namespace tsextend
