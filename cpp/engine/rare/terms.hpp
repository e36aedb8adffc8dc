// The interface by which rare-event sampling sees the statistic of one series. The statistic is the
// largest of some terms, such as the powers at some frequencies. Any other statistic can be given
// as a single term.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "engine/rare/chains.hpp"

namespace tsextend {

// The items that are permuted. Item i was observed at position i.
struct Items {
  Index size() const { return std::ssize(values); }

  std::span<const double> values;
  std::span<const double> companions;  // a second number that moves with each value, or empty
  std::vector<Index> ends;  // the end of each exchangeability block, within which items move
};

// Each thread has its own object.
class Terms {
 public:
  virtual ~Terms() = default;

  virtual Index count() const = 0;
  virtual Items items() const = 0;

  // Converts a value of the statistic to the scale of the terms.
  virtual double term_at(double statistic) const { return statistic; }

  // Returns all terms for the permutation with item items[t] at position t. They are valid until
  // the next call.
  virtual std::span<const double> all(const std::uint32_t* items) = 0;
  virtual double cost_of_all() const = 0;  // in moves of the simplest chain

  // The chains must not outlive the terms.
  virtual std::unique_ptr<Chains> chains() = 0;

  // Returns a score from 0 to about 1 for each term, which is high if its tail may be heavier than
  // the others'. The scores affect only the efficiency.
  virtual std::vector<double> priority_scores() { return std::vector<double>(count()); }

  // Returns the log of the number of arrangements that tie with the observed one by symmetry,
  // itself included. Items with equal `kinds` count as identical.
  virtual double log_symmetries(std::span<const std::uint32_t> /*kinds*/) const { return 0; }

  // Returns the log of an upper bound on the probability that any term reaches this value.
  virtual double log_bound(double /*term*/) const { return 0; }
};

}  // namespace tsextend
