// Transforms real series by a sequence of real passes (see real_pass.hpp). Each pass hands its
// columns to a complex FFT, and its wrapped series to the next pass. The last wrapped series has
// one or two values. Their sum is frequency 0, and the difference of two is the Nyquist term.
#include <algorithm>
#include <utility>

#include "base/runtime/parallel.hpp"
#include "fft/real_pass.hpp"
#include "fft/transform.hpp"

namespace tsextend {
namespace {

// Returns the times of a pass's input, in the order in which the pass reads them.
Times input_times(const Split& split, const Times& column_times) {
  Times times(split.length());
  polling_for(split.stride, [&](Index j) {
    for (Index u = 0; u < split.radix; ++u)
      times[j * split.radix + u] = split.time(u, column_times[j]);
  });
  return times;
}

// Returns, for each time of a pass's wrapped series, the offset at which the pass writes it.
Times wrapped_offsets(const Split& split, const Times& column_times) {
  const Index length = wrapped_length(split);
  const Index each = length / split.stride;
  Times offsets(length);
  polling_for(split.stride, [&](Index j) {
    for (Index u = 0; u < each; ++u) {
      offsets[split.time(u, column_times[j]) % length] = (j * each + u) * PermutedRows::kStep;
    }
  });
  return offsets;
}

class RealTransform final : public Transform {
 public:
  RealTransform(Index length, Planner& planner) : is_even_(length % 2 == 0) {
    times_ = {0, 1};
    vectors_ = std::max<Index>(vectors_for(length), planner.real(length).radix > kMaxRadix ? 2 : 1);
    slot_count_ = length / 2 + 1;
    scratch_ = vectors_ * slot_count_;
    // The first slots hold frequency 0 and any Nyquist term.
    Index start = 2 - length % 2;
    Index scratch_size = 0;
    double wrapped_roundings = 0;  // the roundings that the wrapped series has met so far
    while (length > 2) {
      const Index radix = planner.real(length).radix;
      const Split split{radix, length / radix};
      LaneFft columns(split.stride, planner);
      std::unique_ptr<RealPass> pass = make_real_pass(split, columns.times());
      Times inputs = input_times(split, columns.times());
      if (stages_.empty()) {
        times_ = std::move(inputs);
      } else {
        for (std::uint32_t& input : inputs) input = stages_.back().offsets[input];
        stages_.back().offsets = std::move(inputs);
      }
      Times offsets = wrapped_offsets(split, columns.times());

      wrapped_roundings += real_butterfly_roundings(radix);
      const double twiddle_roundings = split.is_twiddled ? kTwiddleRoundings : 0;
      roundings_ =
          std::max(roundings_, wrapped_roundings + twiddle_roundings + columns.roundings());
      scratch_size = std::max({scratch_size, pass->scratch_size(), columns.scratch_size()});
      const Index size = (radix - 1) / 2 * split.stride;
      length = wrapped_length(split);
      stages_.push_back(
          {std::move(columns), std::move(pass), start, size, scratch_, std::move(offsets)});
      start += size;
      scratch_ += ceil_div(vectors_ * length, 2);
    }
    // Frequency 0 and the Nyquist term take one more addition.
    roundings_ = std::max(roundings_, wrapped_roundings + 1);
    work_size_ = scratch_ + scratch_size;
  }

  void largest(const PermutedSeries& view, FloatsPair* work, Floats* out) const override {
    for (Index first = 0; first < view.real.vectors; first += vectors_, out += vectors_) {
      PermutedView rows = view.real.part(first, vectors_);
      for (Index i = 0; i < rows.vectors; ++i) out[i] = Floats{};
      for (const Stage& stage : stages_) {
        rows = run_pass(stage, rows, work, stage.size, work);
        stage.columns.largest({work, stage.size, rows.vectors}, work + scratch_, out);
      }
      for (Index i = 0; i < rows.vectors && is_even_; ++i) {
        const Floats nyquist = rows[i][0] - rows[i][1];
        out[i] = larger(out[i], nyquist * nyquist);
      }
    }
  }

  void forward(const PermutedSeries& view, FloatsPair* work) const override {
    PermutedView rows = view.real;
    for (const Stage& stage : stages_) {
      rows = run_pass(stage, rows, work + stage.start, slot_count_, work);
      for (Index i = 0; i < rows.vectors; ++i) {
        stage.columns.forward(work + i * slot_count_ + stage.start, stage.size, work + scratch_);
      }
    }
    for (Index i = 0; i < rows.vectors; ++i) {
      const PermutedRows last = rows[i];
      work[i * slot_count_] = {is_even_ ? last[0] + last[1] : last[0], Floats{}};
      if (is_even_) work[i * slot_count_ + 1] = {last[0] - last[1], Floats{}};
    }
  }

  Slot slot(Index frequency) const override {
    for (const Stage& stage : stages_) {
      const Split& split = stage.pass->split();
      const Index fold = split.length() / std::ssize(stage.offsets);
      if (frequency % fold == 0) {
        frequency /= fold;
        continue;
      }
      const bool is_mirrored = 2 * (frequency % split.radix) > split.radix;
      if (is_mirrored) frequency = split.length() - frequency;
      const Index column = stage.start + (frequency % split.radix - 1) * split.stride;
      return {column + stage.columns.slot(split.sub_frequency(frequency)), is_mirrored};
    }
    return {frequency};
  }

 private:
  struct Stage {
    LaneFft columns;
    std::unique_ptr<RealPass> pass;
    Index start;    // the first slot of the columns
    Index size;     // the number of values in all the columns
    Index wrapped;  // where the wrapped series starts in the workspace
    Times offsets;  // the offsets of its rows, in the order in which they are read
  };

  // Runs the pass of one stage, and returns its wrapped series.
  TSEXTEND_INLINE PermutedView run_pass(const Stage& stage, const PermutedView& rows,
                                        FloatsPair* columns, Index stride, FloatsPair* work) const {
    Floats* wrapped = &work[stage.wrapped].re;
    stage.pass->forward(rows, {columns, stride, wrapped}, work + scratch_);
    return {{wrapped, stage.offsets.data()}, std::ssize(stage.offsets), rows.vectors};
  }

  bool is_even_;
  std::vector<Stage> stages_;
  Index scratch_;  // where the scratch space starts in the workspace
};

}  // namespace

std::unique_ptr<Transform> make_real_transform(Index length, Planner& planner) {
  return std::make_unique<RealTransform>(length, planner);
}

}  // namespace tsextend
