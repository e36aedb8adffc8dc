// The standardised process, given zeros at the observed positions, drawn backwards by undoing the
// rotations of rotations.hpp. A path is never the difference of two larger ones.
#pragma once

#include <span>
#include <vector>

#include "arma/kalman/rotations.hpp"
#include "base/random/stream.hpp"

namespace tsextend {

// What all threads share.
class ConditionalProcess {
 public:
  ConditionalProcess(const StateSpace& space, const Pattern& observed);

  Index length() const { return length_; }
  const Rotations<double>& rotations() const { return rotations_; }

 private:
  Index length_;
  Rotations<double> rotations_;
};

// Draws one path into `out`.
void draw_path(const ConditionalProcess& process, RandomStream& stream, double* out);

// One thread's working state. Results hold kSideBySide numbers for each position.
class ConditionalPaths {
 public:
  static constexpr Index kSideBySide = 16;

  explicit ConditionalPaths(const ConditionalProcess& process);

  // Draws independent paths, and keeps their values at the increasing positions `times`.
  void draw(RandomStream& stream, std::span<const Index> times, double* out);

  // The covariances with each of up to kSideBySide gaps.
  struct Covariances {
    const double* at(Index t) const { return values + (end - 1 - t) * kSideBySide; }

    Index begin;
    Index end;
    const double* values;  // valid until the next call
  };

  // `gaps` is sorted. Outside the range that comes back, no covariance exceeds `negligible` times
  // the two one-step deviations.
  Covariances covariances(std::span<const Index> gaps, double negligible);

 private:
  bool has_faded(double negligible);

  const ConditionalProcess& process_;
  Coordinates<double, kSideBySide> z_;
  std::vector<double> left_over_;
  std::vector<double> covariances_;
};

}  // namespace tsextend
