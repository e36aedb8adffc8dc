// Times the lane FFT beside pocketfft on the same vectors, which is what justifies having it.
#include "fft/lane_fft.hpp"

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <pocketfft.hpp>

#include "base/runtime/buffer.hpp"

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
  for (const Index m : {30, 100, 309, 1000, 1009, 4096, 100000}) {
    const LaneFft ours(m);
    const pocketfft::detail::pocketfft_r<float> theirs(m);
    const Buffer<FloatsPair> data(m + ours.scratch_size());
    std::fill_n(data.data(), m, FloatsPair{});
    auto* reals = reinterpret_cast<Floats*>(data.data());
    double our_time = 1e9;
    double their_time = 1e9;
    for (int round = 0; round < 15; ++round) {
      const Index repeats = 1000000 / m;
      // One of our transforms carries two vectors of real series.
      our_time = std::min(our_time, seconds(repeats, [&] { ours.forward(data.data(), &data[m]); }));
      their_time =
          std::min(their_time, seconds(2 * repeats, [&] { theirs.exec(reals, 1.0F, true); }));
    }
    std::printf("| %lld | %.2f |\n", static_cast<long long>(m), their_time / our_time);
  }
}
