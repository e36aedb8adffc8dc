// The models of a batch: one that all rows share, or one for each row.
#pragma once

#include <optional>
#include <stdexcept>
#include <utility>

#include "arma/model/model.hpp"
#include "base/series/view.hpp"

namespace tsextend {

class Models {
 public:
  // Each view has a row for every series of the batch. It runs along the lags, or has a length of
  // one.
  struct Parts {
    SeriesView ar;
    SeriesView ma;
    SeriesView mean;
    SeriesView errorvar;  // NaN where a row has no model
  };

  Models(Model shared) : shared_(std::move(shared)) {}
  explicit Models(Parts parts) : parts_(std::move(parts)) {}

  const Model* shared() const { return parts_ ? nullptr : &shared_; }
  Index count() const { return parts_ ? parts_->errorvar.count() : 1; }
  Index order() const;  // the largest size that a state can have

  // Returns false if the row has no model. Trailing zeros are dropped.
  bool read(Index row, Model& model) const;

  // Returns work(). If that refuses the model of this row, the error says which model it is.
  template <class Work>
  decltype(auto) naming(Index row, Work work) const {
    try {
      return work();
    } catch (const std::invalid_argument& cause) {
      if (!parts_) throw;
      throw std::invalid_argument("in model " + parts_->errorvar.index_of(row) + ", " +
                                  cause.what());
    }
  }

 private:
  Model shared_;
  std::optional<Parts> parts_;
};

}  // namespace tsextend
