// The powers at the trial frequencies, as the terms for rare-event sampling.
#pragma once

#include <memory>

#include "cycle/series/residuals.hpp"
#include "engine/rare/terms.hpp"

namespace tsextend {

// The series must outlive the terms.
std::unique_ptr<Terms> make_cycle_terms(const ExchangeableResiduals& series);

}  // namespace tsextend
