#include "base/series/view.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <stdexcept>
#include <utility>

#include "base/simd/lanes.hpp"

namespace tsextend {
namespace {

struct Half {
  std::uint16_t bits;

  explicit operator double() const {
    const int exponent = (bits >> 10) & 31;
    const int fraction = bits & 1023;
    double size =
        exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(fraction + 1024, exponent - 25);
    if (exponent == 31) {
      size = fraction == 0 ? kInfinity : kMissing;
    }
    return (bits >> 15) != 0 ? -size : size;
  }
};

struct Flag {
  std::uint8_t byte;

  explicit operator double() const { return byte != 0 ? 1 : 0; }
};

template <class T, bool Swapped>
void convert(const std::byte* source, Index stride, Index size, double* out) {
  const auto run = [&](auto step) {
    for (Index i = 0; i < size; ++i) {
      auto bytes = load<std::array<std::byte, sizeof(T)>>(source + i * step);
      if constexpr (Swapped) std::ranges::reverse(bytes);
      out[i] = static_cast<double>(load<T>(bytes.data()));
    }
  };
  // A constant stride lets the compiler vectorise.
  if (stride == sizeof(T)) {
    run(std::integral_constant<Index, sizeof(T)>{});
  } else {
    run(stride);
  }
}

// The converter for whichever of the types has this size, or null.
template <class... T>
auto converter_among(int bytes, bool swapped) {
  decltype(&convert<double, false>) found = nullptr;
  ((found = found == nullptr && sizeof(T) == bytes
                ? (swapped ? &convert<T, true> : &convert<T, false>)
                : found),
   ...);
  return found;
}

auto converter(char kind, int bytes, bool swapped) {
  switch (kind) {
    case 'b':
      return converter_among<Flag>(bytes, swapped);
    case 'i':
      return converter_among<std::int8_t, std::int16_t, std::int32_t, std::int64_t>(bytes, swapped);
    case 'u':
      return converter_among<std::uint8_t, std::uint16_t, std::uint32_t, std::uint64_t>(bytes,
                                                                                        swapped);
    case 'f':
    case 'c':
      return converter_among<Half, float, double, long double>(bytes, swapped);
    default:
      return converter_among<Flag>(0, swapped);
  }
}

}  // namespace

std::string briefly(double number, int digits) {
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%.*g", digits, number);
  return text.data();
}

SeriesView::SeriesView(const char* name, const void* data, NumberType type, Axis time,
                       std::vector<Axis> outer)
    : name_(name),
      data_(static_cast<const std::byte*>(data)),
      time_(time),
      outer_(std::move(outer)),
      is_complex_(type.kind == 'c'),
      part_bytes_(is_complex_ ? type.bytes / 2 : type.bytes),
      is_plain_(type.kind == 'f' && type.bytes == 8 && !type.swapped && time.stride == 8),
      convert_(converter(type.kind, part_bytes_, type.swapped)) {
  if (convert_ == nullptr) throw std::invalid_argument(std::string(name) + " is not numeric");
  for (const Axis& axis : outer_) count_ *= axis.size;
  if (!outer_.empty()) series_stride_ = outer_.back().stride;
}

SeriesView::SeriesView(const SeriesView& whole, Index series)
    : name_(whole.name_),
      data_(whole.address(series, 0)),
      time_(whole.time_),
      is_complex_(whole.is_complex_),
      part_bytes_(whole.part_bytes_),
      is_plain_(whole.is_plain_),
      convert_(whole.convert_),
      first_number_(whole.number(series)),
      is_from_batch_(true) {}

SeriesView SeriesView::only(Index series) const { return {*this, series}; }

std::string SeriesView::index_of(Index series) const {
  if (outer_.size() < 2) return std::to_string(number(series));
  std::string index = "(";
  Index inner = count_;
  for (const Axis& axis : outer_) {
    inner /= axis.size;
    index += std::to_string(series / inner % axis.size);
    index += &axis == &outer_.back() ? ")" : ", ";
  }
  return index;
}

bool SeriesView::is_repeated() const {
  return std::ranges::all_of(outer_, [](Axis axis) { return axis.size == 1 || axis.stride == 0; });
}

Index SeriesView::offset_among_axes(Index series) const {
  Index offset = 0;
  for (auto axis = outer_.rbegin(); axis != outer_.rend(); ++axis) {
    offset += series % axis->size * axis->stride;
    series /= axis->size;
  }
  return offset;
}

void SeriesView::copy(Index series, Index start, Index size, double* out, int part) const {
  convert_(address(series, start) + Index{part} * part_bytes_, time_.stride, size, out);
}

std::string SeriesView::describe(Index series, Index position) const {
  std::string place = "position " + std::to_string(position);
  if (is_from_batch_ || (count_ == 1 && first_number_ > 0) || !is_repeated())
    place += " of series " + std::to_string(number(series));
  return place;
}

void SeriesView::require_no_infinity(Index series, Index start, Index size,
                                     const double* values) const {
  const double* found = std::find_if(values, values + size, [](double x) { return std::isinf(x); });
  if (found == values + size) return;
  throw std::invalid_argument(std::string(name_) + " has an infinite value (" +
                              (*found > 0 ? "inf" : "-inf") + ") at " +
                              describe(series, start + (found - values)) +
                              "; values must be finite, with NaN for a missing one");
}

}  // namespace tsextend
