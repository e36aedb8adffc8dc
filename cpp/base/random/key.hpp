// The seed of a job. Every random stream is named by a key and a number.
#pragma once

#include <array>
#include <cstdint>

namespace tsextend {

using Key = std::array<std::uint64_t, 4>;

}  // namespace tsextend
