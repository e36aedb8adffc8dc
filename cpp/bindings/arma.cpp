// Binds the operations on ARMA models that arma/arma.hpp declares.
#include "arma/arma.hpp"

#include "bindings/convert.hpp"

namespace tsextend {
namespace {

void bound_check_models(const py::handle& parameters, Workers workers) {
  const Models models = to_models(parameters);
  run(workers, py::none(), [&] { check(models); });
}

py::array_t<double> bound_autocovariance(const py::handle& parameters, Index lags, bool correlation,
                                         Workers workers) {
  const Models models = to_models(parameters);
  auto result = allocate<double>({models.count(), lags});
  double* out = result.mutable_data();
  run(workers, py::none(), [&] { autocovariance(models, lags, correlation, out); });
  return result;
}

py::array_t<double> bound_covariance_matrix(const py::handle& parameters,
                                            const py::array& conditions, Index free,
                                            bool correlation, Workers workers) {
  const Model model = to_model(parameters);
  const SeriesView view = to_view("condvals", conditions);
  auto result = allocate<double>({free, free});
  double* out = result.mutable_data();
  run(workers, py::none(), [&] { covariance_matrix(model, view, correlation, out); });
  return result;
}

py::tuple bound_log_density(const py::handle& parameters, const py::array& x,
                            const std::optional<py::array>& cond, Workers workers) {
  const Models models = to_models(parameters);
  const SeriesView view = to_view("x", x);
  const auto given = to_view("cond", cond);
  auto result = allocate<double>({view.count()});
  double* out = result.mutable_data();
  DensityDiagnostics found;
  run(workers, py::none(), [&] { found = log_density(models, view, or_null(given), out); });
  return py::make_tuple(result, to_list(found.fill_values), found.without_free_values);
}

py::tuple bound_residuals(const py::handle& parameters, const py::array& x, Workers workers) {
  const Models models = to_models(parameters);
  const SeriesView view = to_view("x", x);
  auto result = allocate<double>({view.count(), view.length()});
  double* out = result.mutable_data();
  DensityDiagnostics found;
  run(workers, py::none(), [&] { found = residuals(models, view, out); });
  return py::make_tuple(result, to_list(found.fill_values));
}

py::tuple bound_predict(const py::handle& parameters, const py::array& x, Workers workers) {
  const Models models = to_models(parameters);
  const SeriesView view = to_view("x", x);
  require_memory(16 * static_cast<double>(x.size()), "the result");
  auto means = allocate<double>({view.count(), view.length()});
  auto variances = allocate<double>({view.count(), view.length()});
  double* mean = means.mutable_data();
  double* variance = variances.mutable_data();
  run(workers, py::none(), [&] { predict(models, view, mean, variance); });
  return py::make_tuple(means, variances);
}

py::array_t<double> bound_simulate(const py::handle& parameters, const Key& key, Index first_row,
                                   Index rows, Index length,
                                   const std::optional<py::array>& condvals, Workers workers) {
  const Models models = to_models(parameters);
  const auto conditions = to_view("condvals", condvals);
  const Sample sample{key, first_row, rows, length};
  auto result = allocate<double>({sample.rows, sample.length});
  double* out = result.mutable_data();
  run(workers, py::none(), [&] { simulate(models, sample, or_null(conditions), out); });
  return result;
}

}  // namespace

void bind_arma(py::module_& module) {
  module.def("check_models", &bound_check_models);
  module.def("autocovariance", &bound_autocovariance);
  module.def("covariance_matrix", &bound_covariance_matrix);
  module.def("log_density", &bound_log_density);
  module.def("residuals", &bound_residuals);
  module.def("predict", &bound_predict);
  module.def("simulate", &bound_simulate);
}

}  // namespace tsextend
