// Generalised least squares on the baseline and a cycle, with a different noise model and a
// different frequency in each lane. The whitened columns are made orthonormal by the Gram-Schmidt
// method, as Whitening and SinusoidBasis do for one noise model.
#pragma once

#include <array>
#include <vector>

#include "cycle/model/design.hpp"

namespace tsextend {

class LaneRegression {
 public:
  // Copies a whitening with one component into each lane, together with its baseline.
  void gather(const Design& design, const std::array<const Whitening*, kDoubleLanes>& whitenings);

  // Whitens the baseline, after the caller has set `filter`. Returns log det(X' C^-1 X).
  Doubles fit_baseline(const Design& design);

  // Writes the whitened residuals of y on the baseline, and returns the sum of their squares.
  Doubles baseline_residuals(const Doubles* y, Doubles* z) const;

  struct CycleTerms {
    Doubles squares;  // of the residuals that are left
    Doubles rank;
    Doubles log_det;  // of the Gram matrix of the columns that were kept
  };

  // Takes a cycle off such residuals. `columns` comes from write_cycle_columns().
  CycleTerms remove_cycle(const std::vector<Doubles>& columns, Doubles* z);

  InnovationsFilter<Doubles> filter;

 private:
  Doubles* layer(Index number) { return &baseline_[number * filter.size()]; }
  void remove_layers(Index layers, Doubles* z) const;

  const Design* design_ = nullptr;
  std::vector<Doubles> baseline_;  // by layer and value
  std::vector<Doubles> cycle_;     // by column and value
};

// Writes a cosine and a sine for each harmonic of each lane's frequency, by column and value.
void write_cycle_columns(const Design& design, Doubles frequencies, std::vector<Doubles>& out);

}  // namespace tsextend
