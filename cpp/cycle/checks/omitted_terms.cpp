#include "cycle/checks/omitted_terms.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/normal_scores.hpp"
#include "cycle/model/fourier_sums.hpp"

namespace tsextend {
namespace {

// The frequencies that a cycle of twice or three times the period would add, as multiples of the
// fitted frequency.
constexpr std::array kOfDoublePeriod{0.5, 1.5, 2.5};
constexpr std::array kOfTriplePeriod{1.0 / 3, 2.0 / 3, 4.0 / 3};

// A term with a smaller chi-squared statistic than this on its own is not worth fitting.
constexpr double kPromising = 8;

// Terms that add a smaller share of the cycle's power would change no conclusion.
constexpr double kLeastAddedPower = 0.03;

struct AddedTerms {
  double squares = 0;
  double count = 0;
};

// A period can be called too short only if it was searched for, and if the span holds its multiple
// twice.
bool may_be_longer(const WaveFit& cycle, double multiple) {
  const Design& design = cycle.design();
  return design.trials.is_grid() && cycle.frequency() * design.sampling.span >= 2 * multiple;
}

}  // namespace

double OmittedTermsCheck::project(const WaveFit& cycle, const double* column, double* out) {
  cycle.whitening().whiten(column, out);
  const double before = sum_of_squares(out, cycle.design().size());
  cycle.whitening().remove_baseline(out);
  return before;
}

void OmittedTermsCheck::add_column(const WaveFit& cycle, const double* column) {
  const Index n = cycle.design().size();
  double* out = columns_.next();
  const double before = project(cycle, column, out);
  for (Index j = 0; j < cycle.design().columns(); ++j)
    add_multiple(out, -dot(out, cycle.column(j), n), cycle.column(j), n);
  // A sine that vanishes at all the times is nothing but rounding from the start.
  columns_.add(std::max(1e-6 * before, 1e-14));
}

// This is a quick first test. It takes the new sinusoids to be orthogonal to the fitted terms, and
// so needs only one pass. It also takes them to keep their length when they are whitened. Under red
// noise they do not, so the full test must always follow.
bool OmittedTermsCheck::is_any_promising(const WaveFit& cycle, const double* residuals,
                                         double degrees) {
  if (!cycle.whitening().is_diagonal()) return true;
  const Design& design = cycle.design();
  const Index n = design.size();
  const auto harmonics = static_cast<double>(design.harmonics);
  std::array frequencies{harmonics + 1,      harmonics + 2,      kOfDoublePeriod[0],
                         kOfDoublePeriod[1], kOfTriplePeriod[0], kOfTriplePeriod[1]};
  for (double& each : frequencies) each *= cycle.frequency();
  const std::size_t count = may_be_longer(cycle, 3) ? 6 : may_be_longer(cycle, 2) ? 4 : 2;
  std::array<std::complex<double>, frequencies.size()> sums{};
  cycle.whitening().whiten_transposed(residuals, work_.data());
  fourier_sums(design.sampling.times, work_.data(), std::span(frequencies).first(count),
               sums.data());
  const double variance = sum_of_squares(residuals, n) / degrees;
  return std::ranges::any_of(
      sums, [&](std::complex<double> sum) { return 2 * std::norm(sum) > kPromising * variance; });
}

OmittedTerms OmittedTermsCheck::test(const WaveFit& cycle, const Residuals& null,
                                     const double* residuals, double degrees,
                                     DependenceCheck& check, Dependence& dependence) {
  const Design& design = cycle.design();
  const Sampling& sampling = design.sampling;
  const Index n = design.size();
  work_.resize(2 * n);
  next_degree_.resize(n);
  const double to_unit_size = std::sqrt(static_cast<double>(n)) / sampling.span;
  for (Index i = 0; i < n; ++i)
    next_degree_[i] = design.baseline()[trend_][i] * sampling.times[i] * to_unit_size;
  const double before = project(cycle, next_degree_.data(), work_.data());
  const double of_trend = sum_of_squares(work_.data(), n);
  const auto trend_squares = [&](const double* z) {
    return of_trend > 1e-20 * before ? std::pow(dot(work_.data(), z, n), 2) / of_trend : 0;
  };
  OmittedTerms found{.trend_power = trend_squares(null.z)};
  if (residuals == nullptr) return found;
  const double all = sum_of_squares(residuals, n);
  if (trend_squares(residuals) * degrees < kPromising / 2 * all &&
      !is_any_promising(cycle, residuals, degrees))
    return found;

  columns_.reset(n);
  left_.assign(residuals, residuals + n);
  const auto fitted_from = [&](Index first) {
    return AddedTerms{columns_.remove_from(left_.data(), first),
                      static_cast<double>(columns_.count() - first)};
  };
  const auto fit_sinusoids = [&](std::span<const double> multiples) {
    const Index first = columns_.count();
    for (const double multiple : multiples) {
      if (static_cast<double>(columns_.count() + 2) > degrees / 2) break;
      sinusoid_at(sampling.times, multiple * cycle.frequency(), work_.data(), &work_[n]);
      add_column(cycle, work_.data());
      add_column(cycle, &work_[n]);
    }
    return fitted_from(first);
  };
  add_column(cycle, next_degree_.data());
  const AddedTerms trend = fitted_from(0);
  const auto count = static_cast<double>(design.harmonics);
  const AddedTerms harmonics = fit_sinusoids(std::array{count + 1, count + 2});
  const AddedTerms twice = may_be_longer(cycle, 2) ? fit_sinusoids(kOfDoublePeriod) : AddedTerms{};
  const AddedTerms thrice = may_be_longer(cycle, 3) ? fit_sinusoids(kOfTriplePeriod) : AddedTerms{};

  const double degrees_left = degrees - static_cast<double>(columns_.count());
  const double left = sum_of_squares(left_.data(), n);
  const Dependence remaining = check.measure(left_.data(), degrees_left, &columns_);
  // With too few visits, dependent replicates cannot be told from a cycle of another shape.
  const bool has_visits_left = remaining.between_degrees >= 3;
  bool is_any_clear = false;
  const auto score = [&](const AddedTerms& terms) {
    const double added = terms.squares / remaining.inflation();
    double least = added_terms_score(left + added, left, terms.count, degrees_left);
    if (check.has_replicates() && has_visits_left) {
      least = std::min(least, added_terms_score(remaining.between + added, remaining.between,
                                                terms.count, remaining.between_degrees));
    }
    is_any_clear = is_any_clear || least > 3;
    return terms.squares > kLeastAddedPower * (1 - all) ? least : 0;
  };
  found.trend_score = score(trend);
  found.harmonics_score = score(harmonics);
  const std::array of_multiples{score(twice), score(thrice)};
  found.multiple_score = std::ranges::max(of_multiples);
  found.multiple = of_multiples[0] >= of_multiples[1] ? 2 : 3;
  if (is_any_clear && has_visits_left) dependence = remaining;
  return found;
}

}  // namespace tsextend
