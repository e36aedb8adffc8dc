#include "arma/conditional/paths.hpp"

#include <algorithm>
#include <array>

#include "base/random/ziggurat.hpp"

namespace tsextend {
namespace {

// Hands out a stream's normals a few at a time.
template <Index Count>
class Normals {
 public:
  explicit Normals(RandomStream& stream) : stream_(stream) {}

  TSEXTEND_INLINE void next(double* out) {
    if (used_ == kBuffered) {
      fill_normal(stream_, buffer_.data(), kBuffered);
      used_ = 0;
    }
    copy_row(&buffer_[used_], out, Count);
    used_ += Count;
  }

 private:
  static constexpr Index kBuffered = 128;
  alignas(kRandomBytes) std::array<double, kBuffered> buffer_;
  RandomStream& stream_;
  Index used_ = kBuffered;
};

// Calls keep(t, deviation, z[0]) from the last position down. The path at t is deviation x z[0].
template <Index Width, class Keep>
void draw_back(const ConditionalProcess& process, RandomStream& stream,
               Coordinates<double, Width>& z, Keep keep) {
  const Rotations<double>& rotations = process.rotations();
  Normals<Width> normals(stream);
  z.clear();
  for (Index j = 0; j < rotations.order(); ++j) normals.next(z.row(j));
  Poller poller;
  for (Index t = process.length() - 1; t >= 0; --t, poller.tick(Width * (rotations.order() + 4))) {
    const auto& step = rotations[t];
    if (step.shock_leaves_some()) normals.next(z.left_by_shock());
    if (step.carried != nullptr) normals.next(z.left_by_carried());
    z.undo(step);
    keep(t, step.deviation, z.row(0));
  }
}

}  // namespace

ConditionalProcess::ConditionalProcess(const StateSpace& space, const Pattern& observed)
    : length_(std::ssize(observed)) {
  const auto record = [&](auto covariance) { rotations_.record(covariance, observed, 0, length_); };
  if (magnifies_rounding(space, observed)) {
    record(stationary_start<DoubleDouble>(space));
  } else {
    record(stationary_start<double>(space));
  }
}

void draw_path(const ConditionalProcess& process, RandomStream& stream, double* out) {
  Coordinates<double, 1> z(process.rotations().order());
  draw_back(process, stream, z,
            [out](Index t, double deviation, const double* first) { out[t] = deviation * *first; });
}

ConditionalPaths::ConditionalPaths(const ConditionalProcess& process)
    : process_(process), z_(process.rotations().order()) {}

void ConditionalPaths::draw(RandomStream& stream, std::span<const Index> times, double* out) {
  Index next = std::ssize(times) - 1;
  draw_back(process_, stream, z_, [&](Index t, double deviation, const double* __restrict first) {
    if (next < 0 || times[next] != t) return;
    double* __restrict values = out + next-- * kSideBySide;
    for (Index i = 0; i < kSideBySide; ++i) values[i] = deviation * first[i];
  });
}

bool ConditionalPaths::has_faded(double negligible) {
  std::array<double, kSideBySide> squares{};
  for (Index j = 0; j < process_.rotations().order(); ++j) {
    const double* row = z_.row(j);
    for (Index i = 0; i < kSideBySide; ++i) squares[i] += row[i] * row[i];
  }
  return std::ranges::max(squares) < negligible * negligible;
}

// A path is G e for standard normals e, so the covariances with a gap are G G' times its unit
// vector. The forward pass applies G', and the backward pass applies G. Each stops once the vector
// has faded.
ConditionalPaths::Covariances ConditionalPaths::covariances(std::span<const Index> gaps,
                                                            double negligible) {
  constexpr Index kStepsPerCheck = 8;
  const Rotations<double>& rotations = process_.rotations();
  const auto is_done = [&](Index beyond) {
    return beyond > 0 && beyond % kStepsPerCheck == 0 && has_faded(negligible);
  };
  const auto grown = [](std::vector<double>& values, Index rows) {
    if (std::ssize(values) < rows * kSideBySide) values.resize(2 * rows * kSideBySide);
    return &values[(rows - 1) * kSideBySide];
  };
  const Index first = gaps.front();
  Poller poller;
  z_.clear();
  Index end = first;
  for (Index next = 0; end < process_.length() && !is_done(end - gaps.back()); ++end) {
    for (; next < std::ssize(gaps) && gaps[next] == end; ++next) z_.row(0)[next] = 1;
    z_.apply(rotations[end]);
    double* left = grown(left_over_, 2 * (end - first + 1)) - kSideBySide;
    copy_row(z_.left_by_shock(), left, 2 * kSideBySide);
    poller.tick(kSideBySide * rotations.order());
  }

  std::array<double, kSideBySide> deviations{};
  for (Index i = 0; i < std::ssize(gaps); ++i) deviations[i] = rotations[gaps[i]].deviation;
  Index begin = end;
  while (begin > 0 && !is_done(first - begin)) {
    if (--begin >= first) {
      const double* left = &left_over_[2 * (begin - first) * kSideBySide];
      copy_row(left, z_.left_by_shock(), 2 * kSideBySide);
    } else {
      std::fill_n(z_.left_by_shock(), 2 * kSideBySide, 0.0);
    }
    z_.undo(rotations[begin]);
    double* __restrict out = grown(covariances_, end - begin);
    const double* __restrict z = z_.row(0);
    const double deviation = rotations[begin].deviation;
    for (Index i = 0; i < kSideBySide; ++i) out[i] = z[i] * deviation * deviations[i];
    poller.tick(kSideBySide * rotations.order());
  }
  return {begin, end, covariances_.data()};
}

}  // namespace tsextend
