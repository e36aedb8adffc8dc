// Names some rows of the endless sample of series that a key defines.
#pragma once

#include "base/index.hpp"
#include "base/random/key.hpp"

namespace tsextend {

struct Sample {
  Key key;
  Index first_row;  // row i of the result is drawn from stream first_row + i
  Index rows;
  Index length;
};

}  // namespace tsextend
