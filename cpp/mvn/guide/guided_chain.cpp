#include "mvn/guide/guided_chain.hpp"

#include <optional>
#include <utility>
#include <vector>

namespace tsextend {

SharedChain sequential(const StateSpace& space, const Box& box) {
  Chain chain = in_time_order(space, box);
  Guide guide = fit_guide(chain);
  return std::make_shared<GuidedChain>(GuidedChain{std::move(chain), std::move(guide)});
}

SharedChain reordered(const StateSpace& space, const Box& box, bool precise) {
  std::vector<double> precisions(box.size(), 1);
  std::vector<Index> order;
  std::optional<Chain> chain = in_weighted_order(space, box, precisions, precise, order);
  if (!chain) return nullptr;
  const Guide fitted = fit_guide(*chain);
  std::vector<Index> place(box.size());
  for (Index t = 0; t < box.size(); ++t) {
    place[order[t]] = t;
    precisions[order[t]] = fitted.sites[t].precision;
  }

  chain = in_weighted_order(space, box, precisions, precise, order);
  if (!chain) return nullptr;
  Guide guide = fitted;
  for (Index t = 0; t < box.size(); ++t) {
    guide.sites[t] = fitted.sites[place[order[t]]];
    guide.means[t] = fitted.means[place[order[t]]];
  }
  return std::make_shared<GuidedChain>(GuidedChain{std::move(*chain), std::move(guide)});
}

}  // namespace tsextend
