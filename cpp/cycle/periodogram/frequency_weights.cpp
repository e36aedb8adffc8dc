#include "cycle/periodogram/frequency_weights.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cycle/periodogram/sinusoid_basis.hpp"

namespace tsextend {
namespace {

class KnotTable {
 public:
  KnotTable(const Design& design, const Whitening& whitening)
      : values(design.trials.count * design.harmonics),
        design_(design),
        whitening_(whitening),
        work_(design.size()) {}

  float& at(Index number, Index k) { return values[number * design_.harmonics + k]; }

  // Computes g at the trial frequencies with these numbers.
  void compute(std::span<const Index> numbers) {
    const Index n = design_.size();
    for (Index first = 0; first < std::ssize(numbers); first += kDoubleLanes, check_interrupt()) {
      basis_.build(design_, design_.uniform,
                   frequencies_at(design_.trials, numbers.subspan(first)));
      for (Index k = 0; k < design_.harmonics; ++k) {
        Doubles squares{};
        Doubles columns{};
        for (const Index j : {2 * k, 2 * k + 1}) {
          whitening_.filter().whiten(basis_.column(j), work_.data());
          whitening_.baseline().remove_from(work_.data());
          const Doubles own = dot(work_.data(), work_.data(), n);
          squares += own;
          columns += own > 0 ? splat<Doubles>(1) : Doubles{};
        }
        // A harmonic without columns has no power, and gets the g of white noise.
        const Doubles g =
            columns > 0 ? squares / columns : splat<Doubles>(1 / static_cast<double>(n));
        for (Index i = 0; i < std::min<Index>(kDoubleLanes, std::ssize(numbers) - first); ++i)
          at(numbers[first + i], k) = static_cast<float>(std::max(g[i], 1e-30));
      }
    }
  }

  float interpolated(IndexRange ends, Index number, Index k) {
    const float fraction =
        static_cast<float>(number - ends.begin) / static_cast<float>(ends.size());
    return at(ends.begin, k) * (1 - fraction) + at(ends.end, k) * fraction;
  }

  void fill_between(IndexRange ends) {
    polling_for(ends.size() - 1, [&](Index i) {
      for (Index k = 0; k < design_.harmonics; ++k)
        at(ends.begin + 1 + i, k) = interpolated(ends, ends.begin + 1 + i, k);
    });
  }

  std::vector<float> values;

 private:
  const Design& design_;
  const Whitening& whitening_;
  SinusoidBasis basis_;
  std::vector<Doubles> work_;
};

// The first knots lie at most a factor of 2 apart in frequency, and a 16th of the grid. Their
// spacing is uneven, so that they cannot all fall on the aliases of regular times.
std::vector<Index> first_knots(const TrialFrequencies& trials) {
  std::vector<Index> knots{0};
  while (knots.back() < trials.count - 1) {
    const double widest =
        static_cast<double>(trials.count) / (16 + static_cast<double>(knots.size() % 5));
    const double step = std::max(1.0, std::min(widest, trials[knots.back()] / trials.step()));
    knots.push_back(std::min(trials.count - 1, knots.back() + static_cast<Index>(step + 1e-6)));
  }
  return knots;
}

// Halves each interval between knots until its midpoint agrees with the interpolation. A knot costs
// a pass over the values, so their number is limited, which keeps the cost linear.
void interpolate_adaptively(const Design& design, KnotTable& table) {
  constexpr float kTolerance = 1.2F;
  std::vector<Index> knots = first_knots(design.trials);
  table.compute(knots);
  std::vector<IndexRange> open;
  for (std::size_t i = 1; i < knots.size(); ++i) open.push_back({knots[i - 1], knots[i]});
  Index budget = std::clamp<Index>(2'000'000 / design.size(), 100, 4000);
  while (true) {
    std::erase_if(open, [](IndexRange ends) { return ends.size() < 2; });
    budget -= std::ssize(open);
    if (open.empty() || budget < 0) break;
    knots.resize(open.size());
    std::ranges::transform(open, knots.begin(),
                           [](IndexRange ends) { return std::midpoint(ends.begin, ends.end); });
    table.compute(knots);
    std::vector<IndexRange> halves;
    for (const IndexRange ends : open) {
      const Index middle = std::midpoint(ends.begin, ends.end);
      bool agrees = true;
      for (Index k = 0; k < design.harmonics; ++k) {
        const float ratio = table.at(middle, k) / table.interpolated(ends, middle, k);
        agrees = agrees && ratio < kTolerance && ratio * kTolerance > 1;
      }
      for (const IndexRange half : {IndexRange{ends.begin, middle}, IndexRange{middle, ends.end}})
        agrees ? table.fill_between(half) : halves.push_back(half);
    }
    open = std::move(halves);
  }
  for (const IndexRange ends : open) table.fill_between(ends);
}

}  // namespace

std::vector<float> frequency_weights(const Design& design, const Whitening& whitening) {
  KnotTable table(design, whitening);
  if (design.trials.is_grid()) {
    interpolate_adaptively(design, table);
  } else {
    std::vector<Index> all(design.trials.count);
    std::iota(all.begin(), all.end(), 0);
    table.compute(all);
  }
  for (float& each : table.values) each = 1 / each;
  return std::move(table.values);
}

}  // namespace tsextend
