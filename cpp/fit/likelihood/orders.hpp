// The orders of an ARMA model.
#pragma once

#include "base/index.hpp"

namespace tsextend {

// The largest p + q that a user may ask for. A search at this order already takes minutes.
inline constexpr Index kMaxFitOrder = 40;

struct Orders {
  Index size() const { return p + q; }
  bool operator==(const Orders&) const = default;

  Index p;
  Index q;
};

}  // namespace tsextend
