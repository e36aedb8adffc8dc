// Exact simulation of a stationary ARMA process, with no burn-in. The first state is L sqrt(D) z,
// for the factor of its stationary covariance and standard normals z. Later states follow the
// equation in kalman/state_space.hpp.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "arma/lanes/groups.hpp"
#include "arma/model/sample.hpp"
#include "base/random/ziggurat.hpp"
#include "base/runtime/parallel.hpp"
#include "base/simd/tile.hpp"

namespace tsextend {

static_assert(kTileLength % kNormalsPerStep == 0);

// Each row takes r + m - 1 normals from its own stream: r for the first state, and one for each
// later step. The normals are generated along each row, and filtered with a row in each lane.
template <int Order>
class Simulator {
  using State = StateArray<Doubles, Order>;

 public:
  Simulator(const StateSpace& space, const Sample& sample)
      : Simulator(space, splat<Doubles>(space.process.mean()),
                  splat<Doubles>(space.process.scale()), sample) {
    shared_factor_ = space.stationary.data();
  }

  // The group's space must have its stationary factor.
  Simulator(const LaneGroup& group, const Sample& sample)
      : Simulator(group.space, group.mean, group.scale, sample) {
    own_factors_ = group.space.stationary.data();
  }

  // Draws some rows of the sample, at most a vector's worth, into their places in `out`.
  void draw(std::span<const Index> rows, double* out) {
    const Index r = std::ssize(state_);
    const Index count = std::ssize(rows);
    const Index m = sample_.length;
    streams_.clear();
    for (Index i = 0; i < count; ++i) {
      streams_.emplace_back(sample_.key, Purpose::kPaths, sample_.first_row + rows[i]);
      rows_[i] = out + rows[i] * m;
    }
    std::ranges::fill(state_, Doubles{});
    Poller poller;
    for (Index start = 0; start < r + m - 1; start += kTileLength) {
      const Index size = std::min(kTileLength, r + m - 1 - start);
      for (Index i = 0; i < count; ++i) {
        // The result's memory is fetched while the normals are drawn.
        const double* row = rows_[i];
        const Index end = std::min(m, start + size);
#pragma GCC unroll 4
        for (Index t = start; t < end; t += 8) __builtin_prefetch(row + t, 1, 2);
        fill_normal(streams_[i], normals_[i].data(), size);
      }
      const Index for_state = std::clamp<Index>(r - start, 0, size);
      for (Index j = 0; j < for_state; ++j) {
        if (shared_factor_ != nullptr) {
          add_to_state(shared_factor_, start + j, normals_across(j));
        } else {
          add_to_state(own_factors_, start + j, normals_across(j));
        }
      }
      if (start + for_state == r && for_state > 0) write_one(state_[0], count, 0);
      if (for_state < size) run_model(for_state, size, count, start + for_state - (r - 1));
      poller.tick(size * (r + 16));
    }
  }

 private:
  template <class Space>
  Simulator(const Space& space, Doubles mean, Doubles scale, const Sample& sample)
      : mean_(mean),
        scale_(scale),
        phi_(zeros<Doubles, Order>(space.order)),
        theta_(phi_),
        state_(phi_),
        sample_(sample) {
    for (Index i = 0; i < std::ssize(phi_); ++i) {
      phi_[i] = splat<Doubles>(space.phi[i]);
      theta_[i] = splat<Doubles>(space.theta[i]);
    }
    streams_.reserve(kDoubleLanes);
  }

  Doubles normals_across(Index t) const {
    return lanes_of([&](Index i) { return normals_[i][t]; });
  }

  void write_one(Doubles x, Index count, Index position) const {
    const Doubles y = mul_add(x, scale_, mean_);
    for (Index i = 0; i < count; ++i) rows_[i][position] = y[i];
  }

  // Adds column j of the square root of the stationary covariance.
  template <class T>
  void add_to_state(const T* factor, Index j, Doubles normal) {
    const Index r = std::ssize(state_);
    const T* column = &factor[j * r];
    const Doubles weight = normal * sqrt(column[0]);
    state_[j] += weight;
    for (Index i = j + 1; i < r; ++i) state_[i] += weight * column[i - j];
  }

  // Runs the model on the normals from `begin` up to `end`. Each square block of them is
  // transposed, filtered and transposed back without leaving the registers.
  void run_model(Index begin, Index end, Index count, Index position) {
    using Coefficients = std::conditional_t<Order == kAnyOrder, const State&, State>;
    const Coefficients phi = phi_;
    const Coefficients theta = theta_;
    State state = std::move(state_);
    const Index last = std::ssize(state) - 1;
    const auto step = [&](Doubles shock) TSEXTEND_LAMBDA {
      const Doubles previous = state[0];
      for (Index i = 0; i < last; ++i) {
        state[i] = mul_add(phi[i], previous, mul_add(theta[i], shock, state[i + 1]));
      }
      state[last] = mul_add(phi[last], previous, theta[last] * shock);
      return state[0];
    };
    const Doubles scale = scale_;
    const Doubles mean = mean_;
    RowPointers<Doubles, double> rows;
    for (Index i = 0; i < kDoubleLanes; ++i)
      rows[i] = i < count ? rows_[i] + position : spare_.data();
    Index t = 0;
    for (; begin + t + kDoubleLanes <= end; t += kDoubleLanes) {
      std::array<Doubles, kDoubleLanes> square;
      unrolled<kDoubleLanes>(
          [&](auto i) TSEXTEND_LAMBDA { square[i] = load<Doubles>(&normals_[i][begin + t]); });
      transpose(square);
      unrolled<kDoubleLanes>(
          [&](auto i) TSEXTEND_LAMBDA { square[i] = mul_add(step(square[i]), scale, mean); });
      transpose(square);
      unrolled<kDoubleLanes>([&](auto i) TSEXTEND_LAMBDA { store(rows[i] + t, square[i]); });
    }
    for (; begin + t < end; ++t) write_one(step(normals_across(begin + t)), count, position + t);
    state_ = std::move(state);
  }

  alignas(kRandomBytes) std::array<std::array<double, kTileLength>, kDoubleLanes> normals_{};
  std::array<double, kTileLength> spare_;  // for the lanes that have no row
  Doubles mean_;
  Doubles scale_;
  State phi_;
  State theta_;
  State state_;
  const Sample& sample_;
  const double* shared_factor_ = nullptr;
  const Doubles* own_factors_ = nullptr;
  RowPointers<Doubles, double> rows_{};
  std::vector<RandomStream> streams_;
};

}  // namespace tsextend
