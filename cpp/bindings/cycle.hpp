// The conversions that the bindings of the functions on cycles share.
#pragma once

#include <string>

#include "bindings/engine.hpp"
#include "cycle/model/options.hpp"

namespace tsextend {

// Holds the views of x and of the arrays that go with it. `covariates` is a named tuple of arrays
// in the shape of x, and must outlive the object.
class CycleViews {
 public:
  // `groups_name` is the argument from which the groups came.
  CycleViews(const py::array& x, const py::handle& covariates, const char* groups_name = "groups");
  CycleViews(const CycleViews&) = delete;
  CycleViews& operator=(const CycleViews&) = delete;

  CycleInput input() const {
    return {&x_, &times_, or_null(errors_), or_null(groups_), regressors_, or_null(subjects_)};
  }

 private:
  SeriesView x_;
  SeriesView times_;
  std::optional<SeriesView> errors_;
  std::optional<SeriesView> groups_;
  std::optional<SeriesView> subjects_;
  std::vector<std::string> names_;  // of the regressors
  std::vector<SeriesView> regressors_;
};

void add_fitted_curve(const FittedCurve& fitted, py::dict& arrays);

}  // namespace tsextend
