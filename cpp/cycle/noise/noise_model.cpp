#include "cycle/noise/noise_model.hpp"

#include "cycle/noise/red_noise.hpp"

namespace tsextend {
namespace {

class IndependentNoise final : public NoiseModel {
 public:
  IndependentNoise(const Design& design, NoiseKind kind) : design_(design), kind_(kind) {}

  NoiseFit fit(const NoiseRequest& request, Whitening& own) const override {
    if (!has_own_weights()) return {&design_.uniform};
    own.assign(std::span(request.inverse_errors, design_.size()), design_.baseline());
    return {&own};
  }

  bool has_own_weights() const override { return kind_ == NoiseKind::kGivenErrors; }

 private:
  const Design& design_;
  NoiseKind kind_;
};

}  // namespace

std::unique_ptr<const NoiseModel> make_noise_model(NoiseKind kind, const Design& design,
                                                   std::span<const double> inverse_errors) {
  if (kind == NoiseKind::kRed) return std::make_unique<RedNoise>(design, inverse_errors);
  return std::make_unique<IndependentNoise>(design, kind);
}

}  // namespace tsextend
