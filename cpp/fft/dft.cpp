#include "fft/dft.hpp"

#include <optional>
#include <pocketfft.hpp>

#include "base/runtime/buffer.hpp"
#include "base/runtime/parallel.hpp"
#include "base/simd/dot.hpp"

namespace tsextend {
namespace {

// pocketfft cannot check for an interrupt, and a longer transform can outlast the time within which
// a job must answer one. So it runs on a copy of the data, on a thread that can be abandoned.
constexpr Index kMaxUninterrupted = 1 << 18;

// Up to this length, a product with the matrix of a real transform takes less time than pocketfft
// spends on allocating its scratch space.
constexpr Index kLongestByMatrix = 32;

}  // namespace

struct Dft::Plan {
  std::optional<pocketfft::detail::pocketfft_r<double>> real;
  std::optional<pocketfft::detail::pocketfft_c<double>> complex;
  // The transform of each unit vector, by vector of outputs and then by input. It is empty unless
  // the series is short and real.
  std::vector<Doubles> matrix;

  void make_matrix(Index length) {
    std::vector<Doubles> columns(ceil_div(length, kDoubleLanes) * length);
    for (Index t = 0; t < length; ++t) {
      std::array<double, kLongestByMatrix> unit{};
      unit[t] = 1;
      run(unit.data());
      for (Index k = 0; k < length; k += kDoubleLanes)
        columns[k / kDoubleLanes * length + t] = load<Doubles>(&unit[k]);
    }
    matrix = std::move(columns);
  }

  void multiply(double* data, Index length) const {
    std::array<Doubles, kLongestByMatrix / kDoubleLanes> sums;
    for (Index v = 0; v * kDoubleLanes < length; ++v)
      sums[v] = dot(&matrix[v * length], data, length);
    std::memcpy(data, sums.data(), length * sizeof(double));
  }

  void run(double* data) const {
    if (real) real->exec(data, 1.0, true);
    if (complex)
      complex->exec(reinterpret_cast<pocketfft::detail::cmplx<double>*>(data), 1.0, true);
  }
};

Dft::Dft(Index length, bool is_complex)
    : length_(length), is_complex_(is_complex), plan_(std::make_shared<Plan>()) {
  const auto prepare = [plan = plan_, length, is_complex] {
    if (is_complex) {
      plan->complex.emplace(length);
    } else {
      plan->real.emplace(length);
      if (length <= kLongestByMatrix) plan->make_matrix(length);
    }
  };
  if (length <= kMaxUninterrupted) {
    prepare();
    return;
  }
  // pocketfft pads a length with a large prime factor to twice its size, in several complex arrays,
  // so such a length needs more bytes for each value.
  const bool is_smooth = pocketfft::detail::util::largest_prime_factor(length) < 1000;
  require_memory(static_cast<double>(length) * (is_smooth ? 64 : 200), "a series of this length");
  run_abandonable(prepare);
}

void Dft::forward(double* data) const {
  if (!plan_->matrix.empty()) return plan_->multiply(data, length_);
  if (length_ <= kMaxUninterrupted) {
    plan_->run(data);
    return;
  }
  const Index size = is_complex_ ? 2 * length_ : length_;
  const auto owned = std::make_shared<Buffer<double>>(size);
  double* copy = owned->data();
  polling_for(size, [&](Index i) { copy[i] = data[i]; });
  run_abandonable([plan = plan_, owned] { plan->run(owned->data()); });
  polling_for(size, [&](Index i) { data[i] = copy[i]; });
}

#ifdef POCKETFFT_NO_VECTORS  // It then takes its scratch space from malloc.
static_assert(alignof(Doubles) <= alignof(std::max_align_t));
#endif

struct LaneDft::Plan {
  Plan(Index rows, Index columns) : of_column(rows), of_row(columns), roots(rows * columns) {}

  pocketfft::detail::cfftp<double> of_column;
  pocketfft::detail::cfftp<double> of_row;
  pocketfft::detail::sincos_2pibyn<double> roots;
};

LaneDft::LaneDft(Index length) {
  // Up to here, the values and pocketfft's copy of them take a quarter of a megabyte. Beyond it the
  // matrix is nearly square, since each of its transforms allocates such a copy.
  constexpr Index kLongestWhole = (Index{1} << 16) / sizeof(Doubles);
  for (Index rows = 2; length > kLongestWhole && rows * rows <= length; ++rows) {
    if (length % rows == 0) rows_ = static_cast<std::uint32_t>(rows);
  }
  columns_ = length / rows_;
  plan_ = std::make_shared<Plan>(rows_, columns_);
}

void LaneDft::forward(Doubles* data) const {
  using Value = pocketfft::detail::cmplx<Doubles>;
  auto* values = reinterpret_cast<Value*>(data);
  std::vector<Value> column(rows_);
  Poller poller;
  for (Index c = 0; c < columns_ && rows_ > 1; ++c, poller.tick(Index{16} * rows_)) {
    for (Index r = 0; r < rows_; ++r) {
      column[r] = {values[r * columns_ + c].r, values[r * columns_ + c].i};
      __builtin_prefetch(&values[r * columns_ + std::min(c + 2, columns_ - 1)]);
    }
    plan_->of_column.exec(column.data(), 1.0, true);
    for (Index r = 0; r < rows_; ++r)
      values[r * columns_ + c] = column[r].special_mul<true>(plan_->roots[r * c]);
  }
  for (Index r = 0; r < rows_; ++r, poller.tick(16 * columns_))
    plan_->of_row.exec(values + r * columns_, 1.0, true);
}

}  // namespace tsextend
