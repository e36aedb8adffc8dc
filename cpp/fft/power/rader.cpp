// In the order of the powers of a primitive root, a transform of prime length is a correlation
// (Rader, "Discrete Fourier transforms when the number of data samples is prime", 1968).
//
// Hartley's transform H, with the waves cos + sin, keeps that correlation real, and the power is
// (H(k)^2 + H(-k)^2) / 2. It is also its own inverse, so one forward transform serves both ways.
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

  // The first transform's errors count by their norm, whose bound is up to sqrt(kMaxRadix) times as
  // wide. The second's count one by one, in two real outputs.
  double roundings() const override {
    return 1.1 * (std::sqrt(kMaxRadix) + std::numbers::sqrt2) * transform_->roundings() + 12;
  }

  void largest(const SeriesStrip& view, FloatsPair* work, Floats* out) const override {
    const Index slots = transform_->slot_count();
    FloatsPair* second = work + transform_->work_size();
    for (Index first = 0; first < view.real.vectors; first += transform_->vectors()) {
      const SeriesStrip part = view.part(first, transform_->vectors());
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
  // The slots of two outputs half a period apart. They hold H at two frequencies and their mirrors.
  struct Pair {
    std::uint32_t first;
    std::uint32_t second;
    float sign;  // -1 if just one is a conjugate
  };

  // A slot times its factor is the correlation's Hartley transform: at minus its frequency in the
  // real part, and at plus it in the imaginary one.
  void plan_factors(const Times& powers) {
    const Index length = std::ssize(powers);
    const double turn = 2 * std::numbers::pi / static_cast<double>(length + 1);
    std::vector<double> waves(length);
    polling_for(length, [&](Index t) {
      waves[t] = std::cos(turn * powers[t]) + std::sin(turn * powers[t]);
    });
    Dft(length, false).forward(waves.data());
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

  // The value at time 0 adds to every output, so it joins frequency 0, which has the first slot.
  void multiply(FloatsPair* spectrum, Floats origin) const {
    const Twiddle* factors = factors_.data();
#pragma GCC unroll 2
    for (Index i = 0, size = std::ssize(factors_); i < size; ++i) {
      spectrum[i] = tsextend::times(spectrum[i], factors[i]);
    }
    spectrum[0].im += origin;
  }

  // H is re - im at one frequency and re + im at the other, so their squares differ in one sign.
  Floats largest_power(const FloatsPair* spectrum) const {
    Floats most{};
    for (const Pair& pair : pairs_) {
      const FloatsPair a = spectrum[pair.first];
      const FloatsPair b = spectrum[pair.second];
      const Floats common = squared_modulus(a) + b.re * b.re + b.im * b.im;
      most = larger(most, common * 0.5F + abs(a.re * a.im + b.re * pair.sign * b.im));
    }
    return most;
  }

  std::unique_ptr<Transform> transform_;
  Times times_;
  std::vector<Twiddle> factors_;  // by slot
  Times offsets_;                 // of the second transform's input among the products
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
