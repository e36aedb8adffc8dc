#include "fft/planner.hpp"

#include <algorithm>

namespace tsextend {
namespace {

constexpr double kRegisters = kVectorBytes == 64 ? 32 : 16;

// The number of vector operations in the real butterfly of each length, in butterflies.hpp.
constexpr std::array<double, kMaxRadix + 1> kOperations{0,  0,  0,  5,  4,  14, 12, 27, 18,
                                                        33, 33, 65, 36, 90, 61, 70, 56};

// Returns the fraction of this many vectors that does not fit the registers, of which five are set
// aside for constants.
double spilled_fraction(double vectors) { return std::max(0.0, 1 - (kRegisters - 5) / vectors); }

// The costs below are in vector operations for each value. They affect only the speed.
double twiddle_cost(const Split& split) {
  return split.is_twiddled ? 3.2 * (1 - 1 / static_cast<double>(split.radix)) : 0;
}

double complex_pass_cost(const Split& split) {
  const auto radix = static_cast<double>(split.radix);
  return 2 * kOperations[split.radix] / radix + 3.5 + 2 / radix + 2 * spilled_fraction(2 * radix) +
         6 * spilled_fraction(radix) + twiddle_cost(split);
}

double real_pass_cost(const Split& split) {
  const auto radix = static_cast<double>(split.radix);
  return (kOperations[split.radix] + 3) / radix + 0.8 + 3 * spilled_fraction(radix) +
         twiddle_cost(split) / 2;
}

// A large prime is a matrix product, so its cost for each value is linear in the prime.
double prime_cost(Index prime) { return static_cast<double>(prime) + 12; }

Index largest_prime_factor(Index n) { return prime_factors(n).back(); }

}  // namespace

std::vector<Index> prime_factors(Index n) {
  std::vector<Index> factors;
  for (Index prime = 2; prime * prime <= n; ++prime) {
    for (; n % prime == 0; n /= prime) factors.push_back(prime);
  }
  if (n > 1) factors.push_back(n);
  return factors;
}

Planner::Choice Planner::complex(Index length) {
  if (length == 1) return {1, 0};
  if (const auto found = complex_.find(length); found != complex_.end()) return found->second;
  Choice best{0, kInfinity};
  for (Index radix = 2; radix <= std::min<Index>(kMaxRadix, length); ++radix) {
    if (length % radix != 0) continue;
    const Split split{radix, length / radix};
    const double cost = complex_pass_cost(split) + complex(split.stride).cost;
    if (cost < best.cost) best = {radix, cost};
  }
  if (best.radix == 0) {
    const Index prime = largest_prime_factor(length);
    const Split split{prime, length / prime};
    best = {prime, prime_cost(prime) + 2 * twiddle_cost(split) + complex(split.stride).cost};
  }
  return complex_[length] = best;
}

Planner::Choice Planner::real(Index length) {
  if (length <= 2) return {length, 0};
  if (const auto found = real_.find(length); found != real_.end()) return found->second;
  // Returns the cost of transforming the columns and the wrapped series that a pass leaves.
  const auto later_cost = [&](const Split& split) {
    constexpr double kCallCost = 50;
    const Index wrapped = wrapped_length(split);
    const double column_cost =
        static_cast<double>(length - wrapped) / 2 * complex(split.stride).cost;
    return (column_cost + static_cast<double>(wrapped) * real(wrapped).cost + kCallCost) /
           static_cast<double>(length);
  };
  // A large prime goes first, where its butterflies are real.
  if (const Index prime = largest_prime_factor(length); prime > kMaxRadix) {
    const double cost = prime_cost(prime) / 2 + later_cost({prime, length / prime});
    return real_[length] = {prime, cost};
  }
  Choice best{0, kInfinity};
  for (Index radix = 3; radix <= std::min<Index>(kMaxRadix, length); ++radix) {
    if (length % radix != 0) continue;
    const Split split{radix, length / radix};
    const double cost = real_pass_cost(split) + later_cost(split);
    if (cost < best.cost) best = {radix, cost};
  }
  return real_[length] = best;
}

}  // namespace tsextend
