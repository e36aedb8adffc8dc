// Least squares on columns that are made orthonormal by the modified Gram-Schmidt method.
//
// Each new column x loses its projection on every earlier column q, by x <- x - <x, q> q, and is
// then scaled to a norm of 1. The residuals of a regression on all the columns come from the same
// subtractions. If they cancel most of a column, rounding leaves it short of orthogonal, and they
// are repeated once.
//
// A column may be zero outside a range of rows, which is its support. Columns with disjoint
// supports are stored together in one array, called a layer. So an intercept for each of many
// groups costs no more than a single column.
#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "base/runtime/parallel.hpp"
#include "base/simd/dot.hpp"

namespace tsextend {

class OrthonormalColumns {
 public:
  // Drops all columns. The next ones have `size` rows.
  void reset(Index size) {
    size_ = size;
    layers_ = count_ = 0;
  }

  // Drops all but the first few layers.
  void keep_first(Index layers) {
    for (; layers_ > layers; --layers_) count_ -= std::ssize(supports(layers_ - 1));
  }

  Index size() const { return size_; }
  Index count() const { return count_; }
  Index layers() const { return layers_; }

  // Returns the values of a layer. Where every layer has one column, that is column number `layer`.
  const double* operator[](Index layer) const { return stored_[layer].values.data(); }
  std::span<const IndexRange> supports(Index layer) const { return stored_[layer].supports; }

  // Returns the norm that the first column of a layer had before it was scaled.
  double norm(Index layer) const { return std::sqrt(stored_[layer].squares.front()); }

  // Returns the array in which the caller writes the next layer, before it calls an add function.
  double* next() {
    if (std::ssize(stored_) == layers_) stored_.emplace_back();
    stored_[layers_].values.resize(size_);
    return stored_[layers_].values.data();
  }

  // Adds the next layer as one column, which is also made orthogonal to any `others`. It is dropped
  // unless the sum of squares that it has left is above `least`.
  void add(double least, const OrthonormalColumns* others = nullptr) {
    double* values = next();
    const auto project = [&] {
      return (others != nullptr ? others->remove_from(values) : 0) + remove_from(values);
    };
    if (const double lost = project(); lost > 0 && lost > 9 * sum_of_squares(values, size_))
      project();
    const IndexRange all{0, size_};
    if (normalise({&all, 1}, least) > 0) ++layers_;
  }

  // Adds the next layer as a column on each of these disjoint supports, and keeps the layer even if
  // all of them are dropped. No earlier column's support may cross the edge of one of them.
  void add_layer(std::span<const IndexRange> supports, double least) {
    remove_from(next());
    remove_from(next());
    normalise(supports, least);
    ++layers_;
  }

  // Replaces y by its residuals on the layers from `first` on, and returns the sum of squares that
  // those explain. T is double, or a vector with a different y in each lane.
  template <class T>
  T remove_from(T* y, Index first = 0) const {
    T explained{};
    for (Index layer = first; layer < layers_; ++layer) {
      for (const auto [begin, end] : supports(layer)) {
        const T coefficient = dot(y + begin, (*this)[layer] + begin, end - begin);
        add_multiple(y + begin, -coefficient, (*this)[layer] + begin, end - begin);
        explained += coefficient * coefficient;
      }
    }
    if (size_ > kLongColumn) check_interrupt();
    return explained;
  }

  // Returns the sum of squares of y that the columns explain.
  double explained(const double* y) const {
    double sum = 0;
    for (Index layer = 0; layer < layers_; ++layer) {
      for (const auto [begin, end] : supports(layer))
        sum += std::pow(dot(y + begin, (*this)[layer] + begin, end - begin), 2);
    }
    return sum;
  }

  // Returns log det(X'X), where X holds the columns that were kept, as they were given.
  double log_gram_determinant() const {
    double sum = 0;
    for (Index layer = 0; layer < layers_; ++layer) {
      for (const double squares : stored_[layer].squares) sum += std::log(squares);
    }
    return sum;
  }

 private:
  static constexpr Index kLongColumn = 1 << 14;

  struct Layer {
    std::vector<double> values;
    std::vector<IndexRange> supports;
    std::vector<double> squares;  // of each column, before it was scaled
  };

  // Scales the columns of the next layer, or sets them to zero. Returns how many it has kept.
  Index normalise(std::span<const IndexRange> supports, double least) {
    Layer& layer = stored_[layers_];
    layer.supports.clear();
    layer.squares.clear();
    for (const IndexRange support : supports) {
      double* column = &layer.values[support.begin];
      const double squares = sum_of_squares(column, support.size());
      const double factor = squares > least ? 1 / std::sqrt(squares) : 0;
      for (Index i = 0; i < support.size(); ++i) column[i] *= factor;
      if (factor == 0) continue;
      layer.supports.push_back(support);
      layer.squares.push_back(squares);
    }
    count_ += std::ssize(layer.supports);
    return std::ssize(layer.supports);
  }

  Index size_ = 0;
  Index count_ = 0;
  Index layers_ = 0;
  std::vector<Layer> stored_;  // those beyond layers_ keep their memory for later use
};

}  // namespace tsextend
