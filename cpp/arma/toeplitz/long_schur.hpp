// The Schur recursion of kalman/schur.hpp for one model of high order, with the lanes running along
// its states. Here g and w are called the forward and backward covariances. A step costs O(r), and
// can run in DoubleDouble.
#pragma once

#include <vector>

#include "arma/model/double_double.hpp"
#include "arma/model/standard_model.hpp"
#include "base/runtime/buffer.hpp"

namespace tsextend {

// The covariances at the first value, for as many states as a series of the given length can depend
// on.
struct SchurStart {
  // Throws if the model is not stationary. `is_extended` keeps 32 digits in the steps, and not 16.
  SchurStart(const Model& model, Index length, bool is_extended);

  Index order() const { return std::ssize(forward); }

  StandardModel model;
  bool is_extended;
  std::vector<DoubleDouble> forward;
  std::vector<DoubleDouble> backward;
};

class LongSchur {
 public:
  explicit LongSchur(const SchurStart& start);

  // Returns F, and then the covariances of the other states with the prediction error. More than a
  // vector of zeros follows.
  const double* covariances() const { return row(kForward); }

  // Returns whether further steps would change the covariances by less than rounding.
  bool is_steady() const { return is_steady_; }

  // Moves on by one value. Only the first `needed` states are updated, so that number must never
  // rise.
  void step(Index needed);

 private:
  // Each row is followed by one with the low words of its numbers.
  enum Row : std::uint8_t { kForward = 0, kBackward = 2, kRows = 4 };
  double* row(int which) const { return &rows_[which * stride_]; }

  template <class T>
  void reflect(Index needed);

  bool is_extended_;
  Index stride_;
  Buffer<double> rows_;
  Index steps_ = 0;
  bool is_steady_ = false;
};

}  // namespace tsextend
