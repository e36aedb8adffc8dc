#include "fft/power/rader.hpp"

#include <algorithm>
#include <complex>
#include <numbers>
#include <vector>

#include "base/runtime/parallel.hpp"
#include "fft/dft.hpp"
#include "fft/twiddle.hpp"

namespace tsextend {
namespace {

// Returns g^0, ..., g^(prime - 2) modulo the prime, for its least primitive root g.
Times powers_of_a_primitive_root(Index prime) {
  Times powers;
  for (Index root = 2; std::ssize(powers) < prime - 1; ++root, check_interrupt()) {
    powers.assign(1, 1);
    for (Index power = root; power != 1; power = power * root % prime) powers.push_back(power);
  }
  return powers;
}

class Rader final : public BandPower {
 public:
  Rader(Index prime, Planner& planner) : transform_(make_real_transform(prime - 1, planner)) {
    const Index length = prime - 1;
    const Times powers = powers_of_a_primitive_root(prime);
    polling_for(length, [&](Index row) {
      const Index t = transform_->times()[row];
      times_.push_back(powers[t]);
      const Transform::Slot slot = transform_->slot(t);
      offsets_.push_back((2 * slot.index + (slot.is_conjugate ? 0 : 1)) * PermutedRows::kStep);
    });
    times_.push_back(0);
    plan_factors(powers);
    polling_for(length / 4 + 1, [&](Index j) {
      const Transform::Slot first = transform_->slot(j);
      const Transform::Slot second = transform_->slot(j + length / 2);
      pairs_.push_back({static_cast<std::uint32_t>(first.index),
                        static_cast<std::uint32_t>(second.index),
                        first.is_conjugate == second.is_conjugate ? 1.0F : -1.0F});
    });
  }

  const Times& times() const override { return times_; }
  Index work_size() const override { return 2 * transform_->work_size(); }

  // Let R be the count of one FFT. The correlation is a multiple of an orthogonal map, so the first
  // FFT's errors count by their norm. A butterfly of radix r has r outputs, each within its count
  // times the norm of them all, which gives sqrt(kMaxRadix) R. The second FFT's errors count one by
  // one, and H = re +- im gives sqrt(2) R. The factor 1.1 covers x_0, which raises the sum of the
  // second FFT's inputs by a factor of at most sqrt(1 + 1 / p). The 12 covers the product with the
  // factors and the addition of x_0, at sqrt(2) (3 + 1), and about 3 in largest_power().
  double roundings() const override {
    return 1.1 * (std::sqrt(kMaxRadix) + std::numbers::sqrt2) * transform_->roundings() + 12;
  }

  void largest(const PermutedSeries& view, FloatsPair* work, Floats* out) const override {
    const Index slots = transform_->slot_count();
    FloatsPair* second = work + transform_->work_size();
    for (Index first = 0; first < view.real.vectors; first += transform_->vectors()) {
      const PermutedSeries part = view.part(first, transform_->vectors());
      const Index vectors = part.real.vectors;
      transform_->forward(part, work);
      for (Index i = 0; i < vectors; ++i) {
        multiply(work + i * slots, part.real[i][std::ssize(offsets_)]);
      }
      const PermutedView products{{&work->re, offsets_.data()}, 2 * slots, vectors};
      transform_->forward({products, products}, second);
      for (Index i = 0; i < vectors; ++i) out[first + i] = largest_power(second + i * slots);
    }
  }

 private:
  // Outputs j and j + (p - 1) / 2 of the correlation are H(k) and H(-k). A pair gives their slots,
  // which also hold the outputs at minus those indices, and so a second frequency.
  struct Pair {
    std::uint32_t first;
    std::uint32_t second;
    float sign;  // -1 if exactly one of the slots holds a conjugate
  };

  // Sets the factors so that a slot times its factor is the Hartley transform of the correlation.
  // The real part is that at minus the slot's frequency, and the imaginary part that at plus it.
  void plan_factors(const Times& powers) {
    const Index length = std::ssize(powers);
    const double angle = 2 * std::numbers::pi / static_cast<double>(length + 1);
    std::vector<double> waves(length);
    polling_for(length, [&](Index t) {
      waves[t] = std::cos(angle * powers[t]) + std::sin(angle * powers[t]);
    });
    Dft(length, /*is_complex=*/false).forward(waves.data());
    factors_.resize(transform_->slot_count());
    polling_for(length / 2 + 1, [&](Index f) {
      const bool is_real = f == 0 || 2 * f == length;
      const std::complex<double> wave(waves[std::max<Index>(2 * f - 1, 0)],
                                      is_real ? 0 : waves[2 * f]);
      const Transform::Slot slot = transform_->slot(f);
      const std::complex<double> factor = (slot.is_conjugate ? wave : conj(wave)) *
                                          std::complex(1.0, 1.0) / static_cast<double>(length);
      factors_[slot.index] = {static_cast<float>(factor.real()), static_cast<float>(factor.imag())};
    });
  }

  // Multiplies a spectrum by the factors. The value at time 0 adds to every output, so it is added
  // to frequency 0, which has the first slot.
  void multiply(FloatsPair* spectrum, Floats origin) const {
    const Twiddle* factors = factors_.data();
#pragma GCC unroll 2
    for (Index i = 0, size = std::ssize(factors_); i < size; ++i) {
      spectrum[i] = complex_product(spectrum[i], factors[i]);
    }
    spectrum[0].im += origin;
  }

  // Returns the largest power. H is re - im at one frequency of a pair and re + im at the other, so
  // the two powers differ only in the sign of the cross terms.
  Floats largest_power(const FloatsPair* spectrum) const {
    Floats maximum{};
    for (const Pair& pair : pairs_) {
      const FloatsPair a = spectrum[pair.first];
      const FloatsPair b = spectrum[pair.second];
      const Floats common = squared_modulus(a) + b.re * b.re + b.im * b.im;
      maximum = larger(maximum, common * 0.5F + abs(a.re * a.im + b.re * pair.sign * b.im));
    }
    return maximum;
  }

  std::unique_ptr<Transform> transform_;
  Times times_;
  std::vector<Twiddle> factors_;  // by slot
  Times offsets_;                 // the offsets of the second FFT's input among the products
  std::vector<Pair> pairs_;
};

}  // namespace

double rader_cost(const PowerProblem& problem, Planner& planner) {
  const Index length = problem.length;
  const bool serves = !problem.is_complex && length > kMaxRadix &&
                      problem.band.size() == length / 2 && prime_factors(length).size() == 1 &&
                      prime_factors(length - 1).back() <= kMaxRadix;
  return serves ? 2 * planner.real(length - 1).cost + 5 : kInfinity;
}

std::unique_ptr<BandPower> make_rader(Index prime, Planner& planner) {
  return std::make_unique<Rader>(prime, planner);
}

}  // namespace tsextend
