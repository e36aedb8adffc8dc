// Exact draws: the state starts from its stationary distribution, and then follows the model.
#include <algorithm>
#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "arma/arma.hpp"
#include "arma/conditional/conditioner.hpp"
#include "base/random/ziggurat.hpp"
#include "base/runtime/parallel.hpp"
#include "base/simd/tile.hpp"

namespace tsextend {
namespace {

static_assert(kTileLength % kNormalsPerDraw == 0);

// Each row takes r + m - 1 normals from its own stream: r for the state and one for each later
// step. They are drawn along the row and filtered across the rows.
template <int Order>
class Simulator {
 public:
  Simulator(const StateSpace& space, const Sample& sample)
      : space_(space),
        sample_(sample),
        phi_(zeros<double, Order>(space.order)),
        theta_(phi_),
        state_(zeros<Doubles, Order>(space.order)) {
    std::copy_n(space.phi.begin(), phi_.size(), phi_.begin());
    std::copy_n(space.theta.begin(), theta_.size(), theta_.begin());
    streams_.reserve(kDoubleLanes);
  }

  // Draws `count` rows, at most a vector's worth, starting with row `first` of the sample.
  void draw(Index first, Index count, double* out) {
    const Index r = space_.order;
    const Index m = sample_.length;
    streams_.clear();
    for (Index i = 0; i < count; ++i)
      streams_.emplace_back(sample_.key, Purpose::kPaths, sample_.first_row + first + i);
    std::ranges::fill(state_, Doubles{});
    Pacer pacer;
    for (Index start = 0; start < r + m - 1; start += kTileLength) {
      const Index size = std::min(kTileLength, r + m - 1 - start);
      // The result's memory is fetched while the normals are drawn.
      for (Index i = 0; i < count; ++i) {
        for (Index t = start; t < std::min(m, start + size); t += 8)
          __builtin_prefetch(out + i * m + t, 1);
      }
      fill_tile(size);
      const Index for_state = std::clamp<Index>(r - start, 0, size);
      for (Index j = 0; j < for_state; ++j) add_to_state(start + j, tile_[j]);
      if (for_state > 0) tile_[for_state - 1] = scaled(state_[0]);
      run_model(for_state, size);

      const Index skipped = std::clamp<Index>(r - 1 - start, 0, size);
      if (skipped == size) continue;
      RowPointers<Doubles, double> rows;
      for (Index i = 0; i < kDoubleLanes; ++i) {
        rows[i] = i < count ? out + i * m + (start + skipped - (r - 1)) : normals_[0].data();
      }
      write_across(&tile_[skipped], size - skipped, rows);
      pacer.spend(size * (r + 16));
    }
  }

 private:
  Doubles scaled(Doubles x) const {
    return mul_add(x, splat<Doubles>(space_.process.scale()),
                   splat<Doubles>(space_.process.mean()));
  }

  void fill_tile(Index size) {
    RowPointers<Doubles, const double> rows;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (i < streams_.size()) fill_normal(streams_[i], normals_[i].data(), size);
      rows[i] = normals_[i < streams_.size() ? i : 0].data();
    }
    read_across<Doubles>(rows, round_up(size, kDoubleLanes),
                         [&](Index t, Doubles normals) TSEXTEND_LAMBDA { tile_[t] = normals; });
  }

  // Adds column j of the square root of the stationary covariance.
  void add_to_state(Index j, Doubles normal) {
    const Index r = std::ssize(state_);
    const double* column = &space_.stationary[j * r];
    const Doubles weight = normal * std::sqrt(column[0]);
    state_[j] += weight;
    for (Index i = j + 1; i < r; ++i) state_[i] += weight * column[i - j];
  }

  void run_model(Index begin, Index end) {
    auto state = std::move(state_);
    const Index last = std::ssize(state) - 1;
    for (Index t = begin; t < end; ++t) {
      const Doubles shock = tile_[t];
      const Doubles previous = state[0];
      for (Index i = 0; i <= last; ++i) {
        const Doubles carried =
            mul_add(splat<Doubles>(theta_[i]), shock, i < last ? state[i + 1] : Doubles{});
        state[i] = mul_add(splat<Doubles>(phi_[i]), previous, carried);
      }
      tile_[t] = scaled(state[0]);
    }
    state_ = std::move(state);
  }

  alignas(kDrawBytes) std::array<std::array<double, kTileLength>, kDoubleLanes> normals_;
  std::array<Doubles, kTileLength> tile_;
  const StateSpace& space_;
  const Sample& sample_;
  StateArray<double, Order> phi_;
  StateArray<double, Order> theta_;
  StateArray<Doubles, Order> state_;
  std::vector<RandomStream> streams_;
};

}  // namespace

void simulate(const Model& model, const Sample& sample, const SeriesView* conditions, double* out) {
  const StateSpace space(model);
  const Index m = sample.length;
  if (m == 0) return;
  // Long rows go in fewer lanes where that lets more threads share them.
  const Index spread = ceil_div(sample.rows, m > 4096 ? available_workers() : 1);
  const Index lanes = std::clamp<Index>(spread, 1, kDoubleLanes);
  // A task fills about a huge page, so that threads do not wait on each other's page faults.
  const Index wanted = std::min((Index{1} << 18) / m, sample.rows / 16);
  const Index rows_per_task = round_up(std::max<Index>(wanted, 1), lanes);
  const Index group = Smoother::group_size(m);
  const auto per_row = static_cast<double>((m + space.order) * (space.order + 16));
  const Workload load{ceil_div(sample.rows, rows_per_task),
                      static_cast<double>(sample.rows) * per_row / 8,
                      conditions != nullptr ? 8 * per_row : 0};
  with_order(space.order, [&](auto order) {
    parallel(load, [&](Tasks& tasks) {
      const auto simulator = std::make_unique<Simulator<order>>(space, sample);
      std::optional<Conditioner> conditioner;
      if (conditions != nullptr) conditioner.emplace(space, *conditions, &sample);
      while (const auto task = tasks.next()) {
        const Index end = std::min(sample.rows, (*task + 1) * rows_per_task);
        Pacer pacer;
        for (Index first = *task * rows_per_task; first < end; first += lanes) {
          const Index last = std::min(first + lanes, end);
          simulator->draw(first, last - first, out + first * m);
          for (Index row = first; conditioner && row < last; row += group) {
            conditioner->apply(row, std::min(group, last - row), out + row * m);
          }
          pacer.spend(static_cast<Index>(per_row));
        }
      }
    });
  });
}

}  // namespace tsextend
