// The type 1 NUFFT (see spreading.hpp) in single precision, with a different draw in each lane. It
// gives the sums of c_t exp(2 pi i k f t), for a harmonic k, over an even grid of frequencies f, a
// chunk of the grid at a time.
//
// If the grid is oversampled, the times reach only a fraction of the cells. So the values are
// spread onto just those cells, and the first stage of the FFT is applied to them alone. That stage
// is a decimation in frequency by 4, which leaves four FFTs of a quarter of the length.
#pragma once

#include <cstdint>
#include <vector>

#include "base/simd/permuted_view.hpp"
#include "cycle/model/design.hpp"
#include "fft/lane_fft.hpp"
#include "fft/twiddle.hpp"

namespace tsextend {

// The number of cells for each frequency of a chunk. The finer choice costs a third more, and
// magnifies errors a third as much.
enum class CellDensity : std::uint8_t { kOneAndAHalf, kTwice };

// The length of the FFT, and the number of frequencies that one FFT serves.
struct NufftShape {
  Index cells;
  Index chunk;
  double cost;  // in vector operations, for all chunks
};

// Returns the cheapest shape for this many simultaneous transforms, which together read `values`
// values.
NufftShape plan_nufft(Index frequencies, Index transforms, Index values, CellDensity density);

// All threads may share one object.
class LaneNufft {
 public:
  // Prepares for k = 1, ..., `multiples`.
  LaneNufft(const Design& design, Index multiples, const NufftShape& shape, Planner&& planner = {});

  Index chunk() const { return chunk_; }
  Index cells() const { return kParts * fft_.length(); }
  Index scratch_size() const { return std::max(fft_.scratch_size(), cells() + 2 * Index{kTaps}); }

  // Transforms the values in `support`, which must be a union of groups, at k = multiple + 1.
  void transform(Index chunk, Index multiple, PermutedRows values, IndexRange support,
                 FloatsPair* cells, FloatsPair* scratch) const;

  // Sum i of the chunk is gain(i) x cells[slot(i)].
  const std::uint32_t* slots() const { return slots_.data(); }
  float gain(Index i) const { return gains_[i]; }

  // No cell is off by more than this times the sum of |c_t|.
  double error() const { return error_; }

 private:
  static constexpr int kTaps = 8;
  static constexpr int kParts = 4;

  // A run is a sequence of values with the same first cell, whose contributions are summed in
  // registers.
  struct Run {
    std::uint32_t end;
    std::int32_t cell;  // counted from the first cell that any value reaches
  };

  // A move takes one cell to its position in the input of each of the four FFTs.
  struct Move {
    std::uint32_t cell;
    std::uint32_t position;
    std::array<Twiddle, kParts - 1> twiddles;
  };

  // What is precomputed for one k.
  struct Multiple {
    std::vector<std::array<float, kTaps>> taps;
    Index reached = 0;  // the number of cells that are reached, after which comes a cell of zeros
    // one that writes each position, in order, and then those that add to one
    std::vector<Move> moves;
    std::vector<Run> runs;
    // exp(2 pi i k f t) at the centre f of a chunk, by chunk and value
    std::vector<Twiddle> shifts;
  };

  // Returns the number of the first cell that is reached.
  Index plan_runs(const Design& design, double k, Multiple& own);
  void plan_moves(Index first_cell, Multiple& own) const;
  void plan_shifts(const Design& design, double k, Multiple& own) const;
  static void spread(const Multiple& own, const Twiddle* shifts, PermutedRows values,
                     IndexRange support, FloatsPair* cells);

  LaneFft fft_;
  Index chunk_;
  Index size_;
  std::vector<Multiple> multiples_;
  std::vector<std::uint32_t> slots_;
  std::vector<float> gains_;
  double error_ = 0;
};

}  // namespace tsextend
