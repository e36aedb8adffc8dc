// The conversions that the bindings of all permutation tests share.
#pragma once

#include "bindings/convert.hpp"
#include "engine/run/engine.hpp"

namespace tsextend {

DrawOptions to_draw_options(const py::handle& draws);

// Builds the dict of arrays that a test returns. It starts with the outputs of the permutation
// engine.
class CountArrays {
 public:
  // `own_bytes` is the memory that the statistic's own outputs will take for each series.
  CountArrays(Index series, const DrawOptions& options, Index own_bytes);

  template <class T>
  T* add(const char* name, const std::vector<py::ssize_t>& shape) {
    return add_array<T>(arrays_, name, shape);
  }

  py::dict& dict() { return arrays_; }
  const CountOutputs& outputs() const { return outputs_; }

  // Cuts the null distribution down to the draws that were kept.
  py::dict finish(Index kept);

 private:
  py::dict arrays_;
  CountOutputs outputs_{};
};

}  // namespace tsextend
