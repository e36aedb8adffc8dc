// Tests that random streams with the same key do not overlap.
#include <set>

#include "base/random/stream.hpp"
#include "support.hpp"

namespace tsextend::testing {
namespace {

TEST_CASE("no two purposes or numbers share a word") {
  std::set<std::uint64_t> words;
  for (const Purpose purpose :
       {Purpose::kPaths, Purpose::kShortPermutations, Purpose::kLongPermutations,
        Purpose::kBoxReplicates, Purpose::kBoxExits, Purpose::kSplitting, Purpose::kGreedySearch,
        Purpose::kFitStarts}) {
    for (std::uint64_t number = 0; number < 1000; ++number) {
      const auto draw = RandomStream(kKey, purpose, number).next();
      for (const auto word : std::bit_cast<std::array<std::uint64_t, 8>>(draw)) words.insert(word);
    }
  }
  CHECK(words.size() == 8 * 1000 * 8);
}

}  // namespace
}  // namespace tsextend::testing
