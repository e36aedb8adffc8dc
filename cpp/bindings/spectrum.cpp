#include "spectrum/spectrum.hpp"

#include <algorithm>
#include <complex>
#include <utility>

#include "bindings/convert.hpp"

namespace tsextend {
namespace {

py::array_t<double> bound_intensity(const py::array& x, bool centred, bool scaled,
                                    Index frequencies, int workers) {
  const SeriesView view = to_view("x", x);
  auto result = allocate<double>({view.count(), frequencies});
  double* out = result.mutable_data();
  run(workers, py::none(), [&] { intensity(view, {centred, scaled, frequencies}, out); });
  return result;
}

TestOptions to_options(const py::object& settings, Index kept) {
  const auto integer = [&](const char* name) { return settings.attr(name).cast<Index>(); };
  const auto band = settings.attr("band").cast<std::pair<Index, Index>>();
  return {.key = settings.attr("key").cast<Key>(),
          .sims = integer("sims"),
          .band = {band.first, band.second},
          .stop_after = integer("stop_after"),
          .noise = to_model(settings.attr("noise").cast<ModelArgument>()),
          .fitted_order = integer("fit_ar"),
          .begin = integer("begin"),
          .end = integer("end"),
          .kept = kept,
          .screen = settings.attr("screen").cast<bool>()};
}

template <class T>
T* add_column(const py::dict& result, const char* name, const std::vector<py::ssize_t>& shape) {
  auto column = allocate<T>(shape);
  result[name] = column;
  return column.mutable_data();
}

py::dict bound_spectrum_test(const py::array& x, const py::object& settings, Index frequencies,
                             Index kept_draws, const py::object& progress) {
  const SeriesView view = to_view("x", x);
  const TestOptions options = to_options(settings, kept_draws);
  const Index n = view.count();
  require_memory(static_cast<double>(n) * static_cast<double>(100 + 8 * options.fitted_order),
                 "the result");
  const Index room = std::min(kept_draws, options.end - options.begin);
  py::dict result;
  const auto detail = [&](const char* name, Index size) {
    return std::span(add_column<double>(result, name, {size}), size);
  };
  const TestOutputs out{.statistic = add_column<double>(result, "statistic", {n}),
                        .autocorrelation = add_column<double>(result, "autocorrelation", {n}),
                        .correlated_noise = add_column<bool>(result, "correlated_noise", {n}),
                        .peak = add_column<Index>(result, "peak", {n}),
                        .observed = add_column<Index>(result, "observed", {n}),
                        .draws = add_column<Index>(result, "draws", {n}),
                        .exceedances = add_column<Index>(result, "exceedances", {n}),
                        .exact = add_column<bool>(result, "exact", {n}),
                        .fitted = add_column<double>(result, "fitted", {n, options.fitted_order}),
                        .intensity = detail("intensity", frequencies),
                        .null_distribution = detail("null_distribution", room)};
  Index kept = 0;
  run(settings.attr("workers").cast<int>(), progress,
      [&] { kept = spectrum_test(view, options, out); });
  result["null_distribution"].cast<py::array>().resize({kept}, false);
  return result;
}

py::array_t<double> bound_screen_draws(const py::array& x, const py::object& settings) {
  const SeriesView view = to_view("x", x);
  const TestOptions options = to_options(settings, 0);
  auto result = allocate<double>({3, options.sims});
  double* out = result.mutable_data();
  run(1, py::none(), [&] { screen_draws(view, options, out); });
  return result;
}

py::array_t<Index> bound_permutations(const Key& key, Index size, Index count) {
  auto result = allocate<Index>({count, size});
  draw_permutations(key, size, count, result.mutable_data());
  return result;
}

py::tuple bound_lane_transform(const py::array& x) {
  const SeriesView view = to_view("x", x);
  auto result = allocate<std::complex<double>>({view.length()});
  const double bound = lane_transform(view, reinterpret_cast<double*>(result.mutable_data()));
  return py::make_tuple(result, bound);
}

}  // namespace

void bind_spectrum(py::module_& module) {
  module.attr("BLOCK_SIZE") = kBlockSize;
  module.def("intensity", &bound_intensity);
  module.def("spectrum_test", &bound_spectrum_test);
  module.def("permutations", &bound_permutations);
  module.def("screen_draws", &bound_screen_draws);
  module.def("lane_transform", &bound_lane_transform);
}

}  // namespace tsextend
