// Binds the cycle test, and the search for several cycles.
#include "bindings/cycle.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "cycle/find_cycles.hpp"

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
                             Check{"outlier", &CycleChecks::outlier},
                             Check{"multiple", &CycleChecks::multiple},
                             Check{"trend_power", &CycleChecks::trend_power}};

// These share one table, since a short call would spend much of its time on making arrays.
void add_notes(Index count, py::dict& arrays, CycleOutputs& out) {
  constexpr auto kWidth = std::ssize(kOfNotes) + std::ssize(kChecks);
  auto* column = add_array<double>(arrays, "for_notes", {count, kWidth});
  for (const auto& [name, member] : kOfNotes) out.fields.push_back({member, column++, kWidth});
  for (const auto& [name, member] : kChecks) out.checks.push_back({member, column++, kWidth});
}

void add_copy(py::dict& arrays, const char* name, std::span<const double> values) {
  std::ranges::copy(values, add_array<double>(arrays, name, {std::ssize(values)}));
}

void add_curve(const CycleCurve& curve, py::dict& arrays) {
  add_copy(arrays, "frequencies", curve.frequencies);
  add_copy(arrays, "power", curve.power);
  add_fitted_curve(curve.fitted, arrays);
}

py::dict bound_cycle_test(const py::array& x, const py::handle& covariates,
                          const py::handle& search, const py::handle& settings, bool wants_curve,
                          const py::object& progress) {
  const CycleViews views(x, covariates);
  const CycleInput input = views.input();
  const CycleOptions options = to_cycle_options(search);
  const DrawOptions draws = to_draw_options(settings);
  const Index count = input.x->count();
  CountArrays arrays(count, draws, 2 * sizeof(CycleFit));
  CycleOutputs out;
  for (const auto& [name, member] : kEstimates)
    out.fields.push_back({member, arrays.add<double>(name, {count}), 1});
  if (options.has_notes) add_notes(count, arrays.dict(), out);
  out.failures = arrays.add<std::uint8_t>("failure_reason", {count});
  CycleCurve curve;
  if (wants_curve) out.curve = &curve;
  Index kept = 0;
  run(field<Workers>(settings, "workers"), progress,
      [&] { kept = cycle_test(input, options, draws, out, arrays.outputs()); });
  if (wants_curve) add_curve(curve, arrays.dict());
  return arrays.finish(kept);
}

std::pair<Index, double> bound_cycle_work(const py::array& x, const py::handle& covariates,
                                          const py::handle& search) {
  const CycleViews views(x, covariates);
  const CycleOptions options = to_cycle_options(search);
  CycleWork work{};
  run(1, py::none(), [&] { work = cycle_work(views.input(), options); });
  return {work.trials, work.nanoseconds_per_draw};
}

constexpr std::array kOfFoundCycles{Field{"frequency", &CycleFit::frequency},
                                    Field{"amplitude", &CycleFit::amplitude},
                                    Field{"peak_time", &CycleFit::peak_time},
                                    Field{"period_se", &CycleFit::period_error},
                                    Field{"amplitude_se", &CycleFit::amplitude_error},
                                    Field{"peak_time_se", &CycleFit::peak_time_error},
                                    Field{"rival", &CycleFit::rival}};

SearchOutputs add_search_outputs(Index count, Index max_cycles, py::dict& arrays) {
  require_memory(static_cast<double>(count) * static_cast<double>(400 + 150 * max_cycles),
                 "the result");
  const auto filled = [&]<class T>(const char* name, Index width, T value) {
    T* data = width == 0 ? add_array<T>(arrays, name, {count})
                         : add_array<T>(arrays, name, {count, width});
    std::fill_n(data, count * std::max<Index>(width, 1), value);
    return data;
  };
  SearchOutputs out{.last_step = {},
                    .count = filled("count", 0, Index{}),
                    .next_pvalue = filled("next_pvalue", 0, kMissing),
                    .end = filled("end", 0, std::uint8_t{}),
                    .may_be_red_noise = filled("may_be_red_noise", 0, false),
                    .cycles = {},
                    .pvalue = filled("pvalue", max_cycles, kMissing),
                    .relation = filled("relation", max_cycles, std::uint8_t{}),
                    .related_cycle = filled("related_cycle", max_cycles, Index{}),
                    .multiple = filled("multiple", max_cycles, Index{})};
  add_notes(count, arrays, out.last_step);
  out.last_step.fields.push_back({&CycleFit::observed, filled("observed", 0, kMissing), 1});
  out.last_step.failures = filled("failure_reason", 0, std::uint8_t{});
  for (const auto& [name, member] : kOfFoundCycles)
    out.cycles.fields.push_back({member, filled(name, max_cycles, kMissing), 1});
  out.cycles.checks.push_back(
      {&CycleChecks::groups_score, filled("groups_score", max_cycles, kMissing), 1});
  return out;
}

