// Draws the standardised process, given zeros at the observed positions. It runs backwards in time,
// and undoes the rotations of kalman/rotations.hpp with fresh normals. Unlike the simulation
// smoother, it never forms a path as the difference of two larger ones.
#pragma once

#include <span>
#include <vector>

#include "arma/kalman/rotations.hpp"
#include "base/random/stream.hpp"

namespace tsextend {

// The rotations for one pattern of gaps, which all threads may share.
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

// Draws several paths at once. Results hold kSideBySide numbers for each position.
class ConditionalPaths {
 public:
  static constexpr Index kSideBySide = 16;

  explicit ConditionalPaths(const ConditionalProcess& process);

  // Draws independent paths, and keeps their values at the increasing positions `times`.
  void draw(RandomStream& stream, std::span<const Index> times, double* out);

  // The covariances of a range of positions with each of up to kSideBySide gaps.
  struct Covariances {
    const double* at(Index t) const { return values + (end - 1 - t) * kSideBySide; }

    Index begin;
    Index end;
    const double* values;  // valid until the next call
  };

  // `gaps` must be sorted. Outside the range that is returned, no covariance exceeds `negligible`
  // times the product of the two one-step deviations.
  Covariances covariances(std::span<const Index> gaps, double negligible);

 private:
  bool has_faded(double negligible);

  const ConditionalProcess& process_;
  Coordinates<double, kSideBySide> z_;
  std::vector<double> left_over_;
  std::vector<double> covariances_;
};

}  // namespace tsextend
