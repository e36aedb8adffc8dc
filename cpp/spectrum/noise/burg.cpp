// Each step also carries forward a first-order bound on the norm of its error, in units of one
// rounding. The prefilter makes its margin from that bound.
#include "spectrum/noise/burg.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <type_traits>

#include "arma/model/partials.hpp"

namespace tsextend {
namespace {

template <class T>
TSEXTEND_INLINE T constant(double value) {
  if constexpr (std::is_same_v<T, FloatsPair>) {
    return {splat<Floats>(value), splat<Floats>(value)};
  } else {
    return splat<T>(value);
  }
}

// A sum from careful_sums() is off by at most kSumRoundings roundings of the sum of the sizes of
// its terms, at any length: kSumBlock for a plain block, 2 for the compensated total, and 2 for the
// products.
constexpr Index kSumBlock = 16;
constexpr double kSumRoundings = kSumBlock + 4;

// Calls add_terms(t, sums) for t below `count`. Short blocks are summed plainly, and their totals
// with Kahan's compensation. Inside polling_for, GCC would keep the caller's variables in memory.
template <class T, int N, class AddTerms>
TSEXTEND_INLINE std::array<T, N> careful_sums(Index count, AddTerms add_terms) {
  std::array<T, N> totals{};
  std::array<T, N> excess{};
  for (Index start = 0; start < count; start += kSumBlock) {
    if (start > 0 && start % (1 << 16) == 0) check_interrupt();
    std::array<T, N> sums{};
    const Index end = std::min(count, start + kSumBlock);
    for (Index t = start; t < end; ++t) add_terms(t, sums);
    unrolled<N>([&](auto i) TSEXTEND_LAMBDA {
      const T term = sums[i] - excess[i];
      const T total = totals[i] + term;
      excess[i] = (total - totals[i]) - term;
      totals[i] = total;
    });
  }
  return totals;
}

// Returns the real root of this degree that has the sign of x, or 0 if there is none.
double root(double x, Index degree) {
  if (x < 0 && degree % 2 == 0) return 0;
  return std::copysign(std::pow(std::abs(x), 1 / static_cast<double>(degree)), x);
}

FloatsPair root(FloatsPair x, Index degree) {
  for (int i = 0; i < kFloatLanes; ++i) {
    x.re[i] = static_cast<float>(root(x.re[i], degree));
    x.im[i] = static_cast<float>(root(x.im[i], degree));
  }
  return x;
}

Doubles root(Doubles x, Index degree) {
  for (int i = 0; i < kDoubleLanes; ++i) x[i] = root(x[i], degree);
  return x;
}

// Returns Burg's partial autocorrelation. It is kept away from -1 and 1, which a noiseless cycle
// would reach.
template <class T>
T partial_from(T products, T squares) {
  constexpr double kLimit = 1 - 1e-9;
  const T ratio = (products + products) / (squares + constant<T>(1e-30));
  return smaller(constant<T>(kLimit), larger(constant<T>(-kLimit), ratio));
}

// Returns 1 - correlation^2, without cancellation.
template <class T>
T unexplained(T correlation) {
  return (constant<T>(1) - correlation) * (constant<T>(1) + correlation);
}

// Filtering by a partial autocorrelation and undoing that magnifies errors by at most this. Scaled
// to keep the variance, either half magnifies them by its square root.
template <class T>
T condition_number(T partial) {
  return (constant<T>(1) + abs(partial)) / (constant<T>(1) - abs(partial));
}

// The transition of an AR(1) process of unit variance over several steps: y = decay x (the earlier
// value) + deviation x (a standardised innovation).
template <class T>
struct Transition {
  Transition(T phi, Index steps) : decay(constant<T>(1)) {
    for (; steps > 0; steps /= 2, phi = phi * phi) {
      if (steps % 2 != 0) decay = decay * phi;
    }
    deviation = sqrt(unexplained(decay));
  }
  T decay;
  T deviation;
};

template <class T>
class Burg {
 public:
  // `scratch` holds scratch_size() values.
  Burg(const Observations& series, Index order, T* values, T* scratch)
      : positions_(series.positions.data()),
        count_(series.count),
        order_(order),
        values_(values),
        partials_(scratch),
        state_(scratch + order),
        backward_(scratch + 2 * order) {}

  const T* partials() const { return partials_; }

  // Replaces innovations by the series that the model makes of them, and returns its mean.
  T colour(const FittedNoise& model) {
    const T sum =
        order_ == 1 ? colour_first_order(model.partials[0]) : colour_lattice(model.partials);
    // subtracting the mean adds the error of its sum
    error_ = error_ + norm_ * constant<T>(kSumRoundings + 2);
    return sum * constant<T>(1 / static_cast<double>(count_));
  }

