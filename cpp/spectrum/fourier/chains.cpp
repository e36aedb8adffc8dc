#include "spectrum/fourier/chains.hpp"

#include <cmath>
#include <numbers>
#include <vector>

#include "engine/rare/recomputed_chains.hpp"
#include "engine/rare/summed_chains.hpp"

namespace tsextend {
namespace {

// Supplies the cosine and the sine at each observed time, as the features of SummedChains.
class Waves {
 public:
  Waves(const Observations& series, Index first)
      : series_(series), first_(first), circle_(series.length()) {
    const double step = 2 * std::numbers::pi / static_cast<double>(series.length());
    polling_for(series.length(), [&](Index i) {
      circle_[i] = {std::cos(step * static_cast<double>(i)),
                    std::sin(step * static_cast<double>(i))};
    });
  }

  void fill(const PerChain<Index>& terms, double* out) const {
    for (const Index term : terms) {
      polling_for(series_.count, [&](Index position) {
        const std::uint64_t turn =
            static_cast<std::uint64_t>(first_ + term) * series_.positions[position];
        store(out + 2 * position, circle_[turn % circle_.size()]);
      });
      out += 2 * series_.count;
    }
  }

  const double* part(int which) const { return series_.part(which); }

 private:
  const Observations& series_;
  Index first_;
  std::vector<std::array<double, 2>> circle_;
};

// The Form for SummedChains. A complex series has four sums: its real and imaginary parts with each
// feature.
template <bool IsComplex>
struct Modulus : Waves {
  using Waves::Waves;

  static constexpr Index kMostSums = IsComplex ? 4 : 2;
  static constexpr Index features() { return 2; }
  static constexpr Index firsts() { return 2; }
  static constexpr Index seconds() { return kMostSums - 2; }
  static double cost() { return IsComplex ? 0.5 : 0; }

  TSEXTEND_INLINE static Doubles value(const Doubles* sums) {
    Doubles re = sums[0];
    Doubles im = sums[1];
    if constexpr (IsComplex) {
      re += sums[3];
      im -= sums[2];
    }
    return re * re + im * im;
  }
};

// Chains for a noise model that is fitted again to each permutation.
class RefittedChains final : public RecomputedChains {
 public:
  RefittedChains(const ExchangeableSeries& prepared, Index first)
      : RecomputedChains(prepared.series.count,
                         30 + static_cast<double>(prepared.series.count *
                                                  (1 + std::ssize(prepared.noise.partials)))),
        prepared_(prepared),
        size_(prepared.series.count),
        waves_(prepared.series, first),
        features_(2 * kChains * size_),
        across_(2 * kChains / kDoubleLanes * size_),
        residuals_(size_) {}

  void set_terms(const PerChain<Index>& terms) override {
    waves_.fill(terms, features_.data());
    laid_out_.fill(-1);
  }

 private:
  // Copies the features of a chain's term into that chain's lane.
  void lay_out(Index chain) {
    if (std::exchange(laid_out_[chain], origin(chain)) == origin(chain)) return;
    Doubles* out = &across_[chain / kDoubleLanes * 2 * size_];
    for (Index i = 0; i < 2 * size_; ++i)
      out[i][chain % kDoubleLanes] = features_[origin(chain) * 2 * size_ + i];
  }

  void compute(PerChain<double>& out) override {
    const double* values = prepared_.series.values.data();
    Doubles* residuals = residuals_.data();
    for (Index first = 0; first < kChains; first += kDoubleLanes) {
      for (Index i = 0; i < kDoubleLanes; ++i) lay_out(first + i);
      for (Index t = 0; t < size_; ++t)
        residuals[t] = lanes_of([&](Index i) { return values[items(first + i)[t]]; });
      refitter_.refit(prepared_.noise, prepared_.series, residuals);
      const Doubles* waves = &across_[first / kDoubleLanes * 2 * size_];
      std::array<Doubles, 2> sums{};
      for (Index t = 0; t < size_; ++t) {
        sums = {sums[0] + residuals[t] * waves[2 * t], sums[1] + residuals[t] * waves[2 * t + 1]};
      }
      store(&out[first], Modulus<false>::value(sums.data()));
    }
  }

  const ExchangeableSeries& prepared_;
  Index size_;
  Waves waves_;
  Buffer<double> features_;
  Buffer<Doubles> across_;  // the features in lanes, by vector, position and feature
  PerChain<Index> laid_out_{};
  Buffer<Doubles> residuals_;
  Refitter<Doubles> refitter_;
};

template <class Form>
std::unique_ptr<Chains> summed(const Observations& series, Index first) {
  return std::make_unique<SummedChains<Form>>(series.count, Form(series, first));
}

}  // namespace

std::unique_ptr<Chains> make_fourier_chains(const ExchangeableSeries& prepared, Index first) {
  if (!prepared.noise.partials.empty()) return std::make_unique<RefittedChains>(prepared, first);
  return prepared.series.parts == 2 ? summed<Modulus<true>>(prepared.series, first)
                                    : summed<Modulus<false>>(prepared.series, first);
}

}  // namespace tsextend
