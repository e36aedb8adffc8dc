// The interface by which the permutation engine sees a test statistic. Large values are the
// significant ones.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "engine/permute/permutations.hpp"
#include "engine/rare/terms.hpp"

namespace tsextend {

// Which arrangements an enumeration may skip.
enum class Symmetry : std::uint8_t {
  kNone,
  kRotations,      // all rotations of an arrangement tie
  kNotEnumerable,  // no permutation reproduces the series, as when a noise model is refitted
};

// The statistic of a series as it was given.
struct Observed {
  Index size;  // the number of values that are permuted
  double value;
  double tolerance;  // a draw that is at most this much lower is a tie
  Symmetry symmetry = Symmetry::kNone;

  // If values move only within exchangeability blocks, this is the number of arrangements. In an
  // enumeration, the statistic must then construct each arrangement from its number.
  std::optional<double> own_arrangements = std::nullopt;

  // Series with the same key can share a table (see table.hpp). One with no key cannot be in any.
  const void* table_key = nullptr;
};

// One series of a table. A draw is surely an exceedance if the prefilter's result is above `upper`,
// and surely none if it is below `lower`.
struct TableRow {
  // The thresholds are given by their square roots. Squaring them rounds outwards.
  TableRow(const float* values, double root_of_lower, double root_of_upper)
      : values(values),
        lower(static_cast<float>(root_of_lower * std::abs(root_of_lower) * (1 - 0x1p-22))),
        upper(static_cast<float>(root_of_upper * root_of_upper * (1 + 0x1p-22))) {}

  const float* values;
  float lower;
  float upper;
};

// The prefilter of the series that share one key, with a different series in each lane.
class TablePrefilter {
 public:
  virtual ~TablePrefilter() = default;

  virtual TableRow row(Index slot, const Observed& observed) const = 0;
  // Returns the position of a draw that each row of the input must hold.
  virtual std::span<const std::uint32_t> positions() const = 0;
  // Receives the tile of each new table, in which vector v starts at tile[v x size].
  virtual void load(const Floats* /*tile*/, Index /*vectors*/) {}
  // May reorder the offsets of the rows that one draw reads, as exchangeability blocks require.
  virtual void arrange(std::uint32_t* /*offsets*/) {}
  // Writes an increasing function of the statistic for each vector of series, or NaN if single
  // precision cannot give it.
  virtual void largest(const PermutedView& series, Floats* out) = 0;
};

// The tile of a table of longer series would not stay in the cache.
inline constexpr Index kLongestInTable = 256;

// The statistics of a block of draws in single precision, and a bound on the error of each.
struct Estimates {
  alignas(kRandomBytes) std::array<float, kBlockSize> statistic;
  alignas(
      kRandomBytes) std::array<float, kBlockSize> margin;  // NaN or infinite if there is no bound
};

// Computes the statistic. Each thread has its own evaluator. A slot holds one prepared series,
// which any thread may then evaluate.
class Evaluator {
 public:
  virtual ~Evaluator() = default;

  // Puts a series of the batch into a slot. Returns nothing if it cannot be tested.
  virtual std::optional<Observed> prepare(Index series, Index slot) = 0;

  // Estimates at least the first `count` draws of the block in single precision. Returns false if
  // it cannot.
  virtual bool prefilter(Index slot, Permutations& permutations, Index count, Estimates& out) = 0;

  // Computes one draw in double precision, which decides whatever the prefilter leaves in doubt.
  virtual double exact(Index slot, Permutations& permutations, Index lane) = 0;

  // Returns the prefilter for the key of this slot, or null if it has none. It is valid until the
  // next call.
  virtual TablePrefilter* table_prefilter(Index /*slot*/) { return nullptr; }
};

// Rough costs, which shape the schedule and never change a result.
struct Costs {
  double nanoseconds_to_prepare;
  double nanoseconds_per_draw;
  double bytes_per_worker;
  Index bytes_per_slot;
  Index permuted_arrays;  // the number of arrays that the prefilter permutes for each series
};

// A statistic of each series of a batch.
class Statistic {
 public:
  virtual ~Statistic() = default;

  virtual Index series_count() const = 0;
  virtual Costs costs() const = 0;

  // Each run of the engine calls this once, before any evaluator is made.
  virtual void make_slots(Index count) = 0;

  // This is called from several threads at once.
  virtual std::unique_ptr<Evaluator> evaluator() = 0;

  // So is this, for a slot whose p-value gets rare-event sampling.
  virtual std::unique_ptr<Terms> terms(Index slot) = 0;
};

}  // namespace tsextend
