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
          .shares_times = field<bool>(search, "shares_times")};
}

void add_fits(const std::vector<CycleFit>& fits, CountArrays& arrays) {
  using Field = std::pair<const char*, double CycleFit::*>;
  for (const auto& [name, member] : {Field{"observed", &CycleFit::observed},
                                     Field{"lowest", &CycleFit::lowest},
                                     Field{"highest", &CycleFit::highest},
                                     Field{"trials", &CycleFit::trials},
                                     Field{"frequency", &CycleFit::frequency},
                                     Field{"amplitude", &CycleFit::amplitude},
                                     Field{"peak_time", &CycleFit::peak_time},
                                     Field{"baseline", &CycleFit::baseline},
                                     Field{"period_se", &CycleFit::period_error},
                                     Field{"amplitude_se", &CycleFit::amplitude_error},
                                     Field{"peak_time_se", &CycleFit::peak_time_error},
                                     Field{"timescale", &CycleFit::timescale},
                                     Field{"white_share", &CycleFit::white_share},
                                     Field{"noise_components", &CycleFit::noise_components},
                                     Field{"span", &CycleFit::span},
                                     Field{"rival", &CycleFit::rival},
                                     Field{"variance_inflation", &CycleFit::variance_inflation},
                                     Field{"rank", &CycleFit::rank},
                                     Field{"lattice_step", &CycleFit::lattice_step},
                                     Field{"groups", &CycleFit::groups},
                                     Field{"smallest_group", &CycleFit::smallest_group}}) {
    std::ranges::transform(fits, arrays.add<double>(name, {std::ssize(fits)}), member);
  }
  using Check = std::pair<const char*, double CycleChecks::*>;
  for (const Check& check :
       {Check{"autocorrelation_score", &CycleChecks::autocorrelation_score},
        Check{"red_noise_score", &CycleChecks::red_noise_score},
        Check{"timescales_score", &CycleChecks::timescales_score},
        Check{"replicate_score", &CycleChecks::replicate_score},
        Check{"spread_score", &CycleChecks::spread_score},
        Check{"groups_score", &CycleChecks::groups_score},
        Check{"trend_score", &CycleChecks::trend_score},
        Check{"harmonics_score", &CycleChecks::harmonics_score},
        Check{"multiple_score", &CycleChecks::multiple_score},
        Check{"autocorrelation", &CycleChecks::autocorrelation},
        Check{"degrees", &CycleChecks::degrees}, Check{"multiple", &CycleChecks::multiple},
        Check{"trend_power", &CycleChecks::trend_power}}) {
    std::ranges::transform(fits, arrays.add<double>(check.first, {std::ssize(fits)}),
                           [&](const CycleFit& fit) { return fit.checks.*check.second; });
  }
  std::ranges::transform(
      fits, arrays.add<std::uint8_t>("failure_reason", {std::ssize(fits)}),
      [](const CycleFit& fit) { return static_cast<std::uint8_t>(fit.failure); });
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
  CountArrays arrays(values.count(), draws, 3 * sizeof(CycleFit));
  std::vector<CycleFit> fits(values.count());
  CycleCurve curve;
  Index kept = 0;
  run(field<Workers>(settings, "workers"), progress, [&] {
    kept = cycle_test(input, options, draws, {fits.data(), wants_curve ? &curve : nullptr},
                      arrays.outputs());
  });
  add_fits(fits, arrays);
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
  module.def("cycle_test", &bound_cycle_test);
  module.def("cycle_work", &bound_cycle_work);
}

}  // namespace tsextend
