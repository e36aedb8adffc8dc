// Defines the extension module, which is the same at every SIMD level.
#include <exception>
#include <new>
#include <stdexcept>
#include <utility>

#include "base/system/processor.hpp"
#include "bindings/convert.hpp"

namespace {

namespace py = pybind11;

// One Python class serves all levels, so that a pickled error opens on any machine.
py::object too_large_type() { return py::module_::import("tsextend._errors").attr("TooLarge"); }

// The standard exceptions are translated here too. pybind11 leaves them to the first module that
// was loaded, which cannot recognise them if each module has its own copy of the C++ library.
void translate(std::exception_ptr error) {
  try {
    if (error) std::rethrow_exception(std::move(error));
  } catch (const tsextend::TooLarge& too_large) {
    py::set_error(too_large_type(), too_large.what());
  } catch (const std::invalid_argument& invalid) {
    py::set_error(PyExc_ValueError, invalid.what());
  } catch (const std::bad_alloc& failure) {
    py::set_error(PyExc_MemoryError, failure.what());
  } catch (const py::builtin_exception& builtin) {
    builtin.set_error();
  }
}

py::list bound_find_fill_values(const py::array& x, bool limits, tsextend::Workers workers) {
  const tsextend::SeriesView view = tsextend::to_view("x", x);
  std::vector<tsextend::FillValue> found;
  const auto search = [&] { found = tsextend::find_fill_values(view, limits); };
  // A short search is over sooner than a job is set up.
  if (x.size() < 10'000) {
    search();
  } else {
    tsextend::run(workers, py::none(), search);
  }
  return tsextend::to_list(found);
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  // Older pickles look for the exception class in this module.
  module.attr("TooLarge") = too_large_type();
  py::register_local_exception_translator(&translate);
  module.def("supported_levels", &tsextend::supported_levels);
  module.def("number_series_from", &tsextend::number_series_from);
  module.def("require_memory", &tsextend::require_memory);
  module.def("find_fill_values", &bound_find_fill_values);
  tsextend::bind_arma(module);
  tsextend::bind_compare(module);
  tsextend::bind_cycle(module);
  tsextend::bind_engine(module);
  tsextend::bind_fit(module);
  tsextend::bind_forecast(module);
  tsextend::bind_mvn(module);
  tsextend::bind_spectrum(module);
}
