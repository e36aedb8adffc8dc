#include "cycle/fit/period.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "base/normal_scores.hpp"
#include "cycle/fit/peak_refiner.hpp"
#include "cycle/model/fourier_sums.hpp"

namespace tsextend {
namespace {

// Returns the upper 0.1% point of the chi-squared distribution.
double chi_square_limit(Index degrees) {
  return chi_squared_at(3.09, static_cast<double>(degrees));
}

// Returns the frequency if the grid reaches it, or the listed frequency that equals it, or else
// NaN.
double among_trials(const TrialFrequencies& trials, double frequency) {
  if (trials.is_grid()) {
    return frequency - trials.step() <= trials.highest ? std::min(frequency, trials.highest)
                                                       : kMissing;
  }
  const auto found = std::ranges::find_if(
      trials.listed, [&](double each) { return std::abs(each / frequency - 1) < 1e-9; });
  return found == trials.listed.end() ? kMissing : *found;
}

class PeakChooser {
 public:
  PeakChooser(const Design& design, const Residuals& residuals, std::span<const double> power,
              Index best, SinusoidBasis& basis)
      : design_(design),
        trials_(design.trials),
        refiner_(design, residuals, basis),
        top_(power[best]),
        start_(trials_[best]),
        chosen_{start_, top_, 0} {
    find_high_peaks(power);
  }

  double start() const { return start_; }

  // Returns the maximum of the chosen peak.
  const Trial& chosen() {
    if (!is_refined_ && trials_.is_grid()) chosen_ = refiner_.refined(start_);
    is_refined_ = true;
    return chosen_;
  }

  // With harmonics, twice the true period fits as well as the true one. It can be recognised
  // because its own first harmonic explains almost nothing.
  void prefer_a_multiple() {
    if (design_.harmonics == 1 || !has_weak_fundamental(chosen())) return;
    for (Index k = design_.harmonics; k > 1; --k) {
      const double multiple = among_trials(trials_, static_cast<double>(k) * chosen().frequency);
      if (std::isnan(multiple)) continue;
      const Trial shorter = refiner_.refined(multiple);
      const Index lost_columns = 2 * (design_.harmonics - design_.harmonics / k);
      if (evidence(chosen().power, shorter.power) <= chi_square_limit(lost_columns))
        return choose(multiple, shorter);
    }
  }

  // Any period that has an upper harmonic near the true frequency, or near an alias of it, also
  // fits well. The two fits are not nested, and the wrong one is the best of several, so the limit
  // on the evidence is twice the usual one. A period that spans most of the data can fit well even
  // with a strong first harmonic. It gives way only to a fit that is about as good.
  void prefer_a_strong_fundamental() {
    constexpr double kLeastAliasing = 0.7;
    if (design_.harmonics == 1) return;
    const Trial found = chosen();
    const double own_fundamental = refiner_.fundamental_power(found.frequency);
    const bool is_weak = own_fundamental < found.power / 2;
    const double limit = (is_weak ? 2 : 0.5) * chi_square_limit(design_.columns() - 2);
    double strongest = 0;
    for (const Trial& peak : highest_peaks()) {
      bool is_alias = false;
      for (Index k = 2; k <= design_.harmonics && !is_alias; ++k) {
        const double harmonic = static_cast<double>(k) * found.frequency;
        is_alias = std::abs(harmonic - peak.frequency) < resolution() ||
                   (is_weak && are_aliases(harmonic, peak.frequency, kLeastAliasing));
      }
      if (!is_alias ||
          refiner_.fundamental_power(peak.frequency) <= std::max(peak.power / 2, own_fundamental))
        continue;
      const Trial other = refiner_.refined(peak.frequency);
      if (other.power <= strongest || evidence(found.power, other.power) > limit) continue;
      strongest = other.power;
      choose(peak.frequency, other);
    }
  }

  // Among aliases that the data can hardly tell apart, the longest period is the likeliest. A prior
  // that is uniform in the period favours it by 4 log(f / f') in the evidence. If the user chose
  // the range of periods, only frequencies that tie almost exactly count as aliases.
  void prefer_a_longer_alias() {
    constexpr double kMostEvidence = 12;
    constexpr Index kMostRefined = 8;
    const double least_aliasing = trials_.is_default ? 0.8 : 0.99;
    Index refined = 0;
    for (const Trial& peak : peaks_) {
      if (peak.frequency >= start_ - (trials_.is_grid() ? resolution() : 0)) return;
      const double allowed = std::min(4 * std::log(start_ / peak.frequency), kMostEvidence);
      // A peak's maximum lies between trial frequencies, so the window at the trial frequency is a
      // little lower.
      if (!may_be_as_high(peak, allowed) ||
          !are_aliases(start_, peak.frequency, 0.85 * least_aliasing))
        continue;
      const Trial other = refiner_.refined(peak.frequency);
      const bool ties = other.power > chosen().power - 1e-6;
      if ((ties || evidence(chosen().power, other.power) <= allowed) &&
          are_aliases(chosen().frequency, other.frequency, least_aliasing))
        return choose(peak.frequency, other);
      if (++refined == kMostRefined) return;
    }
  }

