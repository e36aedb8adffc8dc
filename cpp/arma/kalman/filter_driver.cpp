// Lanes are filled in one of three ways. Series with the same gaps share one table of gains. Series
// with different gaps each carry their own gains. And one long series is cut into overlapping
// pieces, unless it is a complete autoregression (see autoregressive.hpp).
#include "arma/kalman/filter_driver.hpp"

#include <algorithm>
#include <atomic>
#include <memory>
#include <optional>
#include <stdexcept>
#include <vector>

#include "arma/kalman/autoregressive.hpp"
#include "arma/kalman/tile_filter.hpp"
#include "base/compensated_sum.hpp"
#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// Two vectors of series take their steps together, which hides the latency of each.
constexpr int kTiles = 2;
constexpr Index kGroupSize = Index{kTiles} * kDoubleLanes;
using Tiles = std::span<Tile<Doubles>, kTiles>;

// A piece has about 8,000 values, so that its warm-up of 384 costs 5%. That is long enough to
// forget the start to 14 digits if the MA inverse roots are under about 0.92.
constexpr Index kPieceLength = 64 * kTileLength;
constexpr Index kWarmUp = 3 * kTileLength;

// The gains for the gaps of the first series, which serve all series that have the same gaps.
struct SharedGains {
  SharedGains(const StateSpace& space, const FilterInput& input)
      : gains(space, first_pattern(space, input)) {
    CompensatedSum log_det;
    for (Index t = 0; t < gains.length(); ++t) {
      if (!gains.observed(t)) continue;
      log_det.add(std::log(gains[t][0]));
      sums.observed += 1;
    }
    sums.log_det = log_det.value();
  }

  static Pattern first_pattern(const StateSpace& space, const FilterInput& input) {
    Pattern pattern(input.x->length());
    Tile<double> tile(space.process, input);
    tile.origin(0) = {0, 0};
    for (Index start = 0; start < std::ssize(pattern); start += kTileLength) {
      const Index size = std::min(kTileLength, std::ssize(pattern) - start);
      tile.read(start, size);
      for (Index t = 0; t < size; ++t) pattern[start + t] = std::isnan(tile.values()[t]) ? 0 : 1;
    }
    return pattern;
  }

  Gains<double> gains;
  Sums<double> sums;
};

template <int Order>
class Driver {
 public:
  Driver(const StateSpace& space, const FilterInput& input)
      : space_(space), input_(input), length_(input.x->length()) {}

  void run(const SumsSink& sink) const {
    const Index count = input_.x->count();
    const bool is_long = length_ >= 4 * kPieceLength && space_.order <= kMaxLaneOrder;
    if (count == 1 || (is_long && count < Index{4} * kDoubleLanes)) {
      run_singly(is_long, sink);
    } else {
      run_side_by_side(sink);
    }
  }

 private:
  double nanoseconds(Index series) const {
    return static_cast<double>(series) * static_cast<double>(length_) *
           (0.5 + 0.1 * static_cast<double>(space_.order));
  }

  void run_singly(bool is_long, const SumsSink& sink) const {
    const Index count = input_.x->count();
    parallel({count, nanoseconds(count)}, [&](Tasks& tasks) {
      while (const auto series = tasks.next()) {
        std::optional<Sums<double>> sums;
        if (is_long) sums = without_recursion(*series);
        if (is_long && !sums) sums = in_pieces(*series);
        if (!sums) sums = alone(*series);
        sink(*series, 1, &*sums);
      }
    });
  }

