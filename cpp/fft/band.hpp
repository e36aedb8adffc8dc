// The range of Fourier indices over which a maximum is taken.
#pragma once

#include "base/index.hpp"

namespace tsextend {

// Both ends are included. Neither is 0, and for a real series neither is above half the length.
struct Band {
  Index size() const { return last - first + 1; }

  Index first;
  Index last;
};

}  // namespace tsextend
