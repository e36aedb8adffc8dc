// The map from the coordinates of a search to the lag polynomials of an ARMA model. The polynomials
// may have many more coefficients than there are coordinates, as products with seasonal factors do.
#pragma once

#include "arma/lanes/lane_space.hpp"
#include "base/optimiser/search_space.hpp"

namespace tsextend {

class ParameterMap : public SearchSpace {
 public:
  // Takes a point in each lane. Resets the space, and sets its phi, theta and partial
  // autocorrelations. They hold NaN in a lane whose point is out of bounds.
  virtual void load(const Doubles* coordinates, LaneSpace& space) const = 0;

  // Writes the derivative of reported parameter i along coordinate j to out[i x size() + j].
  virtual void jacobian(const Point& point, double* out) const = 0;
};

}  // namespace tsextend
