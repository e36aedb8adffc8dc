// Binds the fit of ARMA models.
#include "fit/fit.hpp"

#include "bindings/convert.hpp"

namespace tsextend {
namespace {

py::dict bound_fit_arma(const py::array& x, const py::handle& settings,
                        const py::object& progress) {
  const SeriesView view = to_view("x", x);
  const FitOptions options{.ar_orders = field<std::vector<Index>>(settings, "ar_orders"),
                           .ma_orders = field<std::vector<Index>>(settings, "ma_orders"),
                           .mean = field<std::optional<double>>(settings, "mean"),
                           .starts = field<std::optional<Index>>(settings, "starts"),
                           .criterion = static_cast<Criterion>(field<int>(settings, "criterion")),
                           .key = field<Key>(settings, "key")};
  const Index n = view.count();
  const auto [p, q] = options.largest();
  require_memory(static_cast<double>(n) * static_cast<double>(131 + 16 * (p + q)), "the result");
  py::dict arrays;
  const FitOutputs out{.ar = add_array<double>(arrays, "ar", {n, p}),
                       .ma = add_array<double>(arrays, "ma", {n, q}),
                       .mean = add_array<double>(arrays, "mean", {n}),
                       .errorvar = add_array<double>(arrays, "errorvar", {n}),
                       .ar_se = add_array<double>(arrays, "ar_se", {n, p}),
                       .ma_se = add_array<double>(arrays, "ma_se", {n, q}),
                       .mean_se = add_array<double>(arrays, "mean_se", {n}),
                       .loglik = add_array<double>(arrays, "loglik", {n}),
                       .criteria = add_array<double>(arrays, "criteria", {n, 3}),
                       .p = add_array<Index>(arrays, "p", {n}),
                       .q = add_array<Index>(arrays, "q", {n}),
                       .observed = add_array<Index>(arrays, "nobs", {n}),
                       .converged = add_array<bool>(arrays, "converged", {n}),
                       .margins = add_array<double>(arrays, "margins", {n, kRootMargins}),
                       .has_set_aside = add_array<bool>(arrays, "has_set_aside", {n}),
                       .stride = add_array<Index>(arrays, "stride", {n}),
                       .adjacent_pairs = add_array<Index>(arrays, "adjacent_pairs", {n}),
                       .failure = add_array<std::uint8_t>(arrays, "failure_reason", {n})};
  run(field<Workers>(settings, "workers"), progress, [&] { fit_arma(view, options, out); });
  return arrays;
}

}  // namespace

void bind_fit(py::module_& module) {
  module.attr("MAX_FIT_ORDER") = kMaxFitOrder;
  module.def("fit_nanoseconds", [](Index length, Index p, Index q, std::optional<Index> starts) {
    return fit_nanoseconds(length, {p, q}, starts);
  });
  module.def("fit_arma", &bound_fit_arma);
}

}  // namespace tsextend