py::dict bound_find_cycles(const py::array& x, const py::handle& covariates,
                           const py::handle& search, const py::handle& stopping,
                           const py::handle& settings, bool wants_curve,
                           const py::object& progress) {
  const CycleViews views(x, covariates);
  const CycleInput input = views.input();
  const CycleOptions options = to_cycle_options(search);
  const SearchOptions limits{field<Index>(stopping, "max_cycles"),
                             field<double>(stopping, "alpha")};
  const DrawOptions draws = to_draw_options(settings);
  py::dict arrays;
  SearchOutputs out = add_search_outputs(input.x->count(), limits.max_cycles, arrays);
  CycleCurve curve;
  std::vector<StepCurve> steps;
  if (wants_curve) std::tie(out.curve, out.steps) = std::pair(&curve, &steps);
  run(field<Workers>(settings, "workers"), progress,
      [&] { find_cycles(input, options, limits, draws, out); });
  if (!wants_curve) return arrays;
  add_curve(curve, arrays);
  py::list list;
  for (const StepCurve& step : steps) {
    py::dict own;
    add_copy(own, "power", step.power);
    add_copy(own, "null_distribution", step.null_distribution);
    own["statistic"] = step.statistic;
    own["exact"] = step.is_exact;
    own["draws"] = step.draws;
    list.append(own);
  }
  arrays["steps"] = list;
  return arrays;
}

}  // namespace

void add_fitted_curve(const FittedCurve& fitted, py::dict& arrays) {
  add_copy(arrays, "centre", {&fitted.centre, 1});
  add_copy(arrays, "coefficients", fitted.coefficients);
  add_copy(arrays, "nodes", fitted.nodes);
  add_copy(arrays, "levels", fitted.levels);
  add_copy(arrays, "baselines", fitted.baselines);
  if (fitted.slopes.empty()) return;
  add_copy(arrays, "slopes", fitted.slopes);
  add_copy(arrays, "means", fitted.means);
  add_copy(arrays, "effects", fitted.effects);
}

CycleViews::CycleViews(const py::array& x, const py::handle& covariates, const char* groups_name)
    : x_(to_view("x", x)),
      times_(to_view("times", field<py::array>(covariates, "times"))),
      errors_(to_view("errors", field<std::optional<py::array>>(covariates, "errors"))),
      groups_(to_view(groups_name, field<std::optional<py::array>>(covariates, "groups"))),
      subjects_(to_view("subjects", field<std::optional<py::array>>(covariates, "subjects"))) {
  const auto columns = field<py::tuple>(covariates, "regressors");
  names_.reserve(columns.size());
  for (const py::handle column : columns) {
    names_.push_back(columns.size() == 1 ? "exog"
                                         : "column " + std::to_string(names_.size()) + " of exog");
    regressors_.push_back(to_view(names_.back().c_str(), column.cast<py::array>()));
  }
}

void bind_cycle(py::module_& module) {
  py::list names;
  for (const auto& [name, member] : kOfNotes) names.append(name);
  for (const auto& [name, member] : kChecks) names.append(name);
  module.attr("FOR_NOTES") = names;
  module.def("cycle_test", &bound_cycle_test);
  module.def("find_cycles", &bound_find_cycles);
  module.def("cycle_work", &bound_cycle_work);
}

}  // namespace tsextend
