// Tests the results that must be the same on every processor and system, and the code that differs
// between them.
#include <limits>

#include "base/compensated_sum.hpp"
#include "base/random/stream.hpp"
#include "base/runtime/buffer.hpp"
#include "cycle/cycle.hpp"
#include "spectrum/spectrum.hpp"
#include "support.hpp"

namespace tsextend::testing {
namespace {

// Returns random whole numbers, so that the input does not depend on a system's mathematical
// library, and so that some draws tie.
std::vector<double> whole_numbers(Index size, double range, Noise& noise) {
  std::vector<double> x(size);
  for (double& value : x) value = std::floor(range * noise.uniform());
  return x;
}

SeriesView view_of(const std::vector<double>& x) {
  return {"x", x.data(), {}, {std::ssize(x), sizeof(double)}};
}

template <class Test>
Index exceedances_of(Test test) {
  Counted out{};
  test(DrawOptions{kKey, 3000, {}}, out.outputs());
  return out.exceedances;
}

// The expected counts are those of x86-64 Linux.
TEST_CASE("a seed gives the same counts everywhere") {
  Noise noise;
  std::vector<Index> spectrum_counts;
  std::vector<Index> cycle_counts;
  for (const Index m : {12, 48, 309, 1009}) {
    const std::vector<double> x = whole_numbers(m, m == 12 ? 3 : 100, noise);
    std::vector<double> times = whole_numbers(m, 10, noise);
    for (Index t = 0; t < m; ++t) times[t] += 10 * static_cast<double>(t);
    const std::array views{view_of(x), view_of(times)};
    for (const bool is_red : {false, true}) {
      spectrum_counts.push_back(exceedances_of([&](const auto& draws, const auto& counts) {
        const SpectrumOptions options{{1, m / 2}, {}, is_red ? 1 : std::optional<Index>()};
        std::array<Index, 3> indices{};
        std::array<double, 4> numbers{};
        std::uint8_t failure = 0;
        spectrum_test(views[0], options, draws,
                      {indices.data(),
                       &indices[1],
                       &indices[2],
                       numbers.data(),
                       &numbers[1],
                       &numbers[2],
                       &failure,
                       &numbers[3],
                       {}},
                      counts);
      }));
      cycle_counts.push_back(exceedances_of([&](const auto& draws, const auto& counts) {
        CycleOptions options;
        options.period_range = {35, 95};
        options.is_red = is_red;
        cycle_test({views.data(), &views[1]}, options, draws, {}, counts);
      }));
    }
  }
  CHECK(spectrum_counts == std::vector<Index>{1620, 925, 190, 96, 69, 66, 1659, 1771});
  CHECK(cycle_counts == std::vector<Index>{159, 690, 193, 261, 226, 224, 2696, 2699});
}

TEST_CASE("operations on lanes equal those on each lane") {
  constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
  RandomStream stream(kKey, Purpose::kPaths, 0);
  for (int round = 0; round < 100; ++round) {
    const Uint64s a = stream.next()[0];
    const Uint64s b = stream.next()[0];
    const auto narrow_a = std::bit_cast<Uint16s>(a);
    const auto narrow_b = std::bit_cast<Uint16s>(b);
    const Uint16s tops = detail::top_of_product(narrow_a, narrow_b);
    for (int i = 0; i < kLanes<Uint16s>; ++i) {
      CHECK(lane(tops, i) == std::uint32_t{narrow_a[i]} * narrow_b[i] >> 16);
    }
    const auto is_less = std::bit_cast<Uint32s>(a) < std::bit_cast<Uint32s>(b);
    for (int i = 0; i < kFloatLanes; ++i) {
      CHECK((lane_bits(is_less) >> i & 1) == (is_less[i] != 0 ? 1 : 0));
    }
    const Doubles x = __builtin_convertvector(a >> 12, Doubles);
    for (int i = 0; i < kDoubleLanes; ++i) {
      CHECK(lane(product_of_low_halves(a, b), i) == (a[i] & 0xffffffff) * (b[i] & 0xffffffff));
      CHECK((lane_bits(a < b) >> i & 1) == (a[i] < b[i] ? 1 : 0));
      CHECK(any(lane_numbers<Uint64s>() == static_cast<std::uint64_t>(i)));
      CHECK(lane(sqrt(x), i) == std::sqrt(x[i]));
      CHECK(lane(mul_add(x, x, -(x * x)), i) == mul_add(x[i], x[i], -(x[i] * x[i])));
      CHECK(lane(larger(splat<Doubles>(kNan), x), i) == lane(x, i));
      CHECK(std::isnan(lane(smaller(x, splat<Doubles>(kNan)), i)));
    }
    CHECK(!any(a < 0x1));
  }
}

#if defined(__aarch64__) || defined(__AVX2__)
TEST_CASE("a product and a sum are rounded once") {
  const auto x = splat<Doubles>(1 + 0x1p-30);
  CHECK(lane(mul_add(x, x, -(x * x)), 0) == 0x1p-60);
}
#endif

TEST_CASE("a compensated sum keeps small terms, and infinities") {
  CompensatedSum sum;
  for (const double term : {1.0, 1e100, 1.0, -1e100}) sum.add(term);
  CHECK(sum.value() == 2);
  sum.add(-kInfinity);
  CHECK(sum.value() == -kInfinity);
}

TEST_CASE("the system tells its limits, and gives aligned memory") {
  CHECK((allowed_cores() > 0 && allowed_cores() < 1e5));
  CHECK((allowed_bytes() > 1e8 && allowed_bytes() < 1e15));
  for (const Index size : {1, 1000, 1 << 20}) {
    const Buffer<double> buffer(size);
    buffer[size - 1] = 1;
    CHECK(reinterpret_cast<std::uintptr_t>(buffer.data()) % 64 == 0);
  }
  CHECK_THROWS_AS(Buffer<double>(Index{1} << 50), TooLarge);
}

}  // namespace
}  // namespace tsextend::testing
