#include "fit/starts/root_pairs.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// Each circle gives this many peaks, and as many notches.
constexpr Index kPeaks = 4;

Index power_of_two(double least) {
  return static_cast<Index>(std::bit_ceil(static_cast<std::uint64_t>(least)));
}

// Returns the best pair around z, where `score` is z S(z). Both roots stay `nearest` / 4 inside the
// unit circle.
RootPair pair_at(Root z, Root score, double nearest) {
  const Root half = std::conj(score / z) * ((1 - std::norm(z)) / 2);
  const auto within = [](Root root, double radius) {
    return root * std::min(1.0, radius / std::abs(root));
  };
  return {within(z + half, 1 - nearest / 4), within(z - half, 1 - nearest / 4)};
}

// Returns a notch of this width, whose MA root is almost on the circle.
RootPair notch_at(Root direction, double width, double nearest) {
  return {(1 - std::min(0.7, 2 * width)) * direction, (1 - nearest / 4) * direction};
}

// Returns the positions of the highest local maxima, other than the two ends.
std::vector<Index> highest_peaks(const std::vector<double>& values, Index count) {
  std::vector<Index> peaks;
  for (Index j = 1; j + 1 < std::ssize(values); ++j) {
    if (values[j] > values[j - 1] && values[j] >= values[j + 1]) peaks.push_back(j);
  }
  const auto end = peaks.begin() + std::min(count, std::ssize(peaks));
  std::partial_sort(peaks.begin(), end, peaks.end(),
                    [&](Index a, Index b) { return values[a] > values[b]; });
  peaks.erase(end, peaks.end());
  return peaks;
}

}  // namespace

const Dft& PairFinder::dft(Index length) {
  return dfts_.try_emplace(length, length, /*is_complex=*/false).first->second;
}

void PairFinder::autocorrelate(std::vector<double>& values) {
  const Index m = std::ssize(values);
  const Index size = power_of_two(2 * static_cast<double>(m));
  values.resize(size);
  dft(size).forward(values.data());
  scores_.resize(size);
  scores_[0] = values[0] * values[0];
  scores_[size / 2] = values[size - 1] * values[size - 1];
  polling_for(size / 2 - 1, [&](Index j) {
    scores_[j + 1] = scores_[size - j - 1] = std::norm(Root(values[2 * j + 1], values[2 * j + 2]));
  });
  dft(size).forward(scores_.data());
  values.resize(m);
  polling_for(m - 1, [&](Index k) {
    values[k + 1] = scores_[0] > 0 ? scores_[2 * k + 1] / scores_[0] : 0;
  });
}

void PairFinder::add_complex(double radius, double nearest, RootPairs& out) {
  const Index size = std::ssize(scores_);
  dft(size).forward(scores_.data());
  const auto score = [&](Index j) {
    if (j == 0 || j == size / 2) return Root(scores_[j == 0 ? 0 : size - 1]);
    return Root(scores_[2 * j - 1], -scores_[2 * j]);
  };
  const auto direction = [&](Index j) {
    return std::polar(1.0,
                      2 * std::numbers::pi * static_cast<double>(j) / static_cast<double>(size));
  };
  merits_.resize(size / 2 + 1);
  polling_for(size / 2 + 1, [&](Index j) {
    merits_[j] = score(j).real() * score(j).real() + score(j).imag() * score(j).imag();
  });
  for (const Index j : highest_peaks(merits_, kPeaks)) {
    out.complex.push_back(pair_at(radius * direction(j), score(j), nearest));
  }
  // The score understates a notch that goes all the way down.
  polling_for(size / 2 + 1, [&](Index j) { merits_[j] = -score(j).real(); });
  for (const Index j : highest_peaks(merits_, kPeaks)) {
    out.complex.push_back(notch_at(direction(j), 1 - radius, nearest));
  }
}

void PairFinder::find(std::vector<double>& residuals, bool with_complex, RootPairs& out) {
  out.real.clear();
  out.complex.clear();
  autocorrelate(residuals);
  const Index m = std::ssize(residuals);
  // the least distance from the circle that the series can resolve
  const double nearest = std::min(1 / static_cast<double>(m), 0.1);
  // The circles run from broad features to the narrowest that the series can show. Each is a little
  // under half as far from the unit circle as the last, and has about one frequency for each width.
  for (int circle = 0;; ++circle) {
    const double width = std::pow(0.45, circle + 1);
    if (width < 0.7 * nearest) break;
    const double radius = 1 - width;
    scores_.assign(power_of_two(std::max(6 / width, 32.0)), 0);
    double power = 1;
    double even = 0;
    double odd = 0;
    polling_for(std::min(m, std::ssize(scores_)) - 1, [&](Index k) {
      scores_[k + 1] = residuals[k + 1] * (power *= radius);
      (k % 2 == 0 ? odd : even) += scores_[k + 1];
    });
    for (const double sign : {1.0, -1.0}) {
      out.real.push_back(pair_at(sign * radius, even + sign * odd, nearest));
      out.real.push_back(notch_at(sign, width, nearest));
    }
    if (with_complex) add_complex(radius, nearest, out);
  }
}

}  // namespace tsextend
