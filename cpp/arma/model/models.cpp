#include "arma/model/models.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace tsextend {
namespace {

void read_coefficients(const SeriesView& view, Index row, std::vector<double>& out) {
  out.resize(view.length());
  const double* values = view.read(row, 0, view.length(), out.data());
  for (Index i = 0; i < view.length(); ++i) out[i] = values[i];
  while (!out.empty() && out.back() == 0) out.pop_back();
}

double read_number(const SeriesView& view, Index row) {
  double scratch = 0;
  return *view.read(row, 0, 1, &scratch);
}

}  // namespace

Index Models::order() const {
  if (!parts_) return std::max(std::ssize(shared_.ar), std::ssize(shared_.ma) + 1);
  return std::max(parts_->ar.length(), parts_->ma.length() + 1);
}

bool Models::read(Index row, Model& model) const {
  if (!parts_) {
    model = shared_;
    return true;
  }
  model.errorvar = read_number(parts_->errorvar, row);
  if (std::isnan(model.errorvar)) return false;
  model.mean = read_number(parts_->mean, row);
  read_coefficients(parts_->ar, row, model.ar);
  read_coefficients(parts_->ma, row, model.ma);
  return true;
}

}  // namespace tsextend
