// Transforms complex series, by gathering their rows and running a LaneFft on them.
#include "fft/lane_fft.hpp"
#include "fft/transform.hpp"

namespace tsextend {
namespace {

class ComplexTransform final : public Transform {
 public:
  ComplexTransform(Index length, Planner& planner) : fft_(length, planner) {
    times_ = fft_.times();
    vectors_ = vectors_for(2 * length);
    slot_count_ = length;
    work_size_ = vectors_ * length + fft_.scratch_size();
    roundings_ = fft_.roundings();
  }

  void largest(const PermutedSeries& view, FloatsPair* work, Floats* out) const override {
    std::fill_n(out, view.real.vectors, Floats{});
    for (Index first = 0; first < view.real.vectors; first += vectors_) {
      const PermutedSeries part = view.part(first, vectors_);
      gather(part, work);
      fft_.largest({work, slot_count_, part.real.vectors}, scratch(work), out + first);
    }
  }

  void forward(const PermutedSeries& view, FloatsPair* work) const override {
    gather(view, work);
    fft_.forward(work, view.real.vectors * slot_count_, scratch(work));
  }

  Slot slot(Index frequency) const override { return {fft_.slot(frequency)}; }

 private:
  FloatsPair* scratch(FloatsPair* work) const { return work + vectors_ * slot_count_; }

  void gather(const PermutedSeries& view, FloatsPair* out) const {
    const Index length = slot_count_;
    for (Index vector = 0; vector < view.real.vectors; ++vector, out += length) {
      const PermutedRows real = view.real[vector];
      const PermutedRows imaginary{view.imaginary[vector].tile, real.offsets};
      for (Index i = 0; i < length; ++i) out[i] = {real[i], imaginary[i]};
    }
  }

  LaneFft fft_;
};

}  // namespace

std::unique_ptr<Transform> make_complex_transform(Index length, Planner& planner) {
  return std::make_unique<ComplexTransform>(length, planner);
}

}  // namespace tsextend
