// Binds the fit of ARIMA models.
#include "fit/fit.hpp"

#include <string>

#include "bindings/convert.hpp"

namespace tsextend {
namespace {

FitOptions to_fit_options(const py::handle& settings) {
  const auto offered = field<std::array<std::vector<Index>, 6>>(settings, "orders");
  return {.orders = {offered[0], offered[1], offered[2], offered[3]},
          .differences = offered[4],
          .seasonal_differences = offered[5],
          .season = field<Index>(settings, "season"),
          .is_stepwise = field<bool>(settings, "is_stepwise"),
          .mean = field<std::optional<double>>(settings, "mean"),
          .has_drift = field<std::optional<bool>>(settings, "has_drift"),
          .falls_back = field<bool>(settings, "falls_back"),
          .starts = field<std::optional<Index>>(settings, "starts"),
          .criterion = static_cast<Criterion>(field<int>(settings, "criterion")),
          .key = field<Key>(settings, "key")};
}

py::dict bound_fit_arima(const py::array& x, const std::vector<py::array>& exog,
                         const py::handle& settings, const py::object& progress) {
  const SeriesView view = to_view("x", x);
  const std::vector<SeriesView> regressors = to_views("exog", exog);
  const FitOptions options = to_fit_options(settings);
  const Index n = view.count();
  const Orders largest = options.largest();
  require_memory(
      static_cast<double>(n) * static_cast<double>(180 + 16 * (largest.size() + std::ssize(exog))),
      "the result");
  py::dict arrays;
  const auto estimates = [&](const std::string& name, Index width) {
    return EstimateOutputs{add_array<double>(arrays, name.c_str(), {n, width}),
                           add_array<double>(arrays, (name + "_se").c_str(), {n, width}), width};
  };
  const FitOutputs out{.coefficients = {estimates("ar", largest.p), estimates("ma", largest.q),
                                        estimates("seasonal_ar", largest.seasonal_p),
                                        estimates("seasonal_ma", largest.seasonal_q)},
                       .mean = estimates("mean", 1),
                       .drift = estimates("drift", 1),
                       .regression = estimates("exog_coef", std::ssize(exog)),
                       .errorvar = add_array<double>(arrays, "errorvar", {n}),
                       .loglik = add_array<double>(arrays, "loglik", {n}),
                       .criteria = add_array<double>(arrays, "criteria", {n, 3}),
                       .orders = add_array<Index>(arrays, "orders", {n, 6}),
                       .observed = add_array<Index>(arrays, "nobs", {n}),
                       .has_constant = add_array<bool>(arrays, "has_constant", {n}),
                       .converged = add_array<bool>(arrays, "converged", {n}),
                       .margins = add_array<double>(arrays, "margins", {n, kRootMargins}),
                       .has_set_aside = add_array<bool>(arrays, "has_set_aside", {n}),
                       .stride = add_array<Index>(arrays, "stride", {n}),
                       .adjacent_pairs = add_array<Index>(arrays, "adjacent_pairs", {n}),
                       .failure = add_array<std::uint8_t>(arrays, "failure_reason", {n}),
                       .fallback = add_array<std::uint8_t>(arrays, "fallback_reason", {n})};
  run(field<Workers>(settings, "workers"), progress,
      [&] { fit_arima(view, regressors, options, out); });
  return arrays;
}

}  // namespace

void bind_fit(py::module_& module) {
  module.attr("MAX_FIT_ORDER") = kMaxFitOrder;
  module.def("fit_nanoseconds", [](Index length, const py::handle& settings) {
    return fit_nanoseconds(length, to_fit_options(settings));
  });
  module.def("fit_arima", &bound_fit_arima);
}

}  // namespace tsextend
