// What the optimiser needs to know about the coordinates that it searches.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "base/index.hpp"

namespace tsextend {

using Point = std::vector<double>;

// Different points may stand for the same model. Those in a preferred region are called canonical.
class SearchSpace {
 public:
  virtual ~SearchSpace() = default;

  // Returns the number of coordinates.
  virtual Index size() const = 0;

  // Writes a positive definite approximation to the Hessian of the cost, at a canonical point.
  virtual void expected_hessian(const Point& point, double* out) = 0;

  // Replaces a point by the canonical one with the same cost.
  virtual void make_canonical(Point& point) const = 0;

  // Returns whether a point lies so far outside the canonical region that a search should go back.
  virtual bool has_strayed(const Point& point) const = 0;
};

// A cost may have a fast form whose rounding can swamp a difference quotient.
enum class Accuracy : std::uint8_t { kFast, kFull };

// Writes the costs of points that lie one after another. A cost is infinite where it is undefined.
using CostFunction = std::function<void(const double* points, std::span<double> costs, Accuracy)>;

}  // namespace tsextend
