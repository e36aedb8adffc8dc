// Binds the Fourier intensity and the permutation-spectrum test.
#include "spectrum/spectrum.hpp"

#include <utility>

#include "bindings/engine.hpp"

namespace tsextend {
namespace {

py::array_t<double> bound_intensity(const py::array& x, bool centred, bool scaled,
                                    Index frequencies, Workers workers) {
  const SeriesView view = to_view("x", x);
  auto result = allocate<double>({view.count(), frequencies});
  double* out = result.mutable_data();
  run(workers, py::none(), [&] { intensity(view, {centred, scaled, frequencies}, out); });
  return result;
}

SpectrumOptions to_spectrum_options(const py::handle& statistic) {
  const auto [first, last] = field<std::pair<Index, Index>>(statistic, "band");
  const py::object noise = statistic.attr("known_noise");
  return {.band = {first, last},
          .known_noise = noise.is_none() ? std::nullopt : std::optional(to_models(noise)),
          .fitted_order = field<std::optional<Index>>(statistic, "fitted_order")};
}

py::dict bound_spectrum_test(const py::array& x, const py::handle& statistic,
                             const py::handle& settings, Index frequencies,
                             const py::object& progress) {
  const SeriesView view = to_view("x", x);
  const SpectrumOptions options = to_spectrum_options(statistic);
  const DrawOptions draws = to_draw_options(settings);
  const Index n = view.count();
  const Index order = options.fitted_order.value_or(0);
  CountArrays arrays(n, draws, 57 + 8 * order);
  const SpectrumOutputs out{
      .observed = arrays.add<Index>("observed", {n}),
      .peak = arrays.add<Index>("peak", {n}),
      .stride = arrays.add<Index>("stride", {n}),
      .misfit_score = arrays.add<double>("misfit_score", {n}),
      .misfit_correlation = arrays.add<double>("misfit_correlation", {n}),
      .outlier = arrays.add<double>("outlier", {n}),
      .failure = arrays.add<std::uint8_t>("failure_reason", {n}),
      .fitted = arrays.add<double>("fitted", {n, order}),
      .intensity = std::span(arrays.add<double>("intensity", {frequencies}), frequencies)};
  Index kept = 0;
  run(field<Workers>(settings, "workers"), progress,
      [&] { kept = spectrum_test(view, options, draws, out, arrays.outputs()); });
  return arrays.finish(kept);
}

}  // namespace

void bind_spectrum(py::module_& module) {
  module.def("intensity", &bound_intensity);
  module.def("spectrum_test", &bound_spectrum_test);
}

}  // namespace tsextend
