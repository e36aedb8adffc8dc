#include "cycle/compare/by_subjects.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "base/regression/sweep.hpp"
#include "base/simd/vector_math.hpp"

namespace tsextend {

// A cell is left out if its coefficients have over 100 times the variance of its condition's median
// cell, as those of a few neighbouring times do. One such cell would swamp the mean of 50 others.
std::vector<Index> SubjectComparison::usable_cells() {
  const std::vector<Cell>& cells = regression.cells;
  std::vector<std::vector<double>> variances(conditions);
  for (Index c = 0; c < std::ssize(cells); ++c) {
    if (std::isfinite(regression.cycle_variance(c)))
      variances[cells[c].condition].push_back(regression.cycle_variance(c));
  }
  for (std::vector<double>& each : variances) std::ranges::sort(each);
  std::vector<Index> usable;
  facts.units.resize(conditions);
  for (Index c = 0; c < std::ssize(cells); ++c) {
    const std::vector<double>& others = variances[cells[c].condition];
    if (others.empty() || regression.cycle_variance(c) > 100 * others[others.size() / 2]) continue;
    usable.push_back(c);
    ++facts.units[cells[c].condition];
  }
  facts.cells_left_out = std::ssize(cells) - std::ssize(usable);
  return usable;
}

void SubjectComparison::lay_out(const std::vector<Index>& cells) {
  const auto condition_of = [&](Index cell) { return regression.cells[cell].condition; };
  // Subjects and conditions are taken in the order of their values, so that no draw depends on how
  // they were numbered.
  std::map<Index, Index> subject_numbers;
  std::map<Index, Index> ranks;
  std::vector<std::vector<Index>> of_subject;
  for (const Index cell : cells) {
    const auto entry =
        subject_numbers.try_emplace(regression.cells[cell].subject, subject_numbers.size()).first;
    of_subject.resize(subject_numbers.size());
    of_subject[entry->second].push_back(cell);
    ranks.try_emplace(condition_of(cell), ranks.size());
  }
  const auto rank_of = [&](Index cell) { return ranks[condition_of(cell)]; };
  std::map<std::pair<bool, std::vector<Index>>, std::vector<Index>> members;
  for (Index s = 0; s < std::ssize(of_subject); ++s) {
    std::vector<Index>& own = of_subject[s];
    std::ranges::sort(own, {}, rank_of);
    std::vector<Index> pattern(own.size());
    std::ranges::transform(own, pattern.begin(), rank_of);
    members[{own.size() == 1, pattern}].push_back(s);
  }
  bool has_pool = false;
  for (const auto& [kind, subjects] : members) {
    const bool is_single = kind.first;
    if (is_single && !std::exchange(has_pool, true)) arrangements.add_block();
    if (is_single) arrangements.add_class(std::ssize(subjects));
    double degrees = 0;
    for (const Index s : subjects) {
      const std::vector<Index>& own = of_subject[s];
      if (!is_single) arrangements.add_block();
      subjects_.push_back({std::ssize(cell_at_), std::ssize(cell_at_) + std::ssize(own)});
      for (const Index cell : own) {
        if (!is_single) arrangements.add_class(1);
        cell_at_.push_back(cell);
        condition_at_.push_back(condition_of(cell));
        degrees += (1 - 1 / static_cast<double>(facts.units[condition_of(cell)])) /
                   static_cast<double>(own.size());
      }
    }
    strata_.push_back(
        {{std::ssize(subjects_) - std::ssize(subjects), std::ssize(subjects_)}, degrees});
    facts.degrees += degrees;
  }
  facts.subjects = std::ssize(subjects_);
}

// On average, a permutation turns the conditions' means m into A m, where each row of A sums to 1.
// The differences that survive are measured by the second eigenvalue of A, and so by the powers of
// A. It is at most 1/2 for two conditions.
bool SubjectComparison::leaves_a_difference() const {
  constexpr double kMostSurviving = 0.55;
  constexpr int kSquarings = 4;
  const Index count = conditions;
  std::vector<double> mixing(count * count);
  std::vector<double> shares(count);
  for (const IndexRange block : arrangements.blocks()) {
    std::ranges::fill(shares, 0);
    for (Index i = block.begin; i < block.end; ++i)
      shares[condition_at_[i]] += 1 / static_cast<double>(block.size());
    for (Index i = block.begin; i < block.end; ++i) {
      const Index c = condition_at_[i];
      add_multiple(&mixing[c * count], 1 / static_cast<double>(facts.units[c]), shares.data(),
                   count);
    }
  }
  for (int round = 0; round < kSquarings; ++round) {
    std::vector<double> square(count * count);
    for (Index i = 0; i < count * count; ++i)
      add_multiple(&square[i / count * count], mixing[i], &mixing[i % count * count], count);
    mixing = std::move(square);
  }
  for (Index i = 0; i < count * count; ++i) {
    if (std::abs(mixing[i] - mixing[i % count]) > std::pow(kMostSurviving, 1 << kSquarings))
      return true;
  }
  return false;
}

// Renaming the conditions leaves the statistic as it is. In a balanced design, every renaming is
// also one of the arrangements.
double SubjectComparison::symmetries() const {
  const auto is_complete = [&](IndexRange own) {
    return own.size() == 1 || own.size() == conditions;
  };
  const bool is_balanced = std::ranges::all_of(subjects_, is_complete) &&
                           std::ranges::min(facts.units) == std::ranges::max(facts.units);
  return is_balanced ? std::tgamma(static_cast<double>(conditions) + 1) : 1;
}

SubjectComparison::SubjectComparison(CellRegression given, Index conditions)
    : Comparison(std::move(given), conditions) {
  const std::vector<Index> cells = usable_cells();
  if (const auto fewest = std::ranges::min_element(facts.units); *fewest < 2) {
    facts.failure = FailureReason::kTooFewSubjects;
    facts.failed_condition = fewest - facts.units.begin();
    return;
  }
  for (const Index units : facts.units)
    error_factors_.push_back(1 / std::sqrt(static_cast<double>(units * (units - 1))));
  lay_out(cells);
  facts.least_degrees = static_cast<double>(std::ranges::min(facts.units) - 1);
  facts.flips_signs = leaves_a_difference();
  facts.least_pvalue = facts.flips_signs ? 0 : symmetries() / arrangements.count();
  for (Index s = 0; facts.flips_signs && s < facts.subjects; ++s) {
    arrangements.add_block();
    arrangements.add_class(1);
    arrangements.add_class(1);
  }
}

void SubjectComparison::fit(const double* values, double rounding, ConditionFit& out,
                            std::vector<double>& exchangeable) const {
  const Index width = regression.width();
  const Index terms = regression.terms();
  const Index count = std::ssize(cell_at_);
  regression.fit(values, out.of_cells);
  out.estimates.assign(conditions * width, 0);
  out.work.assign(terms, 0);
  exchangeable.resize(count * terms);
  for (Index i = 0; i < count; ++i) {
    const Index c = condition_at_[i];
    const double* own = &out.of_cells.estimates[cell_at_[i] * width];
    add_multiple(&out.estimates[c * width], 1 / static_cast<double>(facts.units[c]), own, width);
    add_multiple(out.work.data(), 1 / static_cast<double>(count), own, terms);
    std::copy_n(own, terms, &exchangeable[i * terms]);
  }
  for (Index i = 0; i < count; ++i)
    add_multiple(&exchangeable[i * terms], -1, out.work.data(), terms);
  const double norm = std::sqrt(sum_of_squares(exchangeable.data(), count * terms));
  const double factor =
      norm > rounding * std::sqrt(static_cast<double>(count * terms)) ? 1 / norm : 0;
  for (double& each : exchangeable) each *= factor;
}

double SubjectComparison::standard_error(ConditionFit& fit, const Contrast& contrast) const {
  const Index width = regression.width();
  double variance = 0;
  for (const IndexRange subject : subjects_) {
    double part = 0;
    for (Index i = subject.begin; i < subject.end; ++i) {
      const Index c = condition_at_[i];
      const double* gradient = c == contrast.condition ? contrast.gradient
                               : c == 0                ? contrast.of_reference
                                                       : nullptr;
      if (gradient == nullptr) continue;
      const double departure = dot(gradient, &fit.of_cells.estimates[cell_at_[i] * width], width) -
                               dot(gradient, &fit.estimates[c * width], width);
      part += (c == contrast.condition ? 1 : -1) * departure * error_factors_[c];
    }
    variance += part * part;
  }
  return std::sqrt(variance);
}

template <class Conditions, class Terms>
Doubles SubjectComparison::compute(Conditions conditions, Terms terms, const double* exchangeable,
                                   const std::uint32_t* items, Index stride, Doubles* work) const {
  const Index count = (conditions - 1) * terms;
  const Index square = count * count;
  const Index positions = std::ssize(cell_at_);
  const auto take = [&](Index size) TSEXTEND_LAMBDA {
    std::fill_n(work, size, Doubles{});
    return std::exchange(work, work + size);
  };
  Doubles* __restrict means = take(conditions * terms);
  Doubles* __restrict u = take(count);
  Doubles* __restrict inverse = take(square);
  Doubles* __restrict product = take(square);
  Doubles* __restrict parts = take(std::ssize(strata_) * square);
  Doubles* __restrict cycles = work;

  for (Index s = 0; s < facts.subjects; ++s) {
    auto sign = splat<Doubles>(1);
    if (const Index pair = positions + 2 * s; facts.flips_signs)
      sign = lanes_of([&](Index lane) { return items[lane * stride + pair] == pair ? 1.0 : -1.0; });
    for (Index i = subjects_[s].begin; i < subjects_[s].end; ++i) {
      for (Index k = 0; k < terms; ++k) {
        cycles[i * terms + k] = sign * lanes_of([&](Index lane) TSEXTEND_LAMBDA {
                                  return exchangeable[items[lane * stride + i] * terms + k];
                                });
        means[condition_at_[i] * terms + k] += cycles[i * terms + k];
      }
    }
  }
  for (Index i = 0; i < conditions * terms; ++i)
    means[i] *= 1 / static_cast<double>(facts.units[i / terms]);

  Doubles spread{};
  for (Doubles* part = parts; const Stratum& stratum : strata_) {
    for (Index s = stratum.subjects.begin; s < stratum.subjects.end; ++s) {
      for (Index j = 0; j < count; ++j) u[j] = Doubles{};
      for (Index i = subjects_[s].begin; i < subjects_[s].end; ++i) {
        const Index c = condition_at_[i];
        for (Index k = 0; k < terms; ++k) {
          const Doubles departure =
              (cycles[i * terms + k] - means[c * terms + k]) * error_factors_[c];
          spread += departure * departure;
          if (c > 0) u[(c - 1) * terms + k] += departure;
          for (Index j = k; c == 0 && j < count; j += terms) u[j] -= departure;
        }
      }
      for (Index j = 0; j < count; ++j) {
        for (Index k = 0; k < count; ++k) part[j * count + k] += u[j] * u[k];
      }
    }
    for (Index j = 0; j < square; ++j) inverse[j] += part[j];
    part += square;
  }

  // S is singular unless there are more degrees of freedom than differences. So the covariance that
  // independent means with equal variances would have is added, in full if need be.
  const auto q = static_cast<double>(count);
  const Doubles ridge =
      spread * ((facts.degrees < q + 0.5 ? 1 : 1e-9) / static_cast<double>(conditions * terms)) +
      1e-18;
  for (Index j = 0; j < count; ++j) {
    for (Index k = j % terms; k < count; k += terms)
      inverse[j * count + k] += ridge * (j == k ? 2.0 : 1.0);
    u[j] = means[terms + j] - means[j % terms];
  }
  sweep(inverse, count, {0, count});
  Doubles wald{};
  for (Index j = 0; j < square; ++j) wald += u[j / count] * inverse[j] * u[j % count];

  Doubles sum{};
  for (const Doubles* part = parts; const Stratum& stratum : strata_) {
    for (Index j = 0; j < square; ++j) {
      product[j] = Doubles{};
      for (Index k = 0; k < count; ++k)
        product[j] += part[j / count * count + k] * inverse[k * count + j % count];
    }
    Doubles trace{};
    Doubles of_square{};
    for (Index j = 0; j < count; ++j) trace += product[j * count + j];
    for (Index j = 0; j < square; ++j)
      of_square += product[j] * product[j % count * count + j / count];
    sum += (of_square + trace * trace) * (1 / stratum.degrees);
    part += square;
  }
  const Doubles degrees = smaller((q + q * q) / sum, splat<Doubles>(facts.degrees));
  // The chi-squared value is put on the scale on which paired subjects have W / (W + k).
  const Doubles exponent =
      larger(degrees - q / 2, splat<Doubles>(0.5)) / std::max(facts.degrees - q / 2, 0.5);
  return 1 - exp_lanes(-exponent * log_lanes(1 + larger(wald, Doubles{}) / degrees));
}

Doubles SubjectComparison::statistics(const double* exchangeable, const std::uint32_t* items,
                                      Index stride, Buffer<Doubles>& scratch) const {
  const Index count = differences();
  Doubles* work = scratch.reserve((conditions + std::ssize(cell_at_)) * regression.terms() + count +
                                  (2 + std::ssize(strata_)) * count * count);
  if (count == 2) return compute(Fixed<2>{}, Fixed<2>{}, exchangeable, items, stride, work);
  return compute(conditions, regression.terms(), exchangeable, items, stride, work);
}

}  // namespace tsextend
