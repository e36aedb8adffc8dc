// An ARMA model as the user gives it, with the signs that R uses:
//
//   y_t - mean = sum ar_i (y_(t-i) - mean) + e_t + sum ma_j e_(t-j),   e_t ~ N(0, errorvar).
#pragma once

#include <vector>

namespace tsextend {

struct Model {
  std::vector<double> ar;
  std::vector<double> ma;
  double mean = 0;
  double errorvar = 1;
};

}  // namespace tsextend
