// Least squares on a few columns, which are made orthonormal by the modified Gram-Schmidt method.
#pragma once

#include <cmath>
#include <vector>

#include "base/runtime/parallel.hpp"
#include "base/simd/dot.hpp"

namespace tsextend {

class OrthonormalColumns {
 public:
  // Drops all columns. The next ones have this many values.
  void reset(Index size) {
    size_ = size;
    count_ = 0;
  }

  Index count() const { return count_; }
  const double* operator[](Index j) const { return columns_[j].data(); }

  // The place where the caller writes the next column, before it calls add().
  double* next() {
    if (std::ssize(columns_) == count_) columns_.emplace_back();
    columns_[count_].resize(size_);
    return columns_[count_].data();
  }

  // Keeps the next column, unless the earlier ones leave a sum of squares below `least` of it.
  void add(double least) {
    double* column = next();
    remove_from(column);
    const double squares = dot(column, column, size_);
    if (!(squares > least)) return;
    const double inverse = 1 / std::sqrt(squares);
    for (Index i = 0; i < size_; ++i) column[i] *= inverse;
    ++count_;
  }

  // Leaves the residuals of y on the columns from `first` up to `end`, and returns the sum of
  // squares that those explain.
  double remove_from(double* y, Index first, Index end) const {
    double explained = 0;
    for (Index j = first; j < end; ++j) {
      const double part = dot(y, (*this)[j], size_);
      add_multiple(y, -part, (*this)[j], size_);
      explained += part * part;
    }
    if (size_ > kLongColumn) checkpoint();
    return explained;
  }
  double remove_from(double* y) const { return remove_from(y, 0, count_); }

 private:
  static constexpr Index kLongColumn = 1 << 14;

  Index size_ = 0;
  Index count_ = 0;
  std::vector<std::vector<double>> columns_;
};

}  // namespace tsextend
