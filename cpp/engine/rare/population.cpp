#include "engine/rare/population.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace tsextend {

Population::Population(Terms& terms, const Swaps& swaps)
    : terms_(terms),
      swaps_(swaps),
      chains_(terms.chains()),
      costs_(chains_->costs()),
      kept_(kChains * size()),
      items_(size()) {}

void Population::start(const RandomWords& random, const PerChain<Index>& terms) {
  RandomWords& own = random_.emplace(random);
  PerChain<const std::uint32_t*> positions;
  for (Index chain = 0; chain < kChains; ++chain) {
    swaps_.shuffle(own, kept(chain));
    positions[chain] = kept(chain);
    origins_[chain] = chain;
  }
  chains_->set_terms(terms);
  chains_->load(origins_, positions);
  // Shuffling and setting the terms cost about as much as three more loads.
  work_ += 4 * kChains * costs_.load;
}

void Population::start_in(RandomWords random, std::span<const Index> stratum) {
  const Index count = std::ssize(stratum);
  const Index offset = random.below(count);
  PerChain<Index> terms;
  for (Index chain = 0; chain < kChains; ++chain)
    terms[chain] = stratum[(chain * count + offset) / kChains];
  start(random, terms);
}

void Population::set_distance(SwapProposal& proposal, Index distance) {
  proposal.distance = distance;
  if (costs_.is_recomputed) return;
  // The pool holds eight sweeps of n moves, and at least two of the longest slices.
  std::vector<Swap> pool(8 * size() + 512);
  swaps_.draw(random_.value(), distance, 1, pool);
  proposal.pool = std::make_shared<const std::vector<Swap>>(std::move(pool));
}

std::span<const Swap> Population::propose(const SwapProposal& proposal, Index moves) {
  if (proposal.pool) {
    const Index start = random_.value().below(std::ssize(*proposal.pool) - moves + 1);
    return std::span(*proposal.pool).subspan(start, moves);
  }
  proposed_.resize(moves * kChains * proposal.per_move);
  swaps_.draw(random_.value(), proposal.distance, proposal.per_move, proposed_);
  return proposed_;
}

Index Population::advance(const SwapProposal& proposal, Index moves,
                          const PerChain<double>& levels) {
  // Moves go in short batches, so that interrupts are heard. Taking a sample costs about two moves.
  const Index at_once = proposal.pool ? 256 : ceil_div(64, proposal.per_move);
  Index accepted = 0;
  for (Index left = moves; left > 0; left -= at_once) {
    const std::span<const Swap> swaps = propose(proposal, std::min(left, at_once));
    accepted += chains_->move(swaps, proposal.per_move, levels);
    poller_.tick(kChains * std::ssize(swaps));
  }
  work_ += kChains * (static_cast<double>(moves) * costs_.move + 2);
  return accepted;
}

double Population::sample_above(const SwapProposal& proposal, double level, double next,
                                Index samples) {
  RandomWords& random = random_.value();
  hits_.fill(0);
  PerChain<double> levels;
  levels.fill(level);
  // A sample costs nothing beside a recomputed move, so those chains are not thinned.
  const Index moves = costs_.is_recomputed ? 1 : proposal.thinning;
  samples *= proposal.thinning / moves;
  for (Index step = 0; step < samples; ++step) {
    advance(proposal, moves, levels);
    // This has a bit for each of the 16 chains.
    std::uint32_t above = 0;
    for (Index first = 0; first < kChains; first += kDoubleLanes)
      above |= lane_bits(load<Doubles>(&values()[first]) >= next) << first;
    for (; above != 0; above &= above - 1) {
      const int chain = std::countr_zero(above);
      if (random.below(++hits_[chain]) == 0) chains_->save(chain, kept(chain));
    }
  }
  return static_cast<double>(std::reduce(hits_.begin(), hits_.end())) /
         static_cast<double>(kChains * samples);
}

// Chains are chosen as parents in proportion to their hits, by systematic resampling.
void Population::restart(const SwapProposal& proposal, double level) {
  const Index total = std::reduce(hits_.begin(), hits_.end());
  const Index offset = random_.value().below(total);
  const PerChain<Index> before = origins_;
  PerChain<const std::uint32_t*> positions;
  for (Index chain = 0, parent = 0, passed = hits_[0]; chain < kChains; ++chain) {
    while (kChains * passed <= chain * total + offset) passed += hits_[++parent];
    origins_[chain] = before[parent];
    positions[chain] = kept(parent);
  }
  chains_->load(origins_, positions);
  work_ += kChains * costs_.load;
  if (!costs_.is_recomputed) decorrelate(proposal, level);
}

// Copies of one parent would stay identical under the same proposals. So a sweep of n moves is cut
// into six pieces, and each chain skips each piece with probability 1/2, by having an infinite
// level.
void Population::decorrelate(const SwapProposal& proposal, double level) {
  constexpr Index kPieces = 6;
  for (Index piece = 0; piece < kPieces; ++piece) {
    PerChain<double> levels;
    std::uint64_t bits = random_.value().next();
    for (double& each : levels) {
      each = bits % 2 == 0 ? kInfinity : level;
      bits /= 2;
    }
    advance(proposal, ceil_div(size(), kPieces), levels);
  }
}

double Population::mean_inverse_count(double level) {
  if (terms_.count() == 1) return 1;
  double sum = 0;
  for (Index chain = 0; chain < kChains; ++chain, poller_.tick(size() + terms_.count())) {
    if (hits_[chain] == 0) continue;
    for (Index item = 0; item < size(); ++item) items_[kept(chain)[item]] = item;
    const Index reaching = std::ranges::count_if(terms_.all(items_.data()),
                                                 [&](double term) { return term >= level; });
    sum += static_cast<double>(hits_[chain]) / static_cast<double>(std::max<Index>(reaching, 1));
    work_ += terms_.cost_of_all();
  }
  return sum / static_cast<double>(std::reduce(hits_.begin(), hits_.end()));
}

}  // namespace tsextend
