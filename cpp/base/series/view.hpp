// A read-only view of many series in the caller's array, whatever its layout and number type.
// Values are converted as they are read, so no input is ever copied whole.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "base/constants.hpp"
#include "base/index.hpp"

namespace tsextend {

// Formats a number for a message, to this many significant digits.
std::string briefly(double number, int digits = 4);

struct NumberType {
  char kind = 'f';  // as in NumPy: b, i, u, f or c
  int bytes = 8;
  bool swapped = false;
};

struct Axis {
  Index size;
  Index stride;  // in bytes; 0 repeats one value along the axis
};

class SeriesView {
 public:
  // `name` is the argument's, for messages. Series are numbered in C order over `outer`.
  SeriesView(const char* name, const void* data, NumberType type, Axis time,
             std::vector<Axis> outer = {});

  const char* name() const { return name_; }
  Index count() const { return count_; }
  Index length() const { return time_.size; }
  bool is_complex() const { return is_complex_; }

  // Whether all series are the same values in memory.
  bool is_repeated() const;

  // Returns `size` values of one series, from position `start` on. The pointer is into the caller's
  // array if that holds contiguous doubles. Otherwise the values are converted into `scratch`. Part
  // 1 is the imaginary part.
  const double* read(Index series, Index start, Index size, double* scratch, int part = 0) const {
    const std::byte* first = address(series, start);
    if (is_plain_ && std::bit_cast<std::uintptr_t>(first) % alignof(double) == 0) {
      return reinterpret_cast<const double*>(first);
    }
    copy(series, start, size, scratch, part);
    return scratch;
  }

  // Starts to fetch values that will soon be read, if they are contiguous doubles.
  void prefetch(Index series, Index start, Index size) const {
    if (!is_plain_) return;
    const std::byte* first = address(series, start);
    for (Index byte = 0; byte < 8 * size; byte += 64) __builtin_prefetch(first + byte);
  }

  // Does what read() does, but always copies the values into `out`.
  void copy(Index series, Index start, Index size, double* out, int part = 0) const;

  // Returns a view of one series alone. Messages still call that series by its number in this view.
  SeriesView only(Index series) const;

  // Messages number the series from `first` on, which suits a block of a larger batch.
  void number_from(Index first) { first_number_ = first; }
  Index number(Index series) const { return first_number_ + series; }

  // Returns the index that a user would write for a series, such as "12" or "(3, 0)".
  std::string index_of(Index series) const;

  // Returns a phrase for messages, such as "position 3 of series 12".
  std::string describe(Index series, Index position) const;

  // Throws the error for infinite data if these values, read from `start`, hold any.
  void require_no_infinity(Index series, Index start, Index size, const double* values) const;

 private:
  SeriesView(const SeriesView& whole, Index series);

  using Converter = void (*)(const std::byte*, Index stride, Index size, double* out);

  const std::byte* address(Index series, Index position) const {
    const Index offset = outer_.size() > 1 ? offset_among_axes(series) : series * series_stride_;
    return data_ + (offset + position * time_.stride);
  }
  Index offset_among_axes(Index series) const;

  const char* name_;
  const std::byte* data_;
  Axis time_;
  std::vector<Axis> outer_;
  Index count_ = 1;
  Index series_stride_ = 0;
  bool is_complex_;
  int part_bytes_;
  bool is_plain_;
  Converter convert_;
  Index first_number_ = 0;
  bool is_from_batch_ = false;  // whether only() made this view
};

}  // namespace tsextend
