// Opens the kernels to the tests, which compare them with plain implementations.
#include <cmath>
#include <memory>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "fft/lane_fft.hpp"
#include "spectrum/counter.hpp"
#include "spectrum/permutations.hpp"
#include "spectrum/spectrum.hpp"

namespace tsextend {

void draw_permutations(const Key& key, Index size, Index count, Index* out) {
  std::vector<float> items(size + kTablePadding);
  std::iota(items.begin(), items.end(), 0.0F);
  std::vector<std::uint32_t> positions(size);
  std::iota(positions.begin(), positions.end(), 0);
  const Buffer<Pair> lanes(size);
  const auto permutations = std::make_unique<Permutations>(key);
  for (Index j = 0; j < count; ++j) {
    const Index lane = j % (Index{2} * kFloatLanes);
    if (j % kBlockSize == 0) permutations->draw(size, j / kBlockSize, 1);
    permutations->set_values(0, items.data());
    if (lane == 0)
      permutations->apply(0, j % kBlockSize, {{&lanes[0].re, &lanes[0].im}, positions.data()});
    for (Index t = 0; t < size; ++t) {
      const auto both_groups =
          std::bit_cast<std::array<float, std::size_t{2} * kFloatLanes>>(lanes[t]);
      *out++ = static_cast<Index>(both_groups[lane]);
    }
  }
}

void Counter::inspect(const Subject& subject, double* out) {
  const Index sims = plan_.options.sims;
  for (Index first = 0; first < sims; first += kBlockSize) {
    const Index size = std::min(kBlockSize, sims - first);
    permutations_.draw(subject.series.count, first / kBlockSize, 1);
    screen_.value().estimate(subject, permutations_, size, estimates_);
    for (Index lane = 0; lane < size; ++lane) {
      out[first + lane] = estimates_.statistic[lane];
      out[sims + first + lane] = estimates_.margin[lane];
      out[2 * sims + first + lane] = redo(subject, lane);
    }
  }
}

void screen_draws(const SeriesView& x, const TestOptions& options, double* out) {
  std::optional<StateSpace> noise;
  if (!options.noise.ar.empty() || !options.noise.ma.empty()) noise.emplace(options.noise);
  const TestPlan plan(x, options, {});
  std::vector<double> unused(options.fitted_order + 1);
  double* real = unused.data();
  Index whole = 0;
  bool exact = false;
  Subject subject;
  Preparer(options, plan.dft, noise ? &*noise : nullptr)
      .prepare(x, 0, subject,
               {real, real, &exact, &whole, &whole, &whole, &whole, &exact, real, {}, {}});
  if (subject.total == 0 || !subject.noise.is_smooth) {
    throw std::invalid_argument("this series is not screened");
  }
  std::make_unique<Counter>(plan)->inspect(subject, out);
}

double lane_transform(const SeriesView& x, double* out) {
  const Index m = x.length();
  const LaneFft fft(m);
  const Buffer<Pair> data(m + fft.scratch_size());
  x.copy(0, 0, m, out, 0);
  x.copy(0, 0, m, out + m, 1);
  for (Index t = 0; t < m; ++t) data[t] = {splat<Floats>(out[t]), splat<Floats>(out[m + t])};
  fft.forward(data.data(), data.data() + m);
  for (Index j = 0; j < m; ++j) {
    out[2 * j] = data[fft.slot(j)].re[j % kFloatLanes];
    out[2 * j + 1] = data[fft.slot(j)].im[j % kFloatLanes];
  }
  return (fft.roundings() + 1) * 0x1p-24 * std::sqrt(static_cast<double>(m));
}

}  // namespace tsextend
