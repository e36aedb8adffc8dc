#include "mvn/guide/guided_form.hpp"

#include <utility>
#include <vector>

namespace tsextend {

SharedForm guided_in_time_order(const StateSpace& space, const Box& box) {
  InnovationsForm form = in_time_order(space, box);
  Guide guide = fit_guide(form);
  return std::make_shared<GuidedForm>(GuidedForm{std::move(form), std::move(guide)});
}

SharedForm guided_in_pivoted_order(const StateSpace& space, const Box& box,
                                   PivotPrecision precision) {
  // Fit the guide in any order. The precisions of its sites then tell how hard each limit binds.
  std::vector<double> weights(box.size(), 1);
  std::vector<Index> order;
  std::optional<InnovationsForm> form = in_pivoted_order(space, box, weights, precision, order);
  if (!form) return nullptr;
  const Guide fitted = fit_guide(*form);
  std::vector<Index> position(box.size());
  for (Index t = 0; t < box.size(); ++t) {
    position[order[t]] = t;
    weights[order[t]] = fitted.sites[t].precision;
  }

  form = in_pivoted_order(space, box, weights, precision, order);
  if (!form) return nullptr;
  // The guide does not depend on the order, so it is permuted and not fitted again.
  Guide guide = fitted;
  for (Index t = 0; t < box.size(); ++t) {
    guide.sites[t] = fitted.sites[position[order[t]]];
    guide.means[t] = fitted.means[position[order[t]]];
  }
  return std::make_shared<GuidedForm>(GuidedForm{std::move(*form), std::move(guide)});
}

}  // namespace tsextend
