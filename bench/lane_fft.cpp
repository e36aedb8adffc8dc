// Times BandPower against pocketfft's transform alone, on the same SIMD vectors. The ratio is the
// reason that the core has its own FFT.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <pocketfft.hpp>

#include "base/runtime/buffer.hpp"
#include "fft/power/band_power.hpp"

namespace {

template <class Call>
double seconds(tsextend::Index repeats, Call call) {
  const auto start = std::chrono::steady_clock::now();
  for (tsextend::Index i = 0; i < repeats; ++i) call();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace

int main() {
  using namespace tsextend;
  std::puts("| m | pocketfft's time over ours |\n|---|---|");
  for (const Index m : {30, 48, 100, 309, 1000, 1009, 4096, 100000}) {
    const auto ours = plan_band_power({.length = m, .band = {1, m / 2}, .is_complex = false}).power;
    const pocketfft::detail::pocketfft_r<float> theirs(m);
    const Buffer<Floats> tile(2 * m);
    std::fill_n(tile.data(), 2 * m, Floats{});
    const Buffer<FloatsPair> work(ours->work_size());
    Times offsets = ours->times();
    for (std::uint32_t& offset : offsets) offset *= PermutedRows::kStep;
    const PermutedView view{{tile.data(), offsets.data()}, m, 2};
    std::array<Floats, 2> maxima;
    double our_time = 1e9;
    double their_time = 1e9;
    for (int round = 0; round < 15; ++round) {
      const Index repeats = 1000000 / m;
      our_time = std::min(our_time, seconds(repeats, [&] {
                            ours->largest({view, view}, work.data(), maxima.data());
                          }));
      their_time =
          std::min(their_time, seconds(2 * repeats, [&] { theirs.exec(tile.data(), 1.0F, true); }));
    }
    std::printf("| %lld | %.2f |\n", static_cast<long long>(m), their_time / our_time);
  }
}
