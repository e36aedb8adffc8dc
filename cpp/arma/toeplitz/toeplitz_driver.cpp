#include "arma/toeplitz/toeplitz_driver.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <span>

#include "arma/kalman/tile_filter.hpp"
#include "arma/toeplitz/long_schur.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// This many series share one run of the recursion.
constexpr Index kSharing = 16;

// The most that rounding may be magnified in double precision, which leaves about eleven digits.
constexpr double kMostMagnification = 1e4;

// The costs are in nanoseconds, from timing both methods. The filter's gains reach their steady
// state within 2 r values for a pure AR model, and are otherwise taken to need 30 r.
bool is_quicker_than_filter(const Model& model, const SeriesView& x) {
  const auto r = static_cast<double>(std::max(model.ar.size(), model.ma.size() + 1));
  if (r < 8) return false;
  const auto length = static_cast<double>(x.length());
  const double values = length * static_cast<double>(x.count());
  const bool fills_lanes = x.count() > 1 || (r <= 32 && length > 3e4);
  const double filter = r * r * (r / 8 + std::min(length, (model.ma.empty() ? 2 : 30) * r) / 3) +
                        values * (fills_lanes ? 1 + 0.2 * r : 8 + 0.3 * r);
  return values * (12 + 0.3 * r) < filter;
}

// The positions from a series' first value to its last.
struct Run {
  Index first = 0;
  Index size = 0;
};

std::optional<Run> unbroken_run(Tile<double>& tile, Index series, Index length) {
  tile.origin(0) = {series, 0};
  Run run;
  Poller poller;
  for (Index start = 0; start < length; start += kTileLength, poller.tick(kTileLength)) {
    const Index size = std::min(kTileLength, length - start);
    tile.read(start, size);
    for (Index t = 0; t < size; ++t) {
      if (std::isnan(tile.values()[t])) continue;
      if (run.size == 0) run.first = start + t;
      if (run.first + run.size++ != start + t) return std::nullopt;
    }
  }
  return run;
}

// The mean of the predicted state, with lanes along the states.
class Forecasts {
 public:
  explicit Forecasts(Index order) : states_(order + Index{2} * kDoubleLanes) {
    std::fill_n(states_.data(), order + Index{2} * kDoubleLanes, 0);
  }

  double next() const { return states_[0]; }

  // `phi` is padded with zeros, and is null if there is no AR part.
  void step(const double* covariances, double scaled_error, const double* phi, double value,
            Index needed) {
    double* states = states_.data();
    const auto moved = [&](Index j) TSEXTEND_LAMBDA {
      return mul_add(load<Doubles>(covariances + j + 1), splat<Doubles>(scaled_error),
                     load<Doubles>(states + j + 1));
    };
    if (phi == nullptr) {
      for (Index j = 0; j < needed; j += kDoubleLanes) store(states + j, moved(j));
      return;
    }
    for (Index j = 0; j < needed; j += kDoubleLanes) {
      store(states + j, mul_add(load<Doubles>(phi + j), splat<Doubles>(value), moved(j)));
    }
  }

 private:
  Buffer<double> states_;
};

double norm(const auto& numbers) {
  double squares = 0;
  for (const auto& x : numbers) squares += static_cast<double>(x) * static_cast<double>(x);
  return std::sqrt(squares);
}

// Estimates how far the rounding of the covariances is magnified. The factor is their size divided
// by the smallest values of the MA part's spectrum. To find those, random signs are filtered as if
// the model had no AR part. The variance of their prediction errors is the mean of that spectrum's
// inverse.
class Probe {
 public:
  explicit Probe(const SchurStart& start)
      : forecasts_(start.order()),
        size_(norm(start.forward) * std::hypot(1.0, norm(start.model.ar())) *
              (start.is_extended ? kRounding<DoubleDouble> / kRounding<double> : 1)) {}

  // Returns false once too many digits are lost.
  bool step(const double* covariances, Index needed) {
    const double error = signs_.next() - forecasts_.next();
    forecasts_.step(covariances, error / covariances[0], nullptr, 0, needed);
    squares_ += error * error / covariances[0];
    steps_ += 1;
    return covariances[0] > 0 &&
           size_ * std::max(squares_ / steps_, 1 / covariances[0]) < kMostMagnification;
  }

