// A sum whose rounding error does not grow with its number of terms. Each addition's error, (a - (a
// + b)) + b with |a| >= |b|, is exact in floating point and is accumulated apart (Neumaier,
// "Rundungsfehleranalyse einiger Verfahren zur Summation endlicher Summen", 1974).
#pragma once

#include <cmath>

namespace tsextend {

class CompensatedSum {
 public:
  void add(double term) {
    const double next = sum_ + term;
    lost_ += std::abs(sum_) >= std::abs(term) ? (sum_ - next) + term : (term - next) + sum_;
    sum_ = next;
  }

  double value() const { return std::isfinite(sum_) ? sum_ + lost_ : sum_; }

 private:
  double sum_ = 0;
  double lost_ = 0;
};

}  // namespace tsextend