  // Replaces the values by residuals.
  void whiten(T mean, Index lag) {
    order_ == 1 ? whiten_first_order(mean, lag) : whiten_lattice(mean);
  }

  // Centres and scales the values, and returns the bound on their relative error. The sum of
  // squares less the squared mean has 3 kSumRoundings, which the square root halves.
  T standardise() {
    const auto [sum, squares] =
        careful_sums<T, 2>(count_, [&](Index t, auto& sums) TSEXTEND_LAMBDA {
          sums = {sums[0] + at(t), sums[1] + at(t) * at(t)};
        });
    const auto count = static_cast<double>(count_);
    const T mean = sum * constant<T>(1 / count);
    const T centred = squares - mean * sum;
    const T scale = sqrt(constant<T>(count - 1) / centred);
    polling_for(count_, [&](Index t) TSEXTEND_LAMBDA { at(t) = (at(t) - mean) * scale; });
    const T error = error_ + (relative_error_ + constant<T>(kSumRoundings + 2)) * sqrt(squares);
    return error / sqrt(centred) + constant<T>(1.5 * kSumRoundings + 4) * squares / centred;
  }

 private:
  TSEXTEND_INLINE T& at(Index t) const {
    return values_[std::is_same_v<T, FloatsPair> ? positions_[t] : t];
  }
  TSEXTEND_INLINE Index steps_after(Index t) const { return positions_[t + 1] - positions_[t]; }

  // A step adds four roundings of each of its two terms, and the recursion magnifies them.
  T colour_first_order(double phi) {
    const Transition<double> adjacent(phi, 1);
    const T decay = constant<T>(adjacent.decay);
    const T deviation = constant<T>(adjacent.deviation);
    double widest = adjacent.deviation;
    T value = at(0);
    const auto [sum, squares] =
        careful_sums<T, 2>(count_ - 1, [&](Index t, auto& sums) TSEXTEND_LAMBDA {
          if (steps_after(t) == 1) [[likely]] {
            value = decay * value + T(deviation * at(t + 1));
          } else {
            const Transition<double> transition(phi, steps_after(t));
            widest = std::max(widest, transition.deviation);
            value = constant<T>(transition.decay) * value +
                    constant<T>(transition.deviation) * at(t + 1);
          }
          at(t + 1) = value;
          sums = {sums[0] + value, sums[1] + value * value};
        });
    const auto count = static_cast<double>(count_);
    const double gain = std::min(1 / (1 - std::abs(phi)), count);
    norm_ = sqrt(squares + at(0) * at(0));
    error_ = constant<T>(4 * gain) * (norm_ + constant<T>(widest * std::sqrt(count)));
    return sum + at(0);
  }

  // A change of d in atanh(phi) moves the residuals by at most d times their norm, whatever the
  // gaps. That gives relative_error_, from the errors of the values and of Burg's two sums.
  void whiten_first_order(T mean, Index lag) {
    T previous = at(0) - mean;
    const auto [products, earlier,
                later] = careful_sums<T, 3>(count_ - 1, [&](Index t, auto& sums) TSEXTEND_LAMBDA {
      const T value = at(t + 1) - mean;
      if (steps_after(t) == lag) [[likely]] {
        sums = {sums[0] + value * previous, sums[1] + previous * previous, sums[2] + value * value};
      }
      previous = value;
    });
    const T correlation = partial_from(products, earlier + later);
    const T phi = partials_[0] = lag == 1 ? correlation : root(correlation, lag);

    const Transition<T> usual(phi, lag);
    const T weight = constant<T>(1) / usual.deviation;
    previous = at(0) = at(0) - mean;
    polling_for(count_ - 1, [&](Index t) TSEXTEND_LAMBDA {
      const T value = at(t + 1) - mean;
      if (steps_after(t) == lag) [[likely]] {
        at(t + 1) = (value - usual.decay * previous) * weight;
      } else {
        const Transition<T> transition(phi, steps_after(t));
        at(t + 1) = (value - transition.decay * previous) / transition.deviation;
      }
      previous = value;
    });
    const T from_values =
        error_ * sqrt(constant<T>(8) / ((earlier + later) * unexplained(correlation)));
    relative_error_ = from_values + constant<T>(2 * kSumRoundings + 14) / unexplained(phi);
    error_ = (error_ + norm_) * sqrt(condition_number(phi));
  }

