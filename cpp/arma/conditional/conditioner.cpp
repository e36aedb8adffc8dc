#include "arma/conditional/conditioner.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string>

#include "base/runtime/parallel.hpp"

namespace tsextend {
namespace {

// Moves a row by `shift`, and sets it to the given values exactly. Returns whether it stays finite.
bool pass_through(const double* given, const double* shift, Index length, double* row) {
  const auto move = [&]<class V>(Index t, V& sum) TSEXTEND_LAMBDA {
    const V value = load<V>(given + t);
    const V moved = is_missing(value) ? load<V>(row + t) + load<V>(shift + t) : value;
    store(row + t, moved);
    sum += moved * 0.0;  // NaN unless all are finite
  };
  Doubles lanes{};
  double rest = 0;
  Index t = 0;
  for (; t + kDoubleLanes <= length; t += kDoubleLanes) move(t, lanes);
  for (; t < length; ++t) move(t, rest);
  return !any(is_missing(lanes + rest));
}

}  // namespace

Conditioner::Conditioner(const StateSpace& space, const SeriesView& given, const Sample* sample)
    : space_(space),
      given_(given),
      sample_(sample),
      smoother_(space),
      given_values_(Smoother::group_size(given.length()) * given.length()),
      differences_(Smoother::group_size(given.length()) * given.length()) {
  if (given.is_repeated()) {
    repeated_ = read(0, 0);
    set_pattern();
  }
}

// Gives the smoother the current pattern, and decides how to draw. A shifted draw keeps a rounding
// error in proportion to its unconditional size. If some conditional deviation is under 1e-8 of
// that size, it would keep under eight digits, so paths are drawn directly instead. That can happen
// only if the smoother needs extended precision.
void Conditioner::set_pattern() {
  constexpr double kLeastShare = 1e-16;
  smoother_.set_pattern(pattern_);
  process_.reset();
  if (sample_ == nullptr || !smoother_.uses_extended_precision()) return;
  std::vector<double> variances(pattern_.size());
  smoother_.variances(variances.data());
  const double least = kLeastShare * space_.process.variance();
  if (std::ranges::any_of(variances, [least](double v) { return v > 0 && v < least; })) {
    process_.emplace(space_, pattern_);
  }
}

// Replaces a draw by one that is conditional on deviations of zero at the given positions. It uses
// the row's own random stream, and apply() then shifts it like any other.
void Conditioner::redraw(Index series, double* row) const {
  RandomStream stream(sample_->key, Purpose::kPaths, sample_->first_row + series);
  draw_path(process_.value(), stream, row);
  const Process& process = space_.process;
  polling_for(given_.length(),
              [&](Index t) { row[t] = process.mean() + process.scale() * row[t]; });
}

const double* Conditioner::read(Index series, Index row_in_group) {
  const Index m = given_.length();
  const double* values = given_.read(series, 0, m, &given_values_[row_in_group * m]);
  given_.require_no_infinity(series, 0, m, values);
  find_pattern(values, m, pattern_);
  return values;
}

void Conditioner::apply(Index first, Index count, double* rows, double* variances) {
  const Index m = given_.length();
  std::array<const double*, kDoubleLanes> given{};
  std::array<double*, kDoubleLanes> differences{};

  const auto finish = [&](Index begin, Index end) {
    if (begin == end) return;
    smoother_.fill(std::span(differences).subspan(begin, end - begin));
    for (Index i = begin; i < end; ++i) {
      if (!pass_through(given[i], differences[i], m, rows + i * m)) {
        throw std::invalid_argument(std::string(given_.name()) + " of series " +
                                    std::to_string(given_.number(first + i)) +
                                    " is so large that the result overflows; rescale it");
      }
      if (variances == nullptr) continue;
      if (i == begin) {
        smoother_.variances(variances + i * m);
      } else {
        std::copy_n(variances + begin * m, m, variances + i * m);
      }
    }
  };

  Index begin = 0;  // the first of the consecutive rows that have the smoother's pattern
  for (Index i = 0; i < count; ++i) {
    given[i] = repeated_ != nullptr ? repeated_ : read(first + i, i);
    if (repeated_ == nullptr && !smoother_.has_pattern(pattern_)) {
      finish(begin, i);
      begin = i;
      set_pattern();
    }
    if (process_) redraw(first + i, rows + i * m);
    differences[i] = &differences_[i * m];
    polling_for(m, [difference = differences[i], value = given[i], row = rows + i * m](Index t) {
      difference[t] = value[t] - row[t];
    });
  }
  finish(begin, count);
}

}  // namespace tsextend
