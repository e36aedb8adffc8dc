// Binds the cycle test.
#include "cycle/cycle.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "bindings/engine.hpp"

namespace tsextend {
namespace {

CycleOptions to_cycle_options(const py::handle& search) {
  return {.frequencies = field<std::vector<double>>(search, "frequencies"),
          .period_range = field<std::optional<std::pair<double, double>>>(search, "period_range"),
          .oversample = field<double>(search, "oversample"),
          .harmonics = field<Index>(search, "harmonics"),
          .trend = field<Index>(search, "trend"),
          .ranks = field<bool>(search, "ranks"),
          .is_red = field<bool>(search, "is_red"),
          .is_tested = field<bool>(search, "is_tested"),
          .has_notes = field<bool>(search, "has_notes"),
          .shares_times = field<bool>(search, "shares_times")};
}

using Field = std::pair<const char*, double CycleFit::*>;
using Check = std::pair<const char*, double CycleChecks::*>;

constexpr std::array kEstimates{Field{"observed", &CycleFit::observed},
                                Field{"rank", &CycleFit::rank},
                                Field{"frequency", &CycleFit::frequency},
                                Field{"amplitude", &CycleFit::amplitude},
                                Field{"peak_time", &CycleFit::peak_time},
                                Field{"baseline", &CycleFit::baseline},
                                Field{"period_se", &CycleFit::period_error},
                                Field{"amplitude_se", &CycleFit::amplitude_error},
                                Field{"peak_time_se", &CycleFit::peak_time_error},
                                Field{"timescale", &CycleFit::timescale},
                                Field{"white_share", &CycleFit::white_share}};
constexpr std::array kOfNotes{Field{"lowest", &CycleFit::lowest},
                              Field{"highest", &CycleFit::highest},
                              Field{"trials", &CycleFit::trials},
                              Field{"noise_components", &CycleFit::noise_components},
                              Field{"span", &CycleFit::span},
                              Field{"rival", &CycleFit::rival},
                              Field{"variance_inflation", &CycleFit::variance_inflation},
                              Field{"lattice_step", &CycleFit::lattice_step},
                              Field{"groups", &CycleFit::groups},
                              Field{"smallest_group", &CycleFit::smallest_group}};
constexpr std::array kChecks{Check{"autocorrelation_score", &CycleChecks::autocorrelation_score},
                             Check{"red_noise_score", &CycleChecks::red_noise_score},
                             Check{"timescales_score", &CycleChecks::timescales_score},
                             Check{"replicate_score", &CycleChecks::replicate_score},
                             Check{"spread_score", &CycleChecks::spread_score},
                             Check{"groups_score", &CycleChecks::groups_score},
                             Check{"trend_score", &CycleChecks::trend_score},
                             Check{"harmonics_score", &CycleChecks::harmonics_score},
                             Check{"multiple_score", &CycleChecks::multiple_score},
                             Check{"autocorrelation", &CycleChecks::autocorrelation},
                             Check{"degrees", &CycleChecks::degrees},
                             Check{"multiple", &CycleChecks::multiple},
                             Check{"trend_power", &CycleChecks::trend_power}};

CycleOutputs add_outputs(Index count, const CycleOptions& options, CountArrays& arrays) {
  CycleOutputs out;
  for (const auto& [name, member] : kEstimates)
    out.fields.push_back({member, arrays.add<double>(name, {count}), 1});
  if (options.has_notes) {
    // These share one table, since a short call would spend much of its time on making arrays.
    constexpr auto kWidth = std::ssize(kOfNotes) + std::ssize(kChecks);
    auto* column = arrays.add<double>("for_notes", {count, kWidth});
    for (const auto& [name, member] : kOfNotes) out.fields.push_back({member, column++, kWidth});
    for (const auto& [name, member] : kChecks) out.checks.push_back({member, column++, kWidth});
  }
  out.failures = arrays.add<std::uint8_t>("failure_reason", {count});
  return out;
}

void add_curve(const CycleCurve& curve, CountArrays& arrays) {
  const auto add = [&](const char* name, const std::vector<double>& values) {
    std::ranges::copy(values, arrays.add<double>(name, {std::ssize(values)}));
  };
  add("frequencies", curve.frequencies);
  add("power", curve.power);
  add("centre", {curve.centre});
  add("coefficients", curve.coefficients);
  add("nodes", curve.nodes);
  add("levels", curve.levels);
  add("baselines", curve.baselines);
}

py::dict bound_cycle_test(const py::array& x, const py::array& times,
                          const std::optional<py::array>& errors,
                          const std::optional<py::array>& groups, const py::handle& search,
                          const py::handle& settings, bool wants_curve,
                          const py::object& progress) {
  const SeriesView values = to_view("x", x);
  const SeriesView times_view = to_view("times", times);
  const std::optional<SeriesView> errors_view = to_view("errors", errors);
  const std::optional<SeriesView> groups_view = to_view("groups", groups);
  const CycleInput input{&values, &times_view, or_null(errors_view), or_null(groups_view)};
  const CycleOptions options = to_cycle_options(search);
  const DrawOptions draws = to_draw_options(settings);
  CountArrays arrays(values.count(), draws, 2 * sizeof(CycleFit));
  CycleOutputs out = add_outputs(values.count(), options, arrays);
  CycleCurve curve;
  if (wants_curve) out.curve = &curve;
  Index kept = 0;
  run(field<Workers>(settings, "workers"), progress,
      [&] { kept = cycle_test(input, options, draws, out, arrays.outputs()); });
  if (wants_curve) add_curve(curve, arrays);
  return arrays.finish(kept);
}

std::pair<Index, double> bound_cycle_work(const py::array& x, const py::array& times,
                                          bool has_errors, const py::handle& search) {
  const SeriesView values = to_view("x", x);
  const SeriesView times_view = to_view("times", times);
  const CycleOptions options = to_cycle_options(search);
  CycleWork work{};
  run(1, py::none(),
      [&] { work = cycle_work({&values, &times_view, has_errors ? &values : nullptr}, options); });
  return {work.trials, work.nanoseconds_per_draw};
}

}  // namespace

void bind_cycle(py::module_& module) {
  py::list names;
  for (const auto& [name, member] : kOfNotes) names.append(name);
  for (const auto& [name, member] : kChecks) names.append(name);
  module.attr("FOR_NOTES") = names;
  module.def("cycle_test", &bound_cycle_test);
  module.def("cycle_work", &bound_cycle_work);
}

}  // namespace tsextend