  // Value t is predicted at order min(t, p), with an error whose deviation shrinks order by order.
  // Each stage adds six roundings, whose size and gain together are within the condition numbers.
  T colour_lattice(const std::vector<double>& partials) {
    double condition = 1;
    for (Index j = 0; j < order_; ++j) {
      partials_[j] = constant<T>(partials[j]);
      condition *= condition_number(partials[j]);
    }
    double deviation = 1;
    Poller poller;
    const auto [sum, squares] =
        careful_sums<T, 2>(count_, [&](Index t, auto& sums) TSEXTEND_LAMBDA {
          if (t > 0 && t <= order_) deviation *= std::sqrt(unexplained(partials[t - 1]));
          T forward = values_[t] * constant<T>(deviation);
          for (Index j = std::min(t, order_) - 1; j >= 0; --j) {
            forward = forward + partials_[j] * state_[j];
            if (j + 1 < order_) state_[j + 1] = state_[j] - partials_[j] * forward;
          }
          state_[0] = values_[t] = forward;
          sums = {sums[0] + forward, sums[1] + forward * forward};
          poller.tick(order_);
        });
    norm_ = sqrt(squares);
    error_ = norm_ * constant<T>(std::min(static_cast<double>(6 * order_) * condition, 1e30));
    return sum;
  }

  // At order j, the forward error at time t is in values_[t], and the backward error before it is
  // in backward_[t - j]. A stage exchanges the norms of their sum and their difference. So, with
  // its fit included, it magnifies their joint error by at most the square root of its condition
  // number.
  void whiten_lattice(T mean) {
    polling_for(count_,
                [&](Index t) TSEXTEND_LAMBDA { backward_[t] = values_[t] = values_[t] - mean; });
    error_ = error_ * constant<T>(std::numbers::sqrt2);
    Poller poller;
    for (Index j = 1; j <= order_; ++j, poller.tick(count_)) {
      T* forward = values_ + j;
      const auto [products, earlier, later] =
          careful_sums<T, 3>(count_ - j, [&](Index t, auto& sums) TSEXTEND_LAMBDA {
            sums = {sums[0] + forward[t] * backward_[t], sums[1] + backward_[t] * backward_[t],
                    sums[2] + forward[t] * forward[t]};
          });
      const T partial = partials_[j - 1] = partial_from(products, earlier + later);
      const T weight = constant<T>(1) / sqrt(unexplained(partial));
      polling_for(count_ - j, [&](Index t) TSEXTEND_LAMBDA {
        const T ahead = forward[t];
        forward[t] = (ahead - partial * backward_[t]) * weight;
        backward_[t] = (backward_[t] - partial * ahead) * weight;
      });
      const T norm = sqrt(earlier + later);
      error_ = (error_ + norm) * sqrt(condition_number(partial)) +
               norm * constant<T>(2 * kSumRoundings + 9) * weight * weight;
    }
  }

  const std::uint32_t* positions_;
  Index count_;
  Index order_;
  T* values_;
  T* partials_;
  T* state_;
  T* backward_;
  T norm_{};            // the norm of the coloured values
  T error_{};           // a bound on the norm of the error in the current values
  T relative_error_{};  // a further error, as a multiple of the norm of the residuals
};

Index scratch_size(const Observations& series, Index order) {
  return 2 * order + (order > 1 ? series.count : 0);
}

// Chooses the shortest spacing that is at least half as common as the commonest one.
void choose_lag(const Observations& series, FittedNoise& model) {
  if (series.count == series.length()) return;
  std::map<Index, Index> counts;
  Index most = 0;
  polling_for(series.count - 1, [&](Index t) {
    most = std::max(most, ++counts[series.positions[t + 1] - series.positions[t]]);
  });
  model.lag =
      std::ranges::find_if(counts, [&](auto entry) { return 2 * entry.second >= most; })->first;
  model.is_smooth = model.lag == counts.begin()->first;
}

}  // namespace

std::vector<double> FittedNoise::coefficients() const {
  std::vector<double> phi = partials;
  from_partials(phi.data(), std::ssize(phi));
  return phi;
}

FittedNoise fit_and_whiten(Observations& series, Index order) {
  FittedNoise model;
  choose_lag(series, model);
  const Buffer<double> scratch(scratch_size(series, order));
  Burg<double> burg(series, order, series.values.data(), scratch.data());
  burg.whiten(0, model.lag);
  model.partials.assign(burg.partials(), burg.partials() + order);
  return model;
}

template <class T>
T Refitter<T>::refit(const FittedNoise& model, const Observations& series, T* residuals) {
  const Index order = std::ssize(model.partials);
  Burg<T> burg(series, order, residuals, scratch_.reserve(scratch_size(series, order)));
  burg.whiten(burg.colour(model), model.lag);
  return burg.standardise();
}

template class Refitter<double>;
template class Refitter<Doubles>;
template class Refitter<FloatsPair>;

}  // namespace tsextend
