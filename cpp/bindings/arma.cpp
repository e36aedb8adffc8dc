#include "arma/arma.hpp"

#include <utility>

#include "bindings/convert.hpp"

namespace tsextend {
namespace {

py::array_t<double> bound_autocovariance(ModelArgument model, Index lags, bool correlation) {
  auto result = allocate<double>({lags});
  double* out = result.mutable_data();
  run(1, py::none(), [&] { autocovariance(to_model(std::move(model)), lags, correlation, out); });
  return result;
}

py::array_t<double> bound_covariance_matrix(ModelArgument model, const py::array& conditions,
                                            Index free, bool correlation, int workers) {
  const SeriesView view = to_view("condvals", conditions);
  auto result = allocate<double>({free, free});
  double* out = result.mutable_data();
  run(workers, py::none(),
      [&] { covariance_matrix(to_model(std::move(model)), view, correlation, out); });
  return result;
}

py::tuple bound_log_density(ModelArgument model, const py::array& x,
                            const std::optional<py::array>& cond, int workers) {
  const SeriesView view = to_view("x", x);
  const auto given = to_view("cond", cond);
  auto result = allocate<double>({view.count()});
  double* out = result.mutable_data();
  Findings found;
  run(workers, py::none(),
      [&] { found = log_density(to_model(std::move(model)), view, or_null(given), out); });
  return py::make_tuple(result, to_list(found.fill_values), found.without_free_values);
}

py::tuple bound_residuals(ModelArgument model, const py::array& x, int workers) {
  const SeriesView view = to_view("x", x);
  auto result = allocate<double>({view.count(), view.length()});
  double* out = result.mutable_data();
  Findings found;
  run(workers, py::none(), [&] { found = residuals(to_model(std::move(model)), view, out); });
  return py::make_tuple(result, to_list(found.fill_values));
}

py::tuple bound_predict(ModelArgument model, const py::array& x, int workers) {
  const SeriesView view = to_view("x", x);
  require_memory(16 * static_cast<double>(x.size()), "the result");
  auto means = allocate<double>({view.count(), view.length()});
  auto variances = allocate<double>({view.count(), view.length()});
  double* mean = means.mutable_data();
  double* variance = variances.mutable_data();
  run(workers, py::none(), [&] { predict(to_model(std::move(model)), view, mean, variance); });
  return py::make_tuple(means, variances);
}

py::array_t<double> bound_simulate(ModelArgument model, const Key& key, Index first_row, Index rows,
                                   Index length, const std::optional<py::array>& condvals,
                                   int workers) {
  const auto conditions = to_view("condvals", condvals);
  auto result = allocate<double>({rows, length});
  double* out = result.mutable_data();
  run(workers, py::none(), [&] {
    simulate(to_model(std::move(model)), {key, first_row, rows, length}, or_null(conditions), out);
  });
  return result;
}

}  // namespace

void bind_arma(py::module_& module) {
  module.def("autocovariance", &bound_autocovariance);
  module.def("covariance_matrix", &bound_covariance_matrix);
  module.def("log_density", &bound_log_density);
  module.def("residuals", &bound_residuals);
  module.def("predict", &bound_predict);
  module.def("simulate", &bound_simulate);
}

}  // namespace tsextend
