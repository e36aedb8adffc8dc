// Makes the state space of each row's model in turn.
#pragma once

#include <optional>

#include "arma/kalman/state_space.hpp"
#include "arma/model/models.hpp"

namespace tsextend {

// Each thread has its own object. It keeps a space for as long as the coefficients stay the same.
class RowSpaces {
 public:
  // `shared` is the space of the model that all rows share, if they do and it has been made.
  explicit RowSpaces(const Models& models, const StateSpace* shared = nullptr)
      : models_(models), shared_(shared) {}

  // Returns null if the row has no model. The result is valid until the next call.
  const StateSpace* at(Index row) {
    if (shared_ != nullptr) return shared_;
    if (!models_.read(row, next_)) return nullptr;
    models_.naming(row, [&] {
      if (space_ && next_.ar == model_.ar && next_.ma == model_.ma) {
        space_->process.relocate(next_);
      } else {
        space_.emplace(next_);
        std::swap(model_, next_);
      }
    });
    return &space_.value();
  }

 private:
  const Models& models_;
  const StateSpace* shared_;
  Model model_;
  Model next_;
  std::optional<StateSpace> space_;
};

}  // namespace tsextend
