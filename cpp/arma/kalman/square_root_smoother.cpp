#include "arma/kalman/square_root_smoother.hpp"

#include <algorithm>
#include <vector>

#include "arma/kalman/rotations.hpp"
#include "arma/model/extended_arrays.hpp"
#include "base/simd/dot.hpp"

namespace tsextend {
namespace {

// The matrix S, for which S S' is the conditional covariance of z. Each left-over variate adds a
// column. There is room for about 2 r columns, so that making S triangular again takes O(r^2) a
// step on average.
template <class T>
class CovarianceRoot {
 public:
  explicit CovarianceRoot(Index order)
      : order_(order), capacity_(2 * order + 8), width_(order), root_(order, capacity_) {
    for (Index j = 0; j < order; ++j) root_.row(j)[j] = 1;
  }

  T covariance_with_first(Index j) { return dot(root_.row(0), root_.row(j), width_); }

  void undo(const typename Rotations<T>::Step& step) {
    if (width_ + 2 > capacity_) make_triangular();
    std::fill_n(root_.left_by_shock(), capacity_, T{0});
    std::fill_n(root_.left_by_carried(), capacity_, T{0});
    if (step.shock_leaves_some()) root_.left_by_shock()[width_++] = 1;
    if (step.carried != nullptr) root_.left_by_carried()[width_++] = 1;
    root_.undo(step, width_);
  }

 private:
  // Applies Householder reflections from the right, which preserve S S' and empty all but r
  // columns.
  void make_triangular() {
    Poller poller;
    for (Index j = 0; j < order_; ++j) {
      T* reflector = root_.row(j) + j;
      const Index size = width_ - j;
      const T squares = dot(reflector, reflector, size);
      T diagonal = 0;
      if (squares > kLeastVariance) {
        diagonal = reflector[0] < T{0} ? sqrt(squares) : -sqrt(squares);
        reflector[0] -= diagonal;
        const T scale = T{1} / (diagonal * reflector[0]);
        nonzero_.clear();
        for (Index i = 0; i < size; ++i) {
          if (!(reflector[i] == T{0})) nonzero_.push_back(i);
        }
        for (Index below = j + 1; below < order_; ++below) {
          reflect(reflector, scale, root_.row(below) + j);
        }
        poller.tick(order_ * std::ssize(nonzero_));
      }
      std::fill_n(reflector, size, T{0});
      reflector[0] = diagonal;
    }
    width_ = order_;
  }

  // Only non-zero entries are visited, since seasonal models leave most of S zero.
  void reflect(const T* reflector, T scale, T* row) const {
    T along = 0;
    for (const Index i : nonzero_) along = mul_add(reflector[i], row[i], along);
    if (along == T{0}) return;
    along *= scale;
    for (const Index i : nonzero_) row[i] = mul_add(along, reflector[i], row[i]);
  }

  Index order_;
  Index capacity_;
  Index width_;
  Coordinates<T> root_;
  std::vector<Index> nonzero_;
};

// Calls visit(t, step) from the last position down to `first`. The rotations of a long series are
// made again one segment at a time, from saved copies of the filter, so that they need not all be
// stored.
template <class T, class Visit>
void visit_backwards(const StateSpace& space, const Pattern& observed, Index first, Visit visit) {
  const Index r = space.order;
  const Index m = std::ssize(observed);
  // A segment holds about 65,000 rotations, and is long enough that the saved filters take less
  // memory than those.
  const Index segment = std::max((Index{1} << 16) / r, 4 * r);
  std::vector<StateCovariance<T, kAnyOrder>> starts;
  auto covariance = stationary_start<T>(space);
  Poller poller;
  const Index last_start = first + (m - 1 - first) / segment * segment;
  for (Index t = 0; t <= last_start; ++t, poller.tick(r * r)) {
    if (t >= first && (t - first) % segment == 0) starts.push_back(covariance);
    covariance.step(observed[t] == 0);
  }
  Rotations<T> rotations;
  for (Index begin = last_start; begin >= first; begin -= segment, starts.pop_back()) {
    const Index end = std::min(m, begin + segment);
    rotations.record(starts.back(), observed, begin, end);
    for (Index t = end - 1; t >= begin; --t) visit(t, rotations[t]);
  }
}

// Returns the smallest ratio of a gap's conditional variance to its one-step variance.
template <class T, class Stored>
double smooth(const StateSpace& space, const Pattern& observed,
              const SmoothedMoments<Stored>& out) {
  const Index r = space.order;
  const Index m = std::ssize(observed);
  const Index size = std::ssize(out.chosen);
  const Index first_gap = std::ranges::find(observed, 0) - observed.begin();
  if (out.variances != nullptr) std::fill_n(out.variances, m, 0.0);
  if (first_gap == m) return 1;

  CovarianceRoot<T> root(r);
  Coordinates<T> covariances(r, size);  // column i is Cov(z, the i-th chosen value from the end)
  Index passed = 0;
  double least_share = 1;
  Poller poller;
  visit_backwards<T>(
      space, observed, first_gap, [&](Index t, const typename Rotations<T>::Step& step) {
        poller.tick(r * (r + passed));
        root.undo(step);
        if (passed > 0) {
          std::fill_n(covariances.left_by_shock(), passed, T{0});
          std::fill_n(covariances.left_by_carried(), passed, T{0});
          covariances.undo(step, passed);
        }
        if (observed[t] != 0) return;
        const T share = root.covariance_with_first(0);
        least_share = std::min(least_share, static_cast<double>(share));
        if (out.variances != nullptr) {
          out.variances[t] = static_cast<double>(step.deviation * step.deviation * share);
        }
        if (passed == size || out.chosen[size - 1 - passed] != t) return;
        for (Index j = 0; j < r; ++j) {
          covariances.row(j)[passed] = step.deviation * root.covariance_with_first(j);
        }
        // This fills the gap's row of the matrix, from its last column to the diagonal.
        Stored* row_end = out.covariances + (size - passed++) * size - 1;
        const T* with_chosen = covariances.row(0);
        for (Index i = 0; i < passed; ++i)
          row_end[-i] = static_cast<Stored>(step.deviation * with_chosen[i]);
      });
  return least_share;
}

}  // namespace

void smooth_by_square_roots(const StateSpace& space, const Pattern& observed,
                            bool magnifies_rounding, const SmoothedMoments<double>& out) {
  // The entries of S are off by a few roundings. The squared norm of its first row is the ratio
  // that smooth() returns, so a ratio of 1e-9 leaves about ten digits.
  constexpr double kLeastShareInDouble = 1e-9;
  if (magnifies_rounding || !(smooth<double>(space, observed, out) > kLeastShareInDouble)) {
    smooth<DoubleDouble>(space, observed, out);
  }
}

std::vector<DoubleDouble> precise_covariance(const StateSpace& space, const Pattern& observed,
                                             std::span<const Index> chosen) {
  const Index n = std::ssize(chosen);
  std::vector<DoubleDouble> matrix(n * n);
  smooth<DoubleDouble, DoubleDouble>(space, observed,
                                     {.chosen = chosen, .covariances = matrix.data()});
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j < i; ++j) matrix[i * n + j] = matrix[j * n + i];
  }
  return matrix;
}

}  // namespace tsextend