  void run_side_by_side(const SumsSink& sink) const {
    constexpr Index kMaxTable = 1 << 24;
    constexpr Index kMaxRows = 512;
    const Index count = input_.x->count();
    std::optional<SharedGains> shared;
    if (length_ * space_.order <= kMaxTable) shared.emplace(space_, input_);
    const Index rows = round_up(std::clamp<Index>(16384 / length_, 1, kMaxRows), kGroupSize);
    parallel({ceil_div(count, rows), nanoseconds(count)}, [&](Tasks& tasks) {
      std::vector<Tile<Doubles>> tiles;
      tiles.reserve(kTiles);
      for (int i = 0; i < kTiles; ++i) tiles.emplace_back(space_.process, input_);
      std::vector<Sums<double>> sums(rows);
      while (const auto task = tasks.next()) {
        const Index first = *task * rows;
        const Index size = std::min(rows, count - first);
        for (Index row = 0; row < size; row += kGroupSize) {
          run_group(shared, Tiles(tiles), first + row,
                    std::span(sums).subspan(row, std::min(kGroupSize, size - row)));
        }
        sink(first, size, sums.data());
      }
    });
  }

  void run_group(const std::optional<SharedGains>& shared, Tiles tiles, Index first,
                 std::span<Sums<double>> sums) const {
    const int used = static_cast<int>(sums.size());
    for (int i = 0; i < kGroupSize; ++i) {
      tiles[i / kDoubleLanes].origin(i % kDoubleLanes) = {first + std::min(i, used - 1), 0};
    }
    if (shared && with_shared_gains(*shared, tiles, sums)) return;
    Sums<Doubles> lanes;
    for (int i = 0; i < used; ++i) {
      if (space_.order > kMaxLaneOrder) {
        sums[i] = alone(first + i);
        continue;
      }
      if (i % kDoubleLanes == 0) lanes = with_own_gains(tiles[i / kDoubleLanes]);
      sums[i] = lane_of(lanes, i % kDoubleLanes);
    }
  }

  template <class V>
  Sums<V> with_own_gains(Tile<V>& tile) const {
    return TileFilter<V, Order>(space_, tile).run(0, length_);
  }

  Sums<double> alone(Index series) const {
    Tile<double> tile(space_.process, input_);
    tile.origin(0) = {series, 0};
    return with_own_gains(tile);
  }

  std::optional<Sums<double>> without_recursion(Index series) const {
    std::optional<Sums<double>> sums = autoregressive_sums(space_, input_, series, space_.order);
    if (!sums) return std::nullopt;
    Tile<double> tile(space_.process, input_);
    tile.origin(0) = {series, 0};
    return *sums += TileFilter<double, Order>(space_, tile).run(0, space_.order);
  }

  // Returns false at the first tile in which a series departs from the shared pattern of gaps.
  bool with_shared_gains(const SharedGains& shared, Tiles tiles,
                         std::span<Sums<double>> sums) const {
    const Index r = Order == kAnyOrder ? space_.order : Order;
    const bool keep_residuals = input_.residuals != nullptr;
    std::array means{StateMean<Doubles, Order>(space_), StateMean<Doubles, Order>(space_)};
    std::array<Doubles, kTiles> totals{};
    std::array<Doubles, kTiles> peaks{};
    Poller poller;
    for (Index start = 0; start < length_; start += kTileLength, poller.tick(kTileLength * r)) {
      const Index size = std::min(kTileLength, length_ - start);
      for (Tile<Doubles>& tile : tiles) tile.read(start, size);
      std::array<Doubles, kTiles> squares{};
      filter_with_gains(
          shared.gains, means, {start, start + size},
          [&](Index i, Index t, Doubles prediction, const double* gain) TSEXTEND_LAMBDA {
            const Doubles value = tiles[i].values()[t - start];
            const Doubles error = value - prediction;
            squares[i] = mul_add(error * gain[r], error, squares[i]);
            if (keep_residuals) [[unlikely]]
              tiles[i].values()[t - start] = error * std::sqrt(gain[r]);
            return std::pair(value, error);
          },
          [&](Index i, Index t, Doubles /*prediction*/) TSEXTEND_LAMBDA {
            if (any(~is_missing(tiles[i].values()[t - start]))) squares[i] += kMissing;
          });
      if (any(is_missing(squares[0] + squares[1]))) return false;
      unrolled<kTiles>([&](auto i) TSEXTEND_LAMBDA {
        totals[i] += squares[i];
        peaks[i] = larger(squares[i], peaks[i]);
        if (keep_residuals) tiles[i].write(start, size);
      });
    }
    for (Index i = 0; i < std::ssize(sums); ++i) {
      sums[i] = {totals[i / kDoubleLanes][i % kDoubleLanes], shared.sums.log_det,
                 shared.sums.observed, peaks[i / kDoubleLanes][i % kDoubleLanes]};
    }
    return true;
  }

