// Binds the predictions from fitted ARIMA models.
#include "fit/forecast/forecast.hpp"

#include <algorithm>
#include <set>
#include <string>

#include "bindings/convert.hpp"

namespace tsextend {
namespace {

template <class T>
using Contiguous = py::array_t<T, py::array::c_style | py::array::forcecast>;

// Reads the fields of a named tuple, each of which has an element or a row for each series.
class HeldModels {
 public:
  explicit HeldModels(const py::handle& given) : given_(given) {
    models = {.count = static_cast<Index>(py::len(given.attr("mean"))),
              .coefficients = {rows("ar"), rows("ma"), rows("seasonal_ar"), rows("seasonal_ma")},
              .d = hold<Index>("d").data(),
              .seasonal_d = hold<Index>("D").data(),
              .season = field<Index>(given, "season"),
              .mean = hold<double>("mean").data(),
              .drift = hold<double>("drift").data(),
              .slopes = rows("exog_coef"),
              .errorvar = hold<double>("errorvar").data()};
  }

  ArimaModels models{};

 private:
  template <class T>
  Contiguous<T> hold(const char* name) {
    auto array = field<Contiguous<T>>(given_, name);
    held_.push_back(array);
    return array;
  }
  ArimaModels::Rows rows(const char* name) {
    const Contiguous<double> array = hold<double>(name);
    return {array.data(), array.shape(1)};
  }

  py::handle given_;
  std::vector<py::object> held_;
};

// Python keeps all endings in one array, beside their sizes.
void join_endings(const std::vector<Ending>& endings, py::dict& arrays) {
  Index* sizes = add_array<Index>(arrays, "ending_sizes", {std::ssize(endings)});
  Index total = 0;
  for (const Ending& ending : endings) total += * sizes++ = std::ssize(ending);
  double* next = add_array<double>(arrays, "endings", {total});
  for (const Ending& ending : endings) next = std::ranges::copy(ending, next).out;
}

py::dict bound_filter_arima(const py::handle& given, const py::array& x,
                            const std::vector<py::array>& exog,
                            const std::optional<Contiguous<Index>>& lengths,
                            const std::set<std::string>& wanted, Workers workers) {
  const HeldModels held(given);
  const SeriesView view = to_view("x", x);
  const std::vector<SeriesView> regressors = to_views("exog", exog);
  const Index n = view.count();
  py::dict arrays;
  const auto numbers = [&](const char* name, Index width) {
    return wanted.contains(name) ? add_array<double>(arrays, name, {n, width}) : nullptr;
  };
  std::vector<Ending> endings(wanted.contains("endings") ? n : 0);
  std::vector<LjungBox> checks(wanted.contains("ljung_box") ? n : 0);
  const ArimaOutputs out{
      .endings = endings.empty() ? nullptr : endings.data(),
      .loglik = numbers("loglik", 1),
      .counts = wanted.contains("counts") ? add_array<Index>(arrays, "counts", {n, 2}) : nullptr,
      .checks = checks.empty() ? nullptr : checks.data(),
      .fitted = numbers("fitted", view.length()),
      .residuals = numbers("residuals", view.length()),
      .mean = numbers("mean", view.length()),
      .variance = numbers("variance", view.length())};
  const ArimaInput input{view, regressors, lengths ? lengths->data() : nullptr};
  run(workers, py::none(), [&] { filter_arima(held.models, input, out); });
  if (wanted.contains("endings")) join_endings(endings, arrays);
  double* next = numbers("ljung_box", 3);
  for (const auto [statistic, lags, pvalue] : checks)
    next = std::ranges::copy(std::array{statistic, lags, pvalue}, next).out;
  return arrays;
}

// Returns the forecasts and their standard errors, or else the paths if some are asked for.
py::dict bound_forecast_arima(const py::handle& given, const Contiguous<double>& joined,
                              const Contiguous<Index>& sizes, const std::vector<py::array>& exog,
                              Index steps, const std::optional<std::pair<Index, Key>>& paths,
                              Workers workers) {
  const HeldModels held(given);
  const Index n = held.models.count;
  std::vector<std::span<const double>> endings;
  for (const double* next = joined.data(); std::ssize(endings) < n; next += endings.back().size())
    endings.emplace_back(next, sizes.at(endings.size()));
  const std::vector<SeriesView> regressors = to_views("exog", exog);
  const Future future{endings, regressors, steps};
  py::dict arrays;
  if (paths) {
    double* out = add_array<double>(arrays, "paths", {n, paths->first, steps});
    run(workers, py::none(),
        [&] { simulate_arima(held.models, future, paths->first, paths->second, out); });
  } else {
    double* mean = add_array<double>(arrays, "mean", {n, steps});
    double* error = add_array<double>(arrays, "se", {n, steps});
    run(workers, py::none(), [&] { forecast_arima(held.models, future, mean, error); });
  }
  return arrays;
}

}  // namespace

void bind_forecast(py::module_& module) {
  module.def("filter_arima", &bound_filter_arima);
  module.def("forecast_arima", &bound_forecast_arima);
}

}  // namespace tsextend
