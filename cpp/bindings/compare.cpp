// Binds the comparison of cycles.
#include <array>
#include <utility>

#include "bindings/cycle.hpp"
#include "cycle/compare_cycles.hpp"

namespace tsextend {
namespace {

CompareOptions to_compare_options(const py::handle& model) {
  return {.conditions = field<Index>(model, "conditions"),
          .period = field<double>(model, "period"),
          .harmonics = field<Index>(model, "harmonics"),
          .trend = field<Index>(model, "trend")};
}

using OfCondition = std::pair<const char*, double ConditionEstimates::*>;
constexpr std::array kOfConditions{
    OfCondition{"baseline", &ConditionEstimates::baseline},
    OfCondition{"baseline_se", &ConditionEstimates::baseline_error},
    OfCondition{"amplitude", &ConditionEstimates::amplitude},
    OfCondition{"amplitude_se", &ConditionEstimates::amplitude_error},
    OfCondition{"peak_time", &ConditionEstimates::peak_time},
    OfCondition{"peak_time_se", &ConditionEstimates::peak_time_error},
    OfCondition{"amplitude_change", &ConditionEstimates::amplitude_change},
    OfCondition{"amplitude_change_se", &ConditionEstimates::amplitude_change_error},
    OfCondition{"peak_shift", &ConditionEstimates::peak_shift},
    OfCondition{"peak_shift_se", &ConditionEstimates::peak_shift_error}};

py::dict bound_compare_cycles(const py::array& x, const py::handle& covariates,
                              const py::handle& model, const py::handle& settings, bool wants_curve,
                              const py::object& progress) {
  const CycleViews views(x, covariates, "conditions");
  const CycleInput input = views.input();
  const CompareOptions options = to_compare_options(model);
  const DrawOptions draws = to_draw_options(settings);
  const Index count = input.x->count();
  CountArrays arrays(count, draws, 64 + 88 * options.conditions);
  FittedCurve curve;
  CompareOutputs out{
      .estimates = {},
      .units = arrays.add<Index>("units", {count, options.conditions}),
      .observed = arrays.add<double>("observed", {count}),
      .failure = arrays.add<std::uint8_t>("failure_reason", {count}),
      .failed_condition = arrays.add<Index>("failed_condition", {count}),
      .subjects = arrays.add<Index>("subjects", {count}),
      .cells_left_out = arrays.add<Index>("cells_left_out", {count}),
      .least_degrees = arrays.add<double>("least_degrees", {count}),
      .least_pvalue = arrays.add<double>("least_pvalue", {count}),
      .flips_signs = arrays.add<bool>("flips_signs", {count}),
      .has_confounded_regressor = arrays.add<bool>("has_confounded_regressor", {count}),
      .curve = wants_curve ? &curve : nullptr};
  for (const auto& [name, member] : kOfConditions)
    out.estimates.emplace_back(member, arrays.add<double>(name, {count, options.conditions}));
  Index kept = 0;
  run(field<Workers>(settings, "workers"), progress,
      [&] { kept = compare_cycles(input, options, draws, out, arrays.outputs()); });
  if (wants_curve) add_fitted_curve(curve, arrays.dict());
  return arrays.finish(kept);
}

}  // namespace

void bind_compare(py::module_& module) {
  module.def("compare_cycles", &bound_compare_cycles);
  module.def("comparison_nanoseconds", [](Index length, const py::handle& model) {
    return comparison_nanoseconds(length, to_compare_options(model));
  });
}

}  // namespace tsextend