  // Returns the highest peak that is no multiple or fraction of the chosen one, if it fits about as
  // well, or else NaN.
  double rival() {
    constexpr double kLeastEvidence = 6;  // a likelihood ratio of 20
    const auto is_related = [&](double frequency) {
      for (Index k = 1; k <= design_.harmonics; ++k) {
        const auto multiple = static_cast<double>(k);
        if (std::min(std::abs(frequency * multiple - chosen_.frequency),
                     std::abs(frequency - chosen_.frequency * multiple)) < resolution())
          return true;
      }
      return false;
    };
    for (const Trial& peak : highest_peaks()) {
      if (is_related(peak.frequency)) continue;
      if (!may_be_as_high(peak, kLeastEvidence)) break;
      if (design_.harmonics > 1 && has_weak_fundamental(peak) && !has_weak_fundamental(chosen()))
        continue;
      const Trial other = refiner_.refined(peak.frequency);
      return evidence(chosen().power, other.power) < kLeastEvidence ? other.frequency : kMissing;
    }
    return kMissing;
  }

 private:
  double resolution() const { return 1 / design_.sampling.span; }

  // Returns twice the log of the likelihood ratio. Fits that are perfect but for rounding are
  // equal.
  double evidence(double better, double worse) const {
    constexpr double kLeastLeft = 1e-10;
    return design_.degrees_of_freedom(design_.columns()) *
           std::log(std::max(1 - worse, kLeastLeft) / std::max(1 - better, kLeastLeft));
  }

  // A peak can lie between two trial frequencies, and be some way higher than both.
  bool may_be_as_high(const Trial& peak, double allowed) const {
    return peak.power >= 0.8 * top_ || evidence(top_, peak.power) <= allowed;
  }

  bool has_weak_fundamental(const Trial& trial) {
    return refiner_.fundamental_power(trial.frequency) < trial.power / 2;
  }

  // A few of the times rule out most pairs at little cost.
  bool are_aliases(double one, double other, double least) const {
    constexpr Index kSample = 16;
    const std::vector<double>& times = design_.sampling.times;
    if (std::ssize(times) > 2 * kSample) {
      std::array<double, kSample> sample{};
      for (Index i = 0; i < kSample; ++i)
        sample[i] = times[i * (std::ssize(times) - 1) / (kSample - 1)];
      if (aliasing(sample, one, other) < least - 0.25) return false;
    }
    return aliasing(times, one, other) >= least;
  }

  void choose(double start, const Trial& top) {
    start_ = start;
    chosen_ = top;
    is_refined_ = true;
  }

  // Keeps the local maxima of at least half the highest power, from the lowest frequency up.
  void find_high_peaks(std::span<const double> power) {
    const Index count = trials_.count;
    for (Index i = 0; i < count; ++i) {
      if (power[i] < top_ / 2) continue;
      const bool is_peak =
          (i == 0 || power[i] >= power[i - 1]) && (i + 1 == count || power[i] >= power[i + 1]);
      if (is_peak || !trials_.is_grid()) peaks_.push_back({trials_[i], power[i], 0});
    }
    if (!trials_.is_grid()) std::ranges::sort(peaks_, {}, &Trial::frequency);
  }

  std::vector<Trial> highest_peaks() const {
    constexpr Index kMost = 24;
    std::vector<Trial> highest(std::min(std::ssize(peaks_), kMost));
    std::ranges::partial_sort_copy(peaks_, highest, [](const Trial& a, const Trial& b) {
      return std::pair(-a.power, a.frequency) < std::pair(-b.power, b.frequency);
    });
    return highest;
  }

  const Design& design_;
  const TrialFrequencies& trials_;
  PeakRefiner refiner_;
  std::vector<Trial> peaks_;
  double top_;    // the highest power at a trial frequency
  double start_;  // the trial frequency from which the chosen peak is refined
  Trial chosen_;
  bool is_refined_ = false;
};

}  // namespace

ChosenFrequency choose_frequency(const Design& design, const Residuals& tested,
                                 const Residuals& values, std::span<const double> power, Index best,
                                 SinusoidBasis& basis, Rival rival) {
  if (design.trials.count == 1) return {design.trials[0], kMissing};
  PeakChooser chooser(design, tested, power, best, basis);
  chooser.prefer_a_multiple();
  chooser.prefer_a_strong_fundamental();
  chooser.prefer_a_longer_alias();
  const double frequency =
      tested.z == values.z || !design.trials.is_grid()
          ? chooser.chosen().frequency
          : PeakRefiner(design, values, basis).refined(chooser.start()).frequency;
  return {frequency, rival == Rival::kSought ? chooser.rival() : kMissing};
}

}  // namespace tsextend