  // Returns one lane's state: its mean, and then the lower triangle of its covariance.
  std::vector<double> snapshot(const TileFilter<Doubles, Order>& filter, int which) const {
    const Index r = space_.order;
    std::vector<double> state(r + r * r);
    for (Index j = 0; j < r; ++j) {
      state[j] = filter.mean().states()[j][which];
      const Doubles* column = filter.recursion().column(j);
      const auto entry = [&](Index i) { return i == j ? 1.0 : column[i - j][which]; };
      for (Index i = j; i < r; ++i) {
        for (Index k = j; k <= i; ++k)
          state[r + i * r + k] += column[0][which] * entry(i) * entry(k);
      }
    }
    return state;
  }

  bool agree(const std::vector<double>& a, const std::vector<double>& b) const {
    const Index r = space_.order;
    const double variance = a[r];
    for (Index i = 0; i < std::ssize(a); ++i) {
      const double unit = i < r ? std::sqrt(variance) : variance;
      if (!(std::abs(a[i] - b[i]) <= 1e-14 * (unit + std::abs(a[i])))) return false;
    }
    return true;
  }

  // A filter forgets its start, usually within a few dozen steps. So pieces of a series can run
  // side by side, each beginning a little early. The result stands only if every piece, after its
  // warm-up, has the state with which the piece before it ends.
  std::optional<Sums<double>> in_pieces(Index series) const {
    struct Piece {
      Sums<double> sums;
      std::vector<double> start;
      std::vector<double> end;
    };
    const Index groups = ceil_div(length_, kPieceLength * kDoubleLanes);
    const Index piece_length = ceil_div(length_, groups * kDoubleLanes);
    std::vector<Piece> pieces(groups * kDoubleLanes);
    std::atomic<bool> joined = true;
    parallel({groups, nanoseconds(1)}, [&](Tasks& tasks) {
      const auto stored = std::make_unique<Tile<Doubles>>(space_.process, input_);
      Tile<Doubles>& tile = *stored;
      for (auto group = tasks.next(); group && joined; group = tasks.next()) {
        const Index first = *group * kDoubleLanes;
        Piece* piece = &pieces[first];
        for (int i = 0; i < kDoubleLanes; ++i)
          tile.origin(i) = {series, (first + i) * piece_length};
        TileFilter<Doubles, Order> filter(space_, tile);
        filter.run(-kWarmUp, 0);
        for (int i = 0; i < kDoubleLanes; ++i) piece[i].start = snapshot(filter, i);
        const Sums<Doubles> sums = filter.run(0, piece_length);
        for (int i = 0; i < kDoubleLanes; ++i) {
          piece[i].sums = lane_of(sums, i);
          piece[i].end = snapshot(filter, i);
          if (i > 0 && !agree(piece[i - 1].end, piece[i].start)) joined = false;
        }
      }
    });
    if (!joined) return std::nullopt;
    for (Index i = kDoubleLanes; i < std::ssize(pieces); i += kDoubleLanes) {
      if (!agree(pieces[i - 1].end, pieces[i].start)) return std::nullopt;
    }
    Sums<double> total;
    for (const Piece& piece : pieces) total += piece.sums;
    return total;
  }

  const StateSpace& space_;
  FilterInput input_;
  Index length_;
};

}  // namespace

void filter_all(const StateSpace& space, const FilterInput& input, const SumsSink& sink) {
  if (input.x->count() == 0) return;
  with_order(space.order, [&](auto order) { Driver<order>(space, input).run(sink); });
}

void refuse_missing_condition(const SeriesView& x, Index series, Index position) {
  throw std::invalid_argument("cond is true at " + x.describe(series, position) +
                              ", where x is missing; a conditioning value must be present, so "
                              "supply it or set cond to False there");
}

}  // namespace tsextend
