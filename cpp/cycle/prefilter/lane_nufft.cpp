#include "cycle/prefilter/lane_nufft.hpp"

#include <algorithm>

#include "base/runtime/machine.hpp"
#include "base/runtime/parallel.hpp"
#include "cycle/model/phasor.hpp"
#include "cycle/prefilter/spreading.hpp"

namespace tsextend {

// A cell costs its share of the FFT and 6 operations more, and up to 1.6 times as much outside the
// caches. Spreading a value costs about 40 operations.
NufftShape plan_nufft(Index frequencies, Index transforms, Index values, CellDensity density) {
  constexpr Index kMostCells = Index{1} << 20;  // in all transforms
  Planner planner;
  NufftShape best{0, 0, kInfinity};
  for (Index power = 4; power * 4 * transforms <= kMostCells; power *= 2) {
    for (const Index cells : {4 * power, 5 * power, 6 * power, 7 * power}) {
      const Index chunks =
          ceil_div(frequencies, density == CellDensity::kTwice ? cells / 2 : 2 * cells / 3);
      const Index held = cells * transforms;
      const double uncached = held <= 768 ? 1 : held <= 16384 ? 1.2 : 1.6;
      const double each =
          static_cast<double>(held) * (planner.cost(cells / 4, true) + 6) * uncached +
          40 * static_cast<double>(values);
      const double cost = each * static_cast<double>(chunks);
      if (cost < best.cost) best = {cells, ceil_div(frequencies, chunks), cost};
    }
    if (4 * power > 2 * frequencies) break;
  }
  return best;
}

LaneNufft::LaneNufft(const Design& design, Index multiples, const NufftShape& shape,
                     Planner&& planner)
    : fft_(shape.cells / kParts, planner), chunk_(shape.chunk), size_(design.size()) {
  const Spreading<kTaps> spreading(design.trials.step(), chunk_, cells());
  polling_for(chunk_, [&](Index i) {
    const Index bin = spreading.bin(i);
    slots_.push_back(bin % kParts * fft_.length() + fft_.slot(bin / kParts));
    gains_.push_back(static_cast<float>(spreading.gain(i)));
  });
  for (Index multiple = 1; multiple <= multiples; ++multiple) {
    const auto k = static_cast<double>(multiple);
    Multiple& own = multiples_.emplace_back();
    plan_moves(plan_runs(design, k, own), own);
    plan_shifts(design, k, own);
  }
  // Converting the value, the phasor and the tap to float, and their products, add six roundings.
  // The moves add up to ten, for a twiddle factor and the cells that fold together. plan_runs() has
  // counted the additions of the spreading.
  error_ += spreading.leakage() + (fft_.roundings() + 16) * kSingleRounding;
}

Index LaneNufft::plan_runs(const Design& design, double k, Multiple& own) {
  // Runs are used only if a cell has over three values on average, since short runs of uneven
  // length would cost more in branches than they save. Their length is limited to keep the rounding
  // small.
  const double reach =
      std::min(1.0, k * design.trials.step() * design.sampling.span) * static_cast<double>(cells());
  const Index most = static_cast<double>(size_) > 3 * (reach + 1) ? 48 : 1;
  const Spreading<kTaps> spreading(k * design.trials.step(), chunk_, cells());
  Index longest = 0;
  Poller poller;
  own.taps.resize(size_);
  for (const IndexRange& group : design.sampling.groups) {
    Index length = 0;
    for (Index t = group.begin; t < group.end; ++t, poller.tick(50)) {
      const auto [wrapped, taps] = spreading.footprint(design.sampling.times[t]);
      const auto cell =
          static_cast<std::int32_t>(wrapped < cells() / 2 ? wrapped : wrapped - cells());
      std::ranges::transform(taps, own.taps[t].begin(),
                             [](double tap) { return static_cast<float>(tap); });
      if (t == group.begin || cell != own.runs.back().cell || length == most) {
        own.runs.push_back({0, cell});
        length = 0;
      }
      own.runs.back().end = t + 1;
      longest = std::max(longest, ++length);
    }
  }
  const auto [first, last] = std::ranges::minmax(own.runs, {}, &Run::cell);
  own.reached = last.cell - first.cell + kTaps;
  std::vector<Index> additions(own.reached);
  for (Run& run : own.runs) {
    run.cell -= first.cell;
    for (Index i = 0; i < kTaps; ++i) ++additions[run.cell + i];
  }
  error_ = std::max(error_,
                    static_cast<double>(longest + std::ranges::max(additions)) * kSingleRounding);
  return first.cell;
}

void LaneNufft::plan_moves(Index first_cell, Multiple& own) const {
  const Index length = fft_.length();
  std::vector<std::uint32_t> positions(length);
  for (Index position = 0; position < length; ++position) {
    positions[fft_.times()[position]] = position;
    own.moves.push_back({static_cast<std::uint32_t>(own.reached), 0, {}});
  }
  polling_for(own.reached, [&](Index i) {
    const Index cell = (first_cell + i + cells()) % cells();
    Move move{static_cast<std::uint32_t>(i), positions[cell % length], {}};
    for (Index part = 1; part < kParts; ++part)
      move.twiddles[part - 1] = unit_root(cell * part, cells());
    (i < length ? own.moves[move.position] : own.moves.emplace_back()) = move;
  });
}

void LaneNufft::plan_shifts(const Design& design, double k, Multiple& own) const {
  const Index chunks = ceil_div(design.trials.count, chunk_);
  require_memory(static_cast<double>(chunks * size_) * sizeof(Twiddle), "this many frequencies");
  own.shifts.resize(chunks * size_);
  Poller poller;
  for (Index first = 0; first < chunks; first += kDoubleLanes, poller.tick(8 * size_)) {
    const Index middle = first * chunk_ + chunk_ / 2;
    const Doubles numbers =
        static_cast<double>(middle) + lane_numbers<Doubles>() * static_cast<double>(chunk_);
    const Doubles frequencies = k * (design.trials.lowest + numbers * design.trials.step());
    for (Index t = 0; t < size_; ++t) {
      const auto [re, im] = phasor(frequencies, splat<Doubles>(design.sampling.times[t]));
      for (Index i = 0; i < std::min<Index>(kDoubleLanes, chunks - first); ++i) {
        own.shifts[(first + i) * size_ + t] = {static_cast<float>(re[i]),
                                               static_cast<float>(im[i])};
      }
    }
  }
}

void LaneNufft::spread(const Multiple& own, const Twiddle* shifts, PermutedRows values,
                       IndexRange support, FloatsPair* __restrict cells) {
  const auto* taps = own.taps.data();
  std::fill_n(cells, own.reached + 1, FloatsPair{});
  const bool is_long = std::ssize(own.taps) > kLongestCached / 2;
  const Index last = std::ssize(own.taps) - 1;
  const auto shifted = [&](Index t) TSEXTEND_LAMBDA {
    if (is_long) __builtin_prefetch(&values[std::min(t + kRowsAhead, last)]);
    return FloatsPair{values[t] * shifts[t].re, values[t] * shifts[t].im};
  };
  auto next = std::ranges::upper_bound(own.runs, support.begin, {}, &Run::end);
  for (Index begin = support.begin; begin < support.end;) {
    const Run run = *next++;
    FloatsPair* near = cells + run.cell;
    if (run.end == begin + 1) {
      const FloatsPair value = shifted(begin);
      unrolled<kTaps>([&](auto i) TSEXTEND_LAMBDA { near[i] = near[i] + value * taps[begin][i]; });
    } else {
      unrolled<2>([&](auto half) TSEXTEND_LAMBDA {
        constexpr int kFirst = half * kTaps / 2;
        std::array<FloatsPair, kTaps / 2> sums{};
        for (Index t = begin; t < run.end; ++t) {
          const FloatsPair value = shifted(t);
          unrolled<kTaps / 2>(
              [&](auto i) TSEXTEND_LAMBDA { sums[i] = sums[i] + value * taps[t][kFirst + i]; });
        }
        unrolled<kTaps / 2>([&](auto i)
                                TSEXTEND_LAMBDA { near[kFirst + i] = near[kFirst + i] + sums[i]; });
      });
    }
    begin = run.end;
  }
}

void LaneNufft::transform(Index chunk, Index multiple, PermutedRows values, IndexRange support,
                          FloatsPair* __restrict cells, FloatsPair* scratch) const {
  const Multiple& own = multiples_[multiple];
  spread(own, &own.shifts[chunk * size_], values, support, scratch);
  const Index length = fft_.length();
  const auto apply = [&](const Move& move, Index position, auto adds) TSEXTEND_LAMBDA {
    const FloatsPair value{scratch[move.cell].re, scratch[move.cell].im};
    unrolled<kParts>([&](auto part) TSEXTEND_LAMBDA {
      FloatsPair moved = value;
      if constexpr (part > 0) moved = complex_product(value, move.twiddles[part - 1]);
      if constexpr (adds) moved = moved + cells[part * length + position];
      cells[part * length + position] = {moved.re, moved.im};
    });
  };
  const Move* moves = own.moves.data();
  for (Index position = 0; position < length; ++position)
    apply(moves[position], position, std::false_type());
  for (const Move& move : std::span(own.moves).subspan(length))
    apply(move, move.position, std::true_type());
  fft_.forward(cells, kParts * length, scratch);
}

}  // namespace tsextend
