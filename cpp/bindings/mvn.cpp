#include "mvn/mvn.hpp"

#include <utility>

#include "bindings/convert.hpp"

namespace tsextend {
namespace {

// The fields of BoxOptions.
using BoxArgument = std::tuple<Key, double, bool, std::uint8_t, bool>;

py::tuple bound_log_probability(ModelArgument model, const py::array& x,
                                const std::optional<py::array>& lower,
                                const std::optional<py::array>& cond, const BoxArgument& settings,
                                int workers, const py::object& progress) {
  const SeriesView upper_view = to_view("x", x);
  const auto lower_view = to_view("lower", lower);
  const auto given_view = to_view("cond", cond);
  const BoxInput input{&upper_view, or_null(lower_view), or_null(given_view)};
  const auto& [key, tolerance, insist, ordering, complement] = settings;
  const BoxOptions options{key, tolerance, insist, static_cast<Ordering>(ordering), complement};
  auto values = allocate<double>({upper_view.count()});
  auto errors = allocate<double>({upper_view.count()});
  double* value = values.mutable_data();
  double* error = errors.mutable_data();
  Index without_free_values = 0;
  run(workers, progress, [&] {
    without_free_values = log_probability(to_model(std::move(model)), input, options, value, error);
  });
  return py::make_tuple(values, errors, without_free_values);
}

}  // namespace

void bind_mvn(py::module_& module) {
  module.def("log_probability", &bound_log_probability);
  module.def("truncated_normal", &truncated_normal);
}

}  // namespace tsextend
