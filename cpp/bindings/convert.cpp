#include "bindings/convert.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <utility>

#include "base/runtime/parallel.hpp"
#include "bindings/gil.hpp"

namespace tsextend {
namespace {

// This is called with the GIL held, so that it cannot race with a change to os.environ.
int workers_from_environment() {
  const char* text = std::getenv("OMP_NUM_THREADS");  // NOLINT(concurrency-mt-unsafe)
  return text == nullptr ? 0
                         : static_cast<int>(std::clamp(std::strtol(text, nullptr, 10), 0L, 1024L));
}

thread_local Index first_series = 0;

}  // namespace

void number_series_from(Index first) { first_series = first; }

Model to_model(const py::handle& model) {
  const auto fields = model.cast<py::tuple>();
  return {.ar = fields[0].cast<std::vector<double>>(),
          .ma = fields[1].cast<std::vector<double>>(),
          .mean = fields[2].cast<double>(),
          .errorvar = fields[3].cast<double>()};
}

Models to_models(const py::handle& models) {
  const auto fields = models.cast<py::tuple>();
  if (py::isinstance<py::list>(fields[0])) return to_model(models);
  const auto view = [&](const char* name, int i) {
    return to_view(name, fields[i].cast<py::array>());
  };
  return Models({view("ar", 0), view("ma", 1), view("mean", 2), view("errorvar", 3)});
}

SeriesView to_view(const char* name, const py::array& array) {
  if (array.ndim() == 0) throw py::value_error("a series needs an axis");
  std::vector<Axis> outer;
  for (py::ssize_t axis = 0; axis + 1 < array.ndim(); ++axis) {
    outer.push_back({array.shape(axis), array.strides(axis)});
  }
  const py::dtype dtype = array.dtype();
  const char foreign = std::endian::native == std::endian::little ? '>' : '<';
  const NumberType type{dtype.kind(), static_cast<int>(dtype.itemsize()),
                        dtype.byteorder() == foreign};
  const Axis time{array.shape(array.ndim() - 1), array.strides(array.ndim() - 1)};
  SeriesView view(name, array.data(), type, time, std::move(outer));
  view.number_from(first_series);
  return view;
}

std::optional<SeriesView> to_view(const char* name, const std::optional<py::array>& array) {
  if (!array) return std::nullopt;
  return to_view(name, *array);
}

py::list to_list(const std::vector<FillValue>& found) {
  py::list list;
  for (const auto& [series, position, value] : found)
    list.append(py::make_tuple(series, position, value));
  return list;
}

void run(Workers workers, const py::object& progress, const std::function<void()>& work) {
  const int threads = workers ? *workers : workers_from_environment();
  const ReleasedGil released;
  const Job job(threads, [&](double share) {
    released.with_gil([&] {
      if (PyErr_CheckSignals() != 0) return false;
      if (progress.is_none()) return true;
      PyObject* result = PyObject_CallFunction(progress.ptr(), "d", share);
      const bool succeeded = result != nullptr;
      Py_XDECREF(result);
      return succeeded;
    });
  });
  try {
    work();
  } catch (const std::bad_alloc&) {
    throw TooLarge("the job is too large for the memory that is left; work in smaller pieces");
  }
}

}  // namespace tsextend
