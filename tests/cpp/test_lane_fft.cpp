// The lane FFT against pocketfft in double precision.
#include <algorithm>
#include <complex>

#include "base/runtime/buffer.hpp"
#include "fft/dft.hpp"
#include "fft/lane_fft.hpp"
#include "support.hpp"

namespace tsextend::testing {
namespace {

// The largest error, over the norm of the input and the root of the length.
double relative_error(const LaneFft& fft, std::vector<std::complex<double>> x) {
  const Index m = fft.length();
  const Buffer<FloatsPair> data(m + fft.scratch_size());
  double squares = 0;
  for (Index t = 0; t < m; ++t) {
    data[t] = {splat<Floats>(x[t].real()), splat<Floats>(x[t].imag())};
    squares += std::norm(x[t]);
  }
  fft.forward(data.data(), data.data() + m);
  Dft(m, true).forward(reinterpret_cast<double*>(x.data()));
  double error = 0;
  for (Index j = 0; j < m; ++j) {
    const auto parts =
        std::bit_cast<std::array<std::array<float, kFloatLanes>, 2>>(data[fft.slot(j)]);
    const std::complex<double> found(parts[0][j % kFloatLanes], parts[1][j % kFloatLanes]);
    error = std::max(std::abs(found - x[j]), error);
  }
  return error / std::sqrt(squares * static_cast<double>(m));
}

TEST_CASE("the lane FFT is within its own bound at every length") {
  std::vector<Index> lengths(299);
  std::iota(lengths.begin(), lengths.end(), 2);
  lengths.insert(lengths.end(),
                 {309, 1000, 1009, 2038, 4093, 4096, 1517, 10'403, 10'007, 65'537, 100'003});
  Noise noise;
  for (const Index m : lengths) {
    CAPTURE(m);
    const LaneFft fft(m);
    std::vector<std::complex<double>> random(m);
    std::vector<std::complex<double>> wave(m);
    for (Index t = 0; t < m; ++t) {
      random[t] = {noise.normal(), noise.normal()};
      const double turns = static_cast<double>(m / 3 * t % m) / static_cast<double>(m);
      wave[t] = std::polar(1.0, 2 * std::numbers::pi * turns);
    }
    const double bound = std::min((fft.roundings() + 1) * 0x1p-24, 1e-6);
    CHECK(relative_error(fft, random) < bound);
    CHECK(relative_error(fft, wave) < bound);
  }
}

}  // namespace
}  // namespace tsextend::testing
