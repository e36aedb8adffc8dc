// Between Python objects and the core's types.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <functional>
#include <optional>
#include <tuple>
#include <vector>

#include "arma/model.hpp"
#include "base/fill_values.hpp"
#include "base/machine.hpp"
#include "base/series.hpp"

namespace tsextend {

namespace py = pybind11;

// ar, ma, mean and errorvar
using ModelArgument = std::tuple<std::vector<double>, std::vector<double>, double, double>;

Model to_model(ModelArgument model);

// Time is the last axis. The array must outlive the view.
SeriesView to_view(const char* name, const py::array& array);
std::optional<SeriesView> to_view(const char* name, const std::optional<py::array>& array);

inline const SeriesView* or_null(const std::optional<SeriesView>& view) {
  return view ? &*view : nullptr;
}

py::list to_list(const std::vector<FillValue>& found);

// A new array, or a clear refusal if it cannot fit.
template <class T>
py::array_t<T> allocate(const std::vector<py::ssize_t>& shape) {
  double bytes = sizeof(T);
  for (const py::ssize_t size : shape) bytes *= static_cast<double>(size);
  require_memory(bytes, "the result");
  return py::array_t<T>(shape);
}

// Runs `work` as a job, without the GIL. Signals are answered, and `progress` (a callable or None)
// hears the share that is done. With `workers` at 0, OMP_NUM_THREADS decides, or else all cores.
void run(int workers, const py::object& progress, const std::function<void()>& work);

void bind_arma(py::module_& module);
void bind_mvn(py::module_& module);
void bind_spectrum(py::module_& module);

}  // namespace tsextend
