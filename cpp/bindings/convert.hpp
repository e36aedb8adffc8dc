// Conversions between Python objects and the core's types, and the one way to run a job.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <functional>
#include <optional>
#include <vector>

#include "arma/model/models.hpp"
#include "base/runtime/machine.hpp"
#include "base/series/fill_values.hpp"
#include "base/series/view.hpp"

namespace tsextend {

namespace py = pybind11;

// Options arrive as named tuples, and are read by name.
template <class T>
T field(const py::handle& options, const char* name) {
  return options.attr(name).cast<T>();
}

// Reads a tuple of ar, ma, mean and errorvar. It goes by position, because looking up the names
// would slow a small call.
Model to_model(const py::handle& model);

// Reads such a tuple, or one of four arrays with a model in each row. The arrays must outlive the
// result.
Models to_models(const py::handle& models);

// Makes the messages of this thread's later calls number their series from `first` on.
void number_series_from(Index first);

// Time is the last axis. The array must outlive the view.
SeriesView to_view(const char* name, const py::array& array);
std::optional<SeriesView> to_view(const char* name, const std::optional<py::array>& array);

inline std::vector<SeriesView> to_views(const char* name, const std::vector<py::array>& arrays) {
  std::vector<SeriesView> views;
  views.reserve(arrays.size());
  for (const py::array& array : arrays) views.push_back(to_view(name, array));
  return views;
}

inline const SeriesView* or_null(const std::optional<SeriesView>& view) {
  return view ? &*view : nullptr;
}

py::list to_list(const std::vector<FillValue>& found);

// Returns a new array, or throws TooLarge if it cannot fit in memory.
template <class T>
py::array_t<T> allocate(const std::vector<py::ssize_t>& shape) {
  double bytes = sizeof(T);
  for (const py::ssize_t size : shape) bytes *= static_cast<double>(size);
  require_memory(bytes, "the result");
  return py::array_t<T>(shape);
}

// Allocates an array, stores it in the dict under `name`, and returns its data.
template <class T>
T* add_array(py::dict& arrays, const char* name, const std::vector<py::ssize_t>& shape) {
  auto array = allocate<T>(shape);
  arrays[name] = array;
  return array.mutable_data();
}

// The largest number of threads, where -1 means all cores. If it is absent, OMP_NUM_THREADS
// decides, or else all cores are used.
using Workers = std::optional<int>;

// Runs `work` as a job, without the GIL. Signals are still handled, and `progress`, which is a
// callable or None, receives the fraction that is done.
void run(Workers workers, const py::object& progress, const std::function<void()>& work);

void bind_arma(py::module_& module);
void bind_compare(py::module_& module);
void bind_cycle(py::module_& module);
void bind_engine(py::module_& module);
void bind_fit(py::module_& module);
void bind_forecast(py::module_& module);
void bind_mvn(py::module_& module);
void bind_spectrum(py::module_& module);

}  // namespace tsextend
