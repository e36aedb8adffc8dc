#include "bindings/engine.hpp"

#include <algorithm>

#include "engine/rare/tail.hpp"
#include "engine/run/stopping.hpp"

namespace tsextend {

DrawOptions to_draw_options(const py::handle& draws) {
  return {.key = field<Key>(draws, "key"),
          .sims = field<Index>(draws, "sims"),
          .stop_after = field<std::optional<Index>>(draws, "stop_after"),
          .begin = field<Index>(draws, "begin"),
          .end = field<Index>(draws, "end"),
          .kept = field<Index>(draws, "kept"),
          .refine = field<bool>(draws, "refine")};
}

CountArrays::CountArrays(Index series, const DrawOptions& options, Index own_bytes) {
  // The engine's outputs take about 56 bytes for each series, and Python's p-values as much again.
  require_memory(static_cast<double>(series) * static_cast<double>(112 + own_bytes), "the result");
  const Index room = std::min(options.kept, options.end - options.begin);
  outputs_ = {.statistic = add<double>("statistic", {series}),
              .total = add<Index>("total", {series}),
              .exact = add<bool>("exact", {series}),
              .draws = add<Index>("draws", {series}),
              .exceedances = add<Index>("exceedances", {series}),
              .estimate = add<double>("estimate", {series}),
              .estimate_error = add<double>("estimate_error", {series}),
              .null_distribution = std::span(add<double>("null_distribution", {room}), room)};
}

py::dict CountArrays::finish(Index kept) {
  arrays_["null_distribution"].cast<py::array>().resize({kept}, false);
  return arrays_;
}

void bind_engine(py::module_& module) {
  module.attr("BLOCK_SIZE") = kBlockSize;
  module.attr("FEW_EXCEEDANCES") = kFewExceedances;
  module.attr("LEAST_PVALUE") = kLeastPValue;
  const auto make = [](const py::handle& draws, Index total, bool is_enumerated) {
    return Count(to_draw_options(draws), total, is_enumerated);
  };
  const auto wanted = [](const Count& count) {
    return count.may_stop() ? std::optional(count.wanted()) : std::nullopt;
  };
  const auto add = [](Count& count, std::optional<Index> was_wanted, Index draws, Index found) {
    return count.add({was_wanted.value_or(kNeverStops), draws, found});
  };
  // The class is local to the module, because every SIMD level's module defines it.
  py::class_<Count>(module, "Count", py::module_local())
      .def(py::init(make))
      .def_property_readonly("draws", &Count::draws)
      .def_property_readonly("exceedances", &Count::exceedances)
      .def_property_readonly("end", &Count::end)
      .def_property_readonly("is_finished", &Count::is_finished)
      .def_property_readonly("is_rare", &Count::is_rare)
      .def_property_readonly("wanted", wanted)
      .def("round_end", &Count::round_end)
      .def("add", add);
}

}  // namespace tsextend
