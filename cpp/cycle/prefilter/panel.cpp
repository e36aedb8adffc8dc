#include "cycle/prefilter/panel.hpp"

#include <algorithm>

namespace tsextend {

void Panel::build(const ColumnSource& source, std::span<const Index> numbers,
                  SinusoidBasis& basis) {
  const Design& design = source.design;
  const Index n = design.size();
  const Index count = design.columns();
  frequencies = std::ssize(numbers);
  columns.resize(frequencies * count, n);
  if (source.has_own_weights) products.resize(frequencies * packed(count, 0), n);
  for (Index first = 0; first < frequencies; first += kDoubleLanes) {
    basis.build(design, design.uniform, frequencies_at(design.trials, numbers.subspan(first)));
    for (Index which = 0; which < std::min<Index>(kDoubleLanes, frequencies - first); ++which) {
      for (Index j = 0; j < count; ++j) {
        const Doubles* column = basis.column(j);
        float* row = columns.row((first + which) * count + j);
        bool is_dropped = true;
        for (Index t = 0; t < n; ++t) {
          row[t * PackedMatrix::kStride] = static_cast<float>(column[t][which]);
          is_dropped = is_dropped && column[t][which] == 0;
        }
        for (Index k = 0; source.has_own_weights && k <= j; ++k) {
          // A dropped column is zero. A diagonal entry of the usual size keeps it from making the
          // system singular.
          const double filler = is_dropped && k == j ? 1 / static_cast<double>(n) : 0;
          row = products.row((first + which) * packed(count, 0) + packed(j, k));
          for (Index t = 0; t < n; ++t) {
            row[t * PackedMatrix::kStride] =
                static_cast<float>(column[t][which] * basis.column(k)[t][which] + filler);
          }
        }
      }
    }
  }
}

}  // namespace tsextend