 private:
  Forecasts forecasts_;
  double size_;
  RandomSigns signs_;
  double squares_ = 0;
  double steps_ = 0;
};

// The state of one series during the recursion.
struct SeriesState {
  Tile<double> tile;
  Forecasts forecasts;
  Run run;
  Sums<double> part;  // the sums of the current tile
};

// Filters some series from `first` on, each from its own first value. Returns false if too many
// digits are lost.
bool run_together(const SchurStart& start, const FilterInput& input, Index first,
                  std::span<const Run> runs, Sums<double>* sums) {
  const Index r = start.order();
  std::vector<double> phi = start.model.ar();
  if (!phi.empty()) phi.resize(r + kDoubleLanes);
  std::vector<SeriesState> states;
  states.reserve(runs.size());
  for (const Run& run : runs) {
    states.push_back({{start.model, input}, Forecasts(r), run, {}});
    states.back().tile.origin(0) = {first++, run.first};
  }
  const Index length = std::ranges::max(runs, {}, &Run::size).size;
  LongSchur recursion(start);
  Probe probe(start);
  double variance = 0;
  double inverse_deviation = 0;
  double log_variance = 0;
  Poller poller;
  for (Index begin = 0; begin < length; begin += kTileLength) {
    const Index size = std::min(kTileLength, length - begin);
    for (SeriesState& state : states) state.tile.read(begin, size);
    for (Index t = begin; t < begin + size; ++t, poller.tick(r * std::ssize(runs))) {
      const Index needed = std::min(r, length - t);
      const double* covariances = recursion.covariances();
      if (!recursion.is_steady() && !probe.step(covariances, needed)) return false;
      if (covariances[0] != variance) {
        variance = covariances[0];
        inverse_deviation = 1 / std::sqrt(variance);
        log_variance = std::log(variance);
      }
      for (auto& [tile, forecasts, run, part] : states) {
        if (t >= run.size) continue;
        double& value = tile.values()[t - begin];
        const double error = value - forecasts.next();
        forecasts.step(covariances, error / variance, phi.empty() ? nullptr : phi.data(), value,
                       needed);
        value = error * inverse_deviation;
        part += {value * value, log_variance, 1};
      }
      recursion.step(needed);
    }
    for (Index i = 0; i < std::ssize(states); ++i) {
      sums[i] += std::exchange(states[i].part, {});
      if (input.residuals != nullptr) states[i].tile.write(begin, size);
    }
  }
  return true;
}

std::optional<std::vector<Sums<double>>> run_all(const SchurStart& start, const FilterInput& input,
                                                 std::span<const Run> runs) {
  const Index count = std::ssize(runs);
  const double work =
      static_cast<double>(count * input.x->length()) * static_cast<double>(start.order());
  std::vector<Sums<double>> sums(count);
  std::atomic<bool> is_accurate = true;
  parallel({ceil_div(count, kSharing), 0.3 * work}, [&](Tasks& tasks) {
    for (auto task = tasks.next(); task && is_accurate; task = tasks.next()) {
      const Index first = *task * kSharing;
      const auto own = runs.subspan(first, std::min(kSharing, count - first));
      if (!run_together(start, input, first, own, &sums[first])) is_accurate = false;
    }
  });
  return is_accurate ? std::optional(std::move(sums)) : std::nullopt;
}

}  // namespace

std::optional<std::vector<Sums<double>>> toeplitz_sums(const Model& model,
                                                       const FilterInput& input) {
  const SeriesView& x = *input.x;
  if (!is_quicker_than_filter(model, x)) return std::nullopt;
  Tile<double> tile(StandardModel(model), input);
  std::vector<Run> runs;
  for (Index series = 0; series < x.count(); ++series, check_interrupt()) {
    const std::optional<Run> run = unbroken_run(tile, series, x.length());
    if (!run) return std::nullopt;
    runs.push_back(*run);
    if (input.residuals == nullptr) continue;
    double* row = input.residuals + series * x.length();
    std::fill_n(row, run->first, kMissing);
    std::fill(row + run->first + run->size, row + x.length(), kMissing);
  }
  for (const bool is_extended : {false, true}) {
    auto sums = run_all(SchurStart(model, x.length(), is_extended), input, runs);
    if (sums) return sums;
  }
  return std::nullopt;
}

}  // namespace tsextend
