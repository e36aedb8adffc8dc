// Binds the probability that a series stays within limits.
#include "mvn/mvn.hpp"

#include "bindings/convert.hpp"

namespace tsextend {
namespace {

py::tuple bound_log_probability(const py::handle& parameters, const py::array& x,
                                const std::optional<py::array>& lower,
                                const std::optional<py::array>& cond, const py::handle& settings,
                                Workers workers, const py::object& progress) {
  const Models models = to_models(parameters);
  const SeriesView upper_view = to_view("x", x);
  const auto lower_view = to_view("lower", lower);
  const auto given_view = to_view("cond", cond);
  const BoxInput input{&upper_view, or_null(lower_view), or_null(given_view)};
  const BoxOptions options{.key = field<Key>(settings, "key"),
                           .tolerance = field<double>(settings, "tolerance"),
                           .insist = field<bool>(settings, "insist"),
                           .complement = field<bool>(settings, "complement"),
                           .cumulative = field<bool>(settings, "cumulative")};
  std::vector<py::ssize_t> shape{upper_view.count()};
  if (options.cumulative) shape.push_back(upper_view.length());
  auto values = allocate<double>(shape);
  auto errors = allocate<double>(shape);
  double* value = values.mutable_data();
  double* error = errors.mutable_data();
  Index without_free_values = 0;
  run(workers, progress,
      [&] { without_free_values = log_probability(models, input, options, value, error); });
  return py::make_tuple(values, errors, without_free_values);
}

}  // namespace

void bind_mvn(py::module_& module) { module.def("log_probability", &bound_log_probability); }

}  // namespace tsextend
