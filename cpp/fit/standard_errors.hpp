// The standard errors of a fit, from the observed information.
//
// Let H be the Hessian of the profile cost in the coordinates of the search, by central
// differences. A parameter with the gradient g has the variance g' H^-1 g, by the delta method. For
// the mean and the regression coefficients, which were profiled out, that is added to the variance
// that they would have if the ARMA model were known.
#pragma once

#include <vector>

#include "fit/likelihood/likelihood.hpp"

namespace tsextend {

struct StandardErrors {
  std::vector<double> parameters;  // those that the map reports
  std::vector<double> regression;  // the mean, and then any regressors
};

// The errors of the parameters are NaN unless H is positive definite. Since H is at hand, this also
// moves the point by one step of Newton's method, if that gains.
StandardErrors finish_fit(Likelihood& likelihood, ParameterMap& map, Accuracy accuracy,
                          Point& point);

}  // namespace tsextend
