// Test statistics that depend on the sum of half of a series of zeros and ones. Their p-values are
// hypergeometric tail probabilities, as in Fisher's exact test.
#pragma once

#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "engine/rare/recomputed_chains.hpp"
#include "engine/rare/terms.hpp"
#include "support.hpp"

namespace tsextend::testing {

// Returns a series in which half the values are ones, and `early` of those are in the first half.
inline std::vector<double> zeros_and_ones(Index size, Index early) {
  std::vector<double> x(size);
  std::fill_n(x.begin(), early, 1);
  std::fill_n(x.rbegin(), size / 2 - early, 1);
  return x;
}

// Returns the probability that a random permutation of it has `early` or more ones in the first
// half.
inline double hypergeometric_tail(Index size, Index early) {
  const auto choose = [](Index n, Index k) {
    double ways = 1;
    for (Index i = 0; i < k; ++i) ways *= static_cast<double>(n - i) / static_cast<double>(i + 1);
    return ways;
  };
  double ways = 0;
  for (Index k = early; k <= size / 2; ++k) ways += std::pow(choose(size / 2, k), 2);
  return ways / choose(size, size / 2);
}

// Each term is a function, `shape`, of the sum of the half that starts at one of the given
// positions.
class HalfSums final : public Terms {
 public:
  using Shape = std::function<double(double)>;

  HalfSums(std::vector<double> x, std::vector<Index> starts, Shape shape)
      : x_(std::move(x)), starts_(std::move(starts)), shape_(std::move(shape)) {}

  Index count() const override { return std::ssize(starts_); }
  Items items() const override { return {x_, {}, {std::ssize(x_)}}; }
  double cost_of_all() const override { return 1; }
  std::unique_ptr<Chains> chains() override { return std::make_unique<HalfChains>(*this); }

  std::span<const double> all(const std::uint32_t* items) override {
    all_.clear();
    for (Index term = 0; term < count(); ++term) all_.push_back(value(term, items));
    return all_;
  }

 private:
  double value(Index term, const std::uint32_t* items) const {
    double sum = 0;
    for (Index t = 0; t < std::ssize(x_) / 2; ++t) sum += x_[items[starts_[term] + t]];
    return shape_(sum);
  }

  // These chains claim a high cost, so that they reach the limits of work early and the tests stay
  // short.
  struct HalfChains final : RecomputedChains {
    explicit HalfChains(const HalfSums& sums)
        : RecomputedChains(std::ssize(sums.x_), 2000), sums(sums) {}
    void set_terms(const PerChain<Index>& given) override { terms = given; }
    void compute(PerChain<double>& out) override {
      for (Index i = 0; i < kChains; ++i) out[i] = sums.value(terms[origin(i)], items(i));
    }

    const HalfSums& sums;
    PerChain<Index> terms{};
  };

  std::vector<double> x_;
  std::vector<Index> starts_;
  Shape shape_;
  std::vector<double> all_;
};

inline std::unique_ptr<Terms> halves(const std::vector<double>& x, const std::vector<Index>& starts,
                                     const HalfSums::Shape& shape = std::identity{}) {
  return std::make_unique<HalfSums>(x, starts, shape);
}

}  // namespace tsextend::testing
